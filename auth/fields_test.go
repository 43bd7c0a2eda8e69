package auth

import (
	"fmt"
	"testing"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/auth/role"
)

// callerWith returns a caller with one party for each list of view entries, and one role for each entry.
// The type Wide has the fields f0 to f79. The odd-numbered fields are internal.
func callerWith(t *testing.T, parties ...[]string) *Caller {
	wide := role.Type{Name: "Wide"}
	for i := range 80 {
		wide.Fields = append(wide.Fields, role.Field{Name: fmt.Sprint("f", i), Level: role.Level(i % 2)})
	}
	caller := &Caller{}
	for _, entries := range parties {
		var party Party
		for _, entry := range entries {
			files := fstest.MapFS{"R.role.yaml": {Data: fmt.Appendf(nil, "accessibleFields: {Wide: {view: %q}}", entry)}}
			roles, _, err := role.Load(files, "roles", role.Catalogue{Types: []role.Type{wide}})
			if err != nil {
				t.Fatal(err)
			}
			party.add("R", roles.Get("R"))
		}
		caller.Parties = append(caller.Parties, party)
	}
	return caller
}

func TestFieldsOfAnyWidthAndDepth(t *testing.T) {
	for _, test := range []struct {
		parties             [][]string
		f70, f71, withinF70 bool // withinF70 is an internal value within that public field
	}{
		{[][]string{{"f6"}}, false, false, false},
		{[][]string{{"f70"}}, true, false, true},
		{[][]string{{"*"}}, true, true, true},
		{[][]string{{"*public"}}, true, false, false},
		{[][]string{{"*internal"}}, false, true, false},
		{[][]string{{"*public", "*internal"}}, true, true, true},
		{[][]string{{"*"}, {"*public"}}, true, false, false},
		{[][]string{{"f70"}, {"*public", "*internal"}}, true, false, true},
		{[][]string{{"*"}, {}}, false, false, false},
	} {
		access := callerWith(t, test.parties...).FieldAccess("Wide")
		view := access.View
		if view.Has(70) != test.f70 || view.Has(71) != test.f71 || view.HasNested(70, role.Internal) != test.withinF70 || access.Edit.Has(70) {
			t.Errorf("%v: f70 %v, f71 %v, within f70 %v", test.parties, view.Has(70), view.Has(71), view.HasNested(70, role.Internal))
		}
	}
}

func TestTheDeprecatedFieldsMethodCoversTheFirst64Fields(t *testing.T) {
	got := callerWith(t, []string{"f1", "f2", "f63", "f65"}, []string{"*internal"}).Fields("Wide")
	if got.View != 1<<1|1<<63 || got.Edit != 0 {
		t.Errorf("got %b", got)
	}
}
