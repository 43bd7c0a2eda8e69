package role

import (
	"cmp"
)

// Catalogue is what a server has for roles to grant. Roles are compiled against it.
type Catalogue struct {
	Endpoints   []Endpoint
	Types       []Type
	Permissions []string
}

// Endpoint is one route.
type Endpoint struct {
	// Path is the route's template, with each parameter in braces: /claim/v1/claims/{claimId}.
	Path string
	// Aliases are other spellings with the same parameters. A pattern that matches one grants all.
	Aliases []string
	// Methods are those that the route has, and Type is the Key of what it returns. Only Check reads them.
	Methods []string
	Type    string
	// Open is set for a route that needs no role.
	Open bool
}

func (e Endpoint) spellings() []string { return append([]string{e.Path}, e.Aliases...) }

// Type is a resource type.
type Type struct {
	Name string
	// Key tells apart several Types of one Name, such as the policy of two APIs. It defaults to Name.
	Key    string
	Fields []Field
	// Unmarked is set if the type's definition does not say which level its fields have.
	Unmarked bool
	// Recent marks a type that a role file may be older than. A wildcard that happens to reach it,
	// with no viewable field, gets a Notice from Check and no Warning.
	Recent bool
}

func (t Type) key() string { return cmp.Or(t.Key, t.Name) }

// Field is a top-level attribute.
type Field struct {
	Name  string
	Level Level
	// Holds says, for each level, whether a value within the field is marked with it.
	Holds [Restricted + 1]bool
	// WriteOnly is set for a field that no response has, whatever a role may view.
	WriteOnly bool
	// MaskedUnless is the special permission without which the field, or a value within it, is masked.
	MaskedUnless string
}

// Level is the security level of a field. No level includes another.
type Level uint8

// The security levels.
const (
	Public Level = iota
	Internal
	Sensitive
	// Restricted is any other level, or an unknown one. Only its name, or "*", grants such a field.
	Restricted
)
