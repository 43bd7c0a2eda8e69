package field

import (
	"slices"
	"testing"

	"github.com/cloudapi/cloudapi/auth/role"
)

// patch sends a value as a caller who may view and edit what the role's list grants.
func patch(t *testing.T, items, name, stored, sent string) Edit {
	t.Helper()
	f := boat.Field(name)
	editor := Editor{Viewer: Viewer{Viewable: granted(items), Caller: permissions{}}, Editable: granted(items)}
	return editor.Edit(f, valueOf(t, f, stored), valueOf(t, f, sent), name)
}

func TestEditKeepsTheOmittedMembersThatTheCallerCouldNotSet(t *testing.T) {
	const rated = `{"name":"n","rating":"r"}`
	for _, test := range []struct{ rule, edit, field, stored, sent, want string }{
		{"a plain value is replaced", "*public", "name", `"a"`, `"b"`, `"b"`},
		{"an omitted member is erased", "*public", "owner", `{"name":"n"}`, `{}`, `{}`},
		{"a member of a level that the caller cannot edit is kept", "*public", "owner", rated, `{"name":"m"}`, `{"name":"m","rating":"r"}`},
		{"a member of a level that the caller can edit is erased", "*public *internal", "owner", rated, `{"name":"m"}`, `{"name":"m"}`},
		{"a name grants every level inside its field", "owner", "owner", rated, `{}`, `{}`},
		{"read-only and create-only members are kept", "*", "owner", `{"born":"b","name":"n","serial":"s"}`, `{}`, `{"born":"b","serial":"s"}`},
		{"an omitted object that holds a protected member is kept whole", "*public", "sale", `{"buyer":` + rated + `}`, `{}`,
			`{"buyer":` + rated + `}`},
		{"the rules apply in a map's entry", "*public", "berths", `{"fore":` + rated + `}`, `{"fore":{}}`, `{"fore":{"rating":"r"}}`},
		{"the rules apply in a union", "*public", "agent", rated, `{}`, `{"rating":"r"}`},
	} {
		t.Run(test.rule, func(t *testing.T) {
			edit := patch(t, test.edit, test.field, test.stored, test.sent)
			if got := jsonOf(boat.Field(test.field), edit.Value); got != test.want {
				t.Errorf("got %s, want %s", got, test.want)
			}
			if len(edit.DroppedLevels) > 0 || edit.CreateOnlyPath != "" {
				t.Errorf("the edit drops the levels %v, and changes the create-only value %q", edit.DroppedLevels, edit.CreateOnlyPath)
			}
		})
	}
}

func TestEditReportsTheLevelsOfValuesThatItCannotKeep(t *testing.T) {
	const rated = `{"name":"n","rating":"r"}`
	internal := []role.Level{role.Internal}
	for _, test := range []struct {
		rule, field, stored, sent string
		want                      []role.Level
	}{
		{"null erases every member", "owner", `{"rating":"r","salary":"s"}`, `null`, []role.Level{role.Internal, role.Sensitive}},
		{"null erases an inner object", "sale", `{"buyer":` + rated + `}`, `{"buyer":null}`, internal},
		{"a list's item has no identity, so it keeps nothing", "crew", `[` + rated + `]`, `[{"name":"n"}]`, internal},
		{"a shorter list loses its last items", "crew", `[{},` + rated + `,` + rated + `]`, `[{}]`, internal},
		{"a map loses an omitted entry", "berths", `{"fore":` + rated + `}`, `{}`, internal},
		{"a union loses its other alternative", "agent", rated, `"text"`, internal},
		{"public and read-only members need no level", "owner", `{"name":"n","serial":"s"}`, `null`, nil},
	} {
		t.Run(test.rule, func(t *testing.T) {
			edit := patch(t, "*public", test.field, test.stored, test.sent)
			if !slices.Equal(edit.DroppedLevels, test.want) {
				t.Errorf("got the levels %v, want %v", edit.DroppedLevels, test.want)
			}
			if f := boat.Field(test.field); !Equal(f, edit.Value, valueOf(t, f, test.sent)) {
				t.Errorf("the value to store is %s, want the sent value", jsonOf(f, edit.Value))
			}
		})
	}
}

func TestEditRefusesAChangeToACreateOnlyValue(t *testing.T) {
	const born = `{"born":"b"}`
	for _, test := range []struct{ rule, view, field, stored, sent, wantPath string }{
		{"it may be sent back unchanged", "*", "hull", `"h"`, `"h"`, ""},
		{"it cannot change", "*", "hull", `"h"`, `"i"`, "hull"},
		{"it cannot be cleared", "*", "hull", `"h"`, `null`, "hull"},
		{"it cannot be set later", "*", "hull", `null`, `"h"`, "hull"},
		{"a caller who cannot view it cannot confirm a guess", "name", "hull", `"h"`, `"h"`, "hull"},
		{"a caller who sees it masked cannot confirm a guess", "*", "license", `"12345"`, `"12345"`, "license"},
		{"a member cannot change", "*", "owner", born, `{"born":"c"}`, "owner.born"},
		{"a member cannot go with its object", "*", "owner", born, `null`, "owner.born"},
		{"a list's item may be sent back unchanged", "*", "crew", `[` + born + `]`, `[` + born + `]`, ""},
		{"a list's item cannot omit it", "*", "crew", `[` + born + `]`, `[{}]`, "crew[0].born"},
		{"a new item may set it", "*", "crew", `[` + born + `]`, `[` + born + `,{"born":"c"}]`, ""},
		{"the path names a map's key", "*", "berths", `{"fore":` + born + `}`, `{}`, "berths.fore.born"},
		{"the path hides a key that the caller cannot view", "name", "berths", `{"fore":` + born + `}`, `{}`, "berths.*.born"},
	} {
		t.Run(test.rule, func(t *testing.T) {
			if got := patch(t, test.view, test.field, test.stored, test.sent).CreateOnlyPath; got != test.wantPath {
				t.Errorf("got the path %q, want %q", got, test.wantPath)
			}
		})
	}
}
