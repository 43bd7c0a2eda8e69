package role

// Right is the kind of access that a Grant gives.
type Right string

// The rights.
const (
	View       Right = "view"
	Edit       Right = "edit"
	Permission Right = "permission"
)

// Grant is one item of a view or an edit list, or of a role's permissions.
type Grant struct {
	File  string
	Line  int
	Right Right
	// Type is the key of accessibleFields that the item is under. It is empty for a Permission.
	Type string
	// Item is the text in the file: a name, "*" or a security level.
	Item string
	// BuiltIn has the same meaning as Entry.BuiltIn.
	BuiltIn bool
}

// Place returns where the grant is, in the form of Entry.Place.
func (g *Grant) Place() string { return place(g.File, g.Line, g.BuiltIn) }

// IsWildcard reports whether the Item is "*" or a security level, which also grants fields that are not in the Catalogue.
func (g *Grant) IsWildcard() bool {
	_, isLevel := levelNamed(g.Item)
	return g.Right != Permission && (isLevel || g.Item == "*")
}

// Of returns the fields of a type that the grant gives.
func (g *Grant) Of(t Type) Allowlist {
	if g.Right == Permission || g.Type != "*" && g.Type != t.Name {
		return Allowlist{}
	}
	return t.pick(g.Item)
}

// For returns the Allowlist of View or of Edit.
func (a FieldAccess) For(right Right) Allowlist {
	if right == Edit {
		return a.Edit
	}
	return a.View
}
