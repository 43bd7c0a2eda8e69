// Package bitset is a set of small numbers, such as the positions of a type's fields.
package bitset

import "strings"

const lowBits = 64

// Set is immutable, and two sets can be compared with ==. A new Set is empty.
// Sets of numbers below 64, which every call uses, never allocate memory.
type Set struct {
	low uint64
	// high holds the numbers from 64 up, eight per byte. It never ends in a zero byte, so that == works.
	high string
}

// Where returns the numbers below count that pass a test.
func Where(count int, test func(number int) bool) Set {
	var set Set
	var high []byte
	for number := range count {
		if !test(number) {
			continue
		}
		if number < lowBits {
			set = set.With(number)
			continue
		}
		position, bit := locate(number)
		for len(high) <= position {
			high = append(high, 0)
		}
		high[position] |= bit
	}
	set.high = string(high)
	return set
}

// Has reports whether a number is in the set.
func (s Set) Has(number int) bool {
	if number < lowBits {
		return s.low&(1<<number) != 0
	}
	position, bit := locate(number)
	return position < len(s.high) && s.high[position]&bit != 0
}

// With returns the set with a number in it.
func (s Set) With(number int) Set {
	if number < lowBits {
		s.low |= 1 << number
		return s
	}
	if s.Has(number) {
		return s
	}
	position, bit := locate(number)
	high := make([]byte, max(len(s.high), position+1))
	copy(high, s.high)
	high[position] |= bit
	s.high = string(high)
	return s
}

// Empty reports whether the set has no number.
func (s Set) Empty() bool { return s == Set{} }

// Union returns the numbers that are in either set.
func (s Set) Union(other Set) Set {
	high := combine(s.high, other.high, func(a, b byte) byte { return a | b })
	return Set{s.low | other.low, high}
}

// Intersect returns the numbers that are in both sets.
func (s Set) Intersect(other Set) Set {
	high := combine(s.high, other.high, func(a, b byte) byte { return a & b })
	return Set{s.low & other.low, high}
}

// Without returns the numbers that are in this set, and not in the other.
func (s Set) Without(other Set) Set {
	high := combine(s.high, other.high, func(a, b byte) byte { return a &^ b })
	return Set{s.low &^ other.low, high}
}

func locate(number int) (position int, bit byte) {
	offset := number - lowBits
	return offset / 8, 1 << (offset % 8)
}

func combine(a, b string, operation func(a, b byte) byte) string {
	if a == "" && b == "" {
		return ""
	}
	result := make([]byte, max(len(a), len(b)))
	for i := range result {
		result[i] = operation(byteAt(a, i), byteAt(b, i))
	}
	return strings.TrimRight(string(result), "\x00")
}

func byteAt(bytes string, position int) byte {
	if position < len(bytes) {
		return bytes[position]
	}
	return 0
}
