package role

import "github.com/cloudapi/cloudapi/internal/roles/pathpattern"

// index is a Catalogue made ready for many lookups: a tenant has hundreds of paths, types and role files.
type index struct {
	Catalogue
	// paths numbers each endpoint as Endpoints does.
	paths       pathpattern.Index
	typesByName map[string][]Type
	typesByKey  map[string]Type
}

func newIndex(catalogue Catalogue) *index {
	x := &index{Catalogue: catalogue, typesByName: map[string][]Type{}, typesByKey: map[string]Type{}}
	for i, endpoint := range catalogue.Endpoints {
		for _, spelling := range endpoint.spellings() {
			x.paths.Add(spelling, i)
		}
	}
	for _, t := range catalogue.Types {
		x.typesByName[t.Name] = append(x.typesByName[t.Name], t)
		x.typesByKey[t.key()] = t
	}
	return x
}

// typesFor returns the types that a key of accessibleFields stands for.
func (x *index) typesFor(name string) []Type {
	if name == "*" {
		return x.Types
	}
	return x.typesByName[name]
}
