package definition

import (
	"cmp"
	"iter"
)

// unknownLevel is a security level that no role can name. Only the field's name, or "*", grants such a field.
const unknownLevel = "unknown"

// Protection has the attributes that restrict who can view or change a value.
type Protection struct {
	// Level is the security level as it is written. It is empty for a public value.
	Level      string
	WriteOnly  bool
	ReadOnly   bool
	CreateOnly bool
	// ReadOnlyInSubtype is set if the value is read-only in some subtypes of its object, and not in others.
	ReadOnlyInSubtype bool
}

// Add makes p at least as strict as other. Two different levels combine to unknownLevel, which no role can name.
func (p *Protection) Add(other Protection) {
	switch {
	case p.Level == "":
		p.Level = other.Level
	case other.Level != "" && other.Level != p.Level:
		p.Level = unknownLevel
	}
	p.WriteOnly = p.WriteOnly || other.WriteOnly
	p.ReadOnly = p.ReadOnly || other.ReadOnly
	p.CreateOnly = p.CreateOnly || other.CreateOnly
	p.ReadOnlyInSubtype = p.ReadOnlyInSubtype || other.ReadOnlyInSubtype
}

// Hides reports whether some callers may not view the value.
func (p Protection) Hides() bool { return p.Level != "" || p.WriteOnly }

// Descendants yields every property inside a shape, at any depth: members, items and alternatives.
func (s *Shape) Descendants() iter.Seq[*Property] {
	return func(yield func(*Property) bool) {
		shapes := []*Shape{s}
		seen := map[*Shape]bool{s: true}
		for i := 0; i < len(shapes); i++ {
			for _, child := range shapes[i].children() {
				if !yield(child) {
					return
				}
				if !seen[child.Shape] {
					seen[child.Shape] = true
					shapes = append(shapes, child.Shape)
				}
			}
		}
	}
}

func (s *Shape) children() []*Property {
	children := s.contents()
	if s.Item != nil && len(children) == 0 {
		children = append(children, s.Item)
	}
	for i := range s.Properties {
		children = append(children, &s.Properties[i])
	}
	return children
}

// contents returns the items of a list, the values of a map, or the alternatives of a union. They have no name that a role could grant.
func (s *Shape) contents() []*Property {
	if s.Kind == List || s.Kind == Map {
		return []*Property{s.Item}
	}
	var alternatives []*Property
	for i := range s.Alternatives {
		alternatives = append(alternatives, &s.Alternatives[i])
	}
	return alternatives
}

// inheritFromContents gives each property the attributes of its contents, through lists, maps and unions. For example, a list
// of sensitive strings is a sensitive list.
func (r *reader) inheritFromContents(shape *Shape) {
	for _, property := range shape.children() {
		inner := property.Shape.contents()
		seen := map[*Shape]bool{}
		for i := 0; i < len(inner) && r.spend(r.file.Root, 1); i++ {
			held := inner[i]
			property.Add(held.Protection)
			property.IsComposed = property.IsComposed || held.IsComposed
			property.Typelist = cmp.Or(property.Typelist, held.Typelist)
			property.Target = cmp.Or(property.Target, held.Target)
			property.NotInSummary = property.NotInSummary || held.NotInSummary
			property.NotInDetail = property.NotInDetail || held.NotInDetail
			if !seen[held.Shape] {
				seen[held.Shape] = true
				inner = append(inner, held.Shape.contents()...)
			}
		}
	}
}
