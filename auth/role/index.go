package role

import "github.com/cloudapi/cloudapi/internal/roles/pathpattern"

// index is a Catalogue prepared for fast lookups, because a tenant has hundreds of paths, types and role files.
type index struct {
	Catalogue
	// paths identifies each endpoint by its index in Endpoints.
	paths       pathpattern.Index
	typesByName map[string][]Type
	typesByKey  map[string]Type
}

func newIndex(catalogue Catalogue) *index {
	x := &index{Catalogue: catalogue, typesByName: map[string][]Type{}, typesByKey: map[string]Type{}}
	for i, endpoint := range catalogue.Endpoints {
		for _, form := range endpoint.pathForms() {
			x.paths.Add(form, i)
		}
	}
	for _, t := range catalogue.Types {
		x.typesByName[t.Name] = append(x.typesByName[t.Name], t)
		x.typesByKey[t.key()] = t
	}
	return x
}

// typesFor returns the types that a key of accessibleFields refers to.
func (x *index) typesFor(name string) []Type {
	if name == "*" {
		return x.Types
	}
	return x.typesByName[name]
}
