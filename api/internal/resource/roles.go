package resource

import (
	"github.com/cloudapi/cloudapi/api/internal/field"
	"github.com/cloudapi/cloudapi/auth/role"
)

// ForRoles returns the catalogue as role files are compiled against it.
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
	within := c.levelsWithin()
	for _, r := range c.Resources {
		if !served[r] && r.Loaded == nil {
			continue
		}
		described := role.Type{Name: r.Name, Key: r.Key, Unmarked: r.IsUnmarked(), Recent: !r.Declared.Original}
		for _, f := range r.Fields {
			described.Fields = append(described.Fields, role.Field{Name: f.Name, Level: f.Level(), Holds: within[field.TableWithin(f.Type)]})
		}
		catalogue.Types = append(catalogue.Types, described)
	}
	return catalogue
}

type levels = [role.Restricted + 1]bool

// levelsWithin returns, for each object that a field may hold, the levels that are marked in it at any depth.
func (c *Catalogue) levelsWithin() map[*field.Table]levels {
	holders := map[*field.Table][]*field.Table{}
	var tables []*field.Table
	for _, r := range c.Resources {
		tables = append(tables, r.Table)
	}
	for i := 0; i < len(tables); i++ { // looking at one may add others
		for _, f := range tables[i].Fields {
			if inner := field.TableWithin(f.Type); inner != nil {
				if holders[inner] == nil {
					tables = append(tables, inner)
				}
				holders[inner] = append(holders[inner], tables[i])
			}
		}
	}

	within := map[*field.Table]levels{}
	var mark func(*field.Table, role.Level)
	mark = func(table *field.Table, level role.Level) {
		if marked := within[table]; !marked[level] { // which also ends a cycle
			marked[level] = true
			within[table] = marked
			for _, holder := range holders[table] {
				mark(holder, level)
			}
		}
	}
	for _, table := range tables[len(c.Resources):] {
		for _, f := range table.Fields {
			if f.HasOwnLevel() {
				mark(table, f.Level())
			}
		}
	}
	return within
}
