package role

import (
	"cmp"
)

// Catalogue lists the endpoints, resource types and special permissions of a server. Role files are compiled against it.
type Catalogue struct {
	Endpoints   []Endpoint
	Types       []Type
	Permissions []string
}

// Endpoint is one route.
type Endpoint struct {
	// Path is the route's template, with each parameter in braces: /claim/v1/claims/{claimId}.
	Path string
	// Aliases are other forms of the path, with the same parameters. A pattern that matches any form grants all of them.
	Aliases []string
	// Methods are the route's HTTP methods, and Type is the Key of the Type that the route returns. Only Check uses them.
	Methods []string
	Type    string
	// Open is set for a route that needs no role.
	Open bool
}

func (e Endpoint) pathForms() []string { return append([]string{e.Path}, e.Aliases...) }

// Type is a resource type.
type Type struct {
	Name string
	// Key distinguishes Types that have the same Name, such as the Policy types of two APIs. It defaults to Name.
	Key    string
	Fields []Field
	// Unmarked is set if the type's definition does not declare the security levels of its fields.
	Unmarked bool
	// Recent is set for a type that may be newer than the role files. If only a wildcard pattern grants an endpoint that returns
	// the type, and the role has no viewable field of it, Check reports a Notice instead of a Warning.
	Recent bool
}

func (t Type) key() string { return cmp.Or(t.Key, t.Name) }

// Field is a top-level attribute.
type Field struct {
	Name  string
	Level Level
	// Holds reports, for each level, whether the field contains a nested value of that level.
	Holds [Restricted + 1]bool
	// WriteOnly is set for a field that never appears in a response, even if a role may view it.
	WriteOnly bool
	// MaskedUnless names a special permission. For a caller without it, the field or a value nested in the field is masked.
	MaskedUnless string
}

// Level is the security level of a field. No level includes another.
type Level uint8

// The security levels.
const (
	Public Level = iota
	Internal
	Sensitive
	// Restricted is any other level, or an unknown level. A role can grant such a field only by its name or with "*".
	Restricted
)
