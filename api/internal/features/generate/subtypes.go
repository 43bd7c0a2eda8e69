package generate

import (
	"maps"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/model/definition"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
)

// chooseSubtype returns "" for an object that has no subtypes.
func (v *values) chooseSubtype(fields []*field.Field, shape *definition.Shape) (subtype, discriminator string) {
	discriminator = contactSubtype
	if shape != nil && shape.Discriminator != "" {
		discriminator = shape.Discriminator
	}
	index := slices.IndexFunc(fields, func(f *field.Field) bool { return f.Name == discriminator })
	if index < 0 {
		return "", ""
	}
	names := knownCodes(fields[index].Type)
	if enum := enumOf(shape.Property(discriminator)); len(enum) > 0 {
		names = enum
	}
	if own := subtypesOf(shape); len(own) > 0 {
		allowed := slices.DeleteFunc(slices.Clone(own), func(name string) bool { return !slices.Contains(names, name) })
		if len(allowed) > 0 {
			names = allowed
		} else if len(names) == 0 || shape.Subtypes != nil {
			names = own
		}
	}
	if len(names) == 0 && discriminator == contactSubtype {
		names = []string{"Person", "Company"}
	}
	return v.pick(names), discriminator
}

func subtypesOf(shape *definition.Shape) []string {
	if shape == nil {
		return nil
	}
	if shape.Subtypes != nil {
		return slices.Sorted(maps.Keys(shape.Subtypes))
	}
	var names []string
	for i := range shape.Properties {
		if own := shape.Properties[i].Subtypes; own != nil {
			names = append(names, own.Names...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// narrowTo applies a subtype's rules to the slot. It returns false if the slot belongs to another subtype.
func (s *slot) narrowTo(shape *definition.Shape, subtype string) bool {
	if s.property == nil {
		return s.isRequired || !slices.Contains(notInContact[subtype], s.name)
	}
	if chosen := shape.Subtypes[subtype]; chosen != nil {
		own := chosen.Property(s.name)
		if own == nil {
			return false
		}
		if _, isUnion := s.kind.(*field.Union); isUnion {
			s.kind = typeOf(own, 0)
		}
		s.property = own
	}
	if flat := s.property.Subtypes; flat != nil && subtype != "" {
		isOwn := slices.Contains(flat.Names, subtype)
		s.isRequired = s.isRequired || isOwn && flat.IsRequired
		return isOwn || s.isRequired
	}
	s.isRequired = s.isRequired || s.property.IsRequired() || s.property.Required
	return s.isRequired || !slices.Contains(notInContact[subtype], s.name)
}
