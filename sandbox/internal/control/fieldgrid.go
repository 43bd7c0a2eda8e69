package control

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// fieldRow shows which callers can view and edit one field.
type fieldRow struct {
	Name  string `json:"name"`
	Level string `json:"level"`
	// Cells has one cell for each persona.
	Cells []fieldCell `json:"cells"`

	of    role.Type
	index int
}

// fieldCell has the role file line that grants each right, or "".
type fieldCell struct {
	View string `json:"view"`
	Edit string `json:"edit"`
}

// fieldRows lists a field twice only if two of the type's schemas give it different levels.
func (h *Handler) fieldRows(typeName string) []fieldRow {
	levels := map[role.Level]string{role.Public: "public", role.Internal: "internal", role.Sensitive: "sensitive", role.Restricted: "by name"}
	var rows []fieldRow
	for _, t := range h.Catalogue.Types {
		if t.Name != typeName {
			continue
		}
		for i, field := range t.Fields {
			rows = append(rows, fieldRow{Name: field.Name, Level: levels[field.Level], of: t, index: i})
		}
	}
	slices.SortStableFunc(rows, func(a, b fieldRow) int {
		return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(a.Level, b.Level))
	})
	return slices.CompactFunc(rows, func(a, b fieldRow) bool { return a.Name == b.Name && a.Level == b.Level })
}

func (r *fieldRow) addCell(caller *auth.Caller) {
	r.Cells = append(r.Cells, fieldCell{
		View: strings.Join(tenant.FieldGrants(caller, r.of, r.index, role.View), ", "),
		Edit: strings.Join(tenant.FieldGrants(caller, r.of, r.index, role.Edit), ", "),
	})
}
