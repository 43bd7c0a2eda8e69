package resource

import (
	"cmp"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/auth/role"
)

// ForRoles returns the catalogue in the form that role files are compiled against.
func (c *Catalogue) ForRoles() role.Catalogue {
	catalogue := role.Catalogue{Permissions: c.Permissions}
	served := map[*Resource]bool{}
	for _, endpoint := range c.Endpoints {
		served[endpoint.Resource] = true
		described := role.Endpoint{Path: endpoint.Path, Aliases: endpoint.Templates[1:], Methods: endpoint.Methods(), Open: endpoint.Open}
		if endpoint.Resource != nil {
			described.Type = endpoint.Resource.Key
		}
		catalogue.Endpoints = append(catalogue.Endpoints, described)
	}
	within, masks := c.protectionsWithin()
	for _, r := range c.Resources {
		if !served[r] && r.Loaded == nil {
			continue
		}
		described := role.Type{Name: r.Name, Key: r.Key, Unmarked: r.HasNoSecurityLevels(), Recent: !r.Declared.Original}
		for _, f := range r.Fields {
			described.Fields = append(described.Fields, role.Field{
				Name:      f.Name,
				Level:     f.Level(),
				Holds:     within[f],
				WriteOnly: f.Is(field.WriteOnly) && f != r.File,

				MaskedUnless: cmp.Or(f.MaskedUnless, masks[f]),
			})
		}
		catalogue.Types = append(catalogue.Types, described)
	}
	return catalogue
}

type levels = [role.Restricted + 1]bool

// protectionsWithin returns, for each field, the levels of the values inside it at any depth,
// and the special permission that unmasks them.
func (c *Catalogue) protectionsWithin() (map[*field.Field]levels, map[*field.Field]string) {
	// Fields of the same type share their children, so a type is identified by its first child and is visited only once.
	holders := map[*field.Field][]*field.Field{}
	firstSibling := map[*field.Field]*field.Field{}
	var fields []*field.Field
	for _, r := range c.Resources {
		fields = append(fields, r.Fields...)
	}
	for i := 0; i < len(fields); i++ { // the loop appends to fields
		children := fields[i].Children()
		if len(children) == 0 {
			continue
		}
		if holders[children[0]] == nil {
			for _, child := range children {
				firstSibling[child] = children[0]
			}
			fields = append(fields, children...)
		}
		holders[children[0]] = append(holders[children[0]], fields[i])
	}

	within := map[*field.Field]levels{}
	done := map[*field.Field]levels{}
	var markHolders func(child *field.Field, level role.Level)
	markHolders = func(child *field.Field, level role.Level) {
		siblings := firstSibling[child]
		marked := done[siblings]
		if siblings == nil || marked[level] { // this check also ends a cycle
			return
		}
		marked[level] = true
		done[siblings] = marked
		for _, holder := range holders[siblings] {
			within[holder] = done[siblings]
			markHolders(holder, level)
		}
	}
	masks := map[*field.Field]string{}
	var markMasked func(child *field.Field, permission string)
	markMasked = func(child *field.Field, permission string) {
		for _, holder := range holders[firstSibling[child]] {
			if masks[holder] == "" {
				masks[holder] = permission
				markMasked(holder, permission)
			}
		}
	}
	for child := range firstSibling {
		if child.MaskedUnless != "" {
			markMasked(child, child.MaskedUnless)
		}
		if child.HasOwnLevel() {
			markHolders(child, child.Level())
		}
	}
	return within, masks
}
