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

// Type is a resource type.
type Type struct {
	Name   string
	Fields []Field
	// Recent marks a type that a role file may be older than. A wildcard that happens to reach it,
	// with no viewable field, gets a Notice from Check and no Warning.
	Recent bool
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
