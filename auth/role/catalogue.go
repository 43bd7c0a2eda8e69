package role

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
	// Methods are those that the route has, and Type is what it returns. Only Check reads them.
	Methods []string
	Type    string
}

func (e Endpoint) spellings() []string { return append([]string{e.Path}, e.Aliases...) }

// Type is a resource type. A field past the 64th can never be granted.
type Type struct {
	Name   string
	Fields []Field
}

// Field is a top-level attribute.
type Field struct {
	Name  string
	Level Level
}

// Level is the security level of a field. No level includes another.
type Level uint8

// The security levels.
const (
	Public Level = iota
	Internal
	Sensitive
)

// FieldSet is a set of one Type's fields: bit i stands for Fields[i].
type FieldSet uint64

// Has reports whether the field at this index is in the set.
func (s FieldSet) Has(index int) bool { return s&(1<<index) != 0 }

// With returns the set with the field at this index in it.
func (s FieldSet) With(index int) FieldSet { return s | 1<<index }

// pick returns the fields that one entry of a view or edit list names.
func (t Type) pick(entry string) FieldSet {
	level, byLevel := levelNamed(entry)
	var picked FieldSet
	for i, field := range t.Fields {
		if entry == "*" || entry == field.Name || byLevel && level == field.Level {
			picked = picked.With(i)
		}
	}
	return picked
}

func levelNamed(entry string) (level Level, ok bool) {
	switch entry {
	case "*public":
		return Public, true
	case "*internal":
		return Internal, true
	case "*sensitive":
		return Sensitive, true
	}
	return 0, false
}
