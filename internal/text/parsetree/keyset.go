package parsetree

import "slices"

// keySet has the keys of one object. Most objects have only a few, and searching those is faster than hashing them.
type keySet struct {
	first [16]string
	count int
	rest  map[string]bool
}

// add reports false if the set already has the key.
func (s *keySet) add(key string) bool {
	if slices.Contains(s.first[:s.count], key) || s.rest[key] {
		return false
	}
	if s.count < len(s.first) {
		s.first[s.count] = key
		s.count++
		return true
	}
	if s.rest == nil {
		s.rest = map[string]bool{}
	}
	s.rest[key] = true
	return true
}
