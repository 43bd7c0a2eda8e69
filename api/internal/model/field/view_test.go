package field

import (
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

const unmask = "unmask"

// person has one member with each kind of protection.
var person = Nested{Table: NewTable("Person",
	&Field{Name: "name", Type: String{}},
	&Field{Name: "rating", Type: String{}, Flags: Internal},
	&Field{Name: "salary", Type: String{}, Flags: Sensitive},
	&Field{Name: "code", Type: String{}, Flags: Restricted},
	&Field{Name: "pin", Type: String{}, Flags: WriteOnly},
	&Field{Name: "serial", Type: String{}, Flags: ReadOnly},
	&Field{Name: "born", Type: String{}, Flags: CreateOnly},
	&Field{Name: "taxId", Type: String{}, MaskedUnless: unmask},
)}

var boat = NewTable("Boat",
	&Field{Name: "name", Type: String{}},
	&Field{Name: "remark", Type: String{}, Flags: Internal},
	&Field{Name: "password", Type: String{}, Flags: WriteOnly},
	&Field{Name: "hull", Type: String{}, Flags: CreateOnly},
	&Field{Name: "license", Type: String{}, Flags: CreateOnly, MaskedUnless: unmask},
	&Field{Name: "taxNumber", Type: Integer{}, MaskedUnless: unmask},
	&Field{Name: "owner", Type: person},
	&Field{Name: "crew", Type: List{Item: &Field{Type: person}, AllowsNull: true}},
	&Field{Name: "berths", Type: Map{Item: &Field{Type: person}}},
	&Field{Name: "agent", Type: &Union{Alternatives: []*Field{{Type: person}, {Type: String{}}}}},
	&Field{Name: "sale", Type: Nested{Table: NewTable("Sale", &Field{Name: "buyer", Type: person})}},
)

// granted returns what a role's list, such as "*public owner", grants of a boat.
func granted(items string) role.Allowlist {
	described := role.Type{Name: boat.Name}
	for _, f := range boat.Fields {
		described.Fields = append(described.Fields, role.Field{Name: f.Name, Level: f.Level()})
	}
	var access role.FieldAccess
	for item := range strings.FieldsSeq(items) {
		grant := role.Grant{Right: role.View, Type: boat.Name, Item: item}
		access = access.Union(role.FieldAccess{View: grant.Of(described)})
	}
	return access.View
}

// valueOf reads JSON as a data file does, so that it may set a read-only member.
func valueOf(t *testing.T, f *Field, text string) Value {
	t.Helper()
	node, problems, err := parsetree.ParseJSON([]byte(text), parsetree.Limit{Bytes: len(text)})
	if err != nil || len(problems) > 0 {
		t.Fatalf("parsing %s: %v %v", text, err, problems)
	}
	decoder := Decoder{Users: domain.NewUsers()}
	value := decoder.Value(f, node)
	if len(decoder.Errors) > 0 {
		t.Fatalf("decoding %s: %v", text, decoder.Errors)
	}
	return value
}

func jsonOf(f *Field, value Value) string { return string(f.AppendJSON(nil, value)) }

type permissions []string

func (p permissions) Has(permission string) bool { return slices.Contains(p, permission) }

func TestView(t *testing.T) {
	const levels = `{"code":"c","name":"n","rating":"r","salary":"s"}`
	for _, test := range []struct{ rule, view, field, stored, want string }{
		{"a role that grants nothing sees nothing", "", "name", `"n"`, `null`},
		{"a name grants its field", "remark", "remark", `"r"`, `"r"`},
		{"a name grants no other field", "remark", "name", `"n"`, `null`},
		{"a level grants its fields", "*internal", "remark", `"r"`, `"r"`},
		{"a level does not include a lower level", "*internal", "name", `"n"`, `null`},
		{"a level does not include a higher level", "*public", "remark", `"r"`, `null`},
		{"nobody sees a write-only field", "*", "password", `"p"`, `null`},

		{"a member with its own level needs that level", "*public", "owner", levels, `{"name":"n"}`},
		{"each level adds its members", "*public *sensitive", "owner", levels, `{"name":"n","salary":"s"}`},
		{"no level grants a restricted member", "*public *internal *sensitive", "owner", levels, `{"name":"n","rating":"r","salary":"s"}`},
		{"a member's level does not grant the field that holds it", "*internal", "owner", levels, `null`},
		{"a name grants every level inside its field", "owner", "owner", levels, levels},
		{"* grants every level inside a field", "*", "owner", levels, levels},
		{"nobody sees a write-only member", "*", "owner", `{"name":"n","pin":"p"}`, `{"name":"n"}`},

		{"the rules apply in an object in an object", "*public", "sale", `{"buyer":` + levels + `}`, `{"buyer":{"name":"n"}}`},
		{"the rules apply in a list, which keeps its nulls", "*public", "crew", `[null,` + levels + `]`, `[null,{"name":"n"}]`},
		{"the rules apply in a map", "*public", "berths", `{"fore":` + levels + `}`, `{"fore":{"name":"n"}}`},
		{"the rules apply in a union", "*public", "agent", levels, `{"name":"n"}`},
	} {
		t.Run(test.rule, func(t *testing.T) {
			f := boat.Field(test.field)
			stored := valueOf(t, f, test.stored)
			viewer := Viewer{Viewable: granted(test.view), Caller: permissions{}}
			if got := jsonOf(f, viewer.View(f, stored)); got != test.want {
				t.Errorf("got %s, want %s", got, test.want)
			}
			if got := jsonOf(f, stored); got != test.stored {
				t.Errorf("the stored value changed to %s", got)
			}
		})
	}
}

func TestViewMasksAValueUnlessTheCallerHasThePermission(t *testing.T) {
	for _, test := range []struct{ field, stored, masked string }{
		{"license", `"900-11-6789"`, `"***-**-6789"`},
		{"license", `"12345AB"`, `"*2345**"`},
		{"crew", `[{"name":"n","taxId":"900-11-6789"}]`, `[{"name":"n","taxId":"***-**-6789"}]`},
		{"taxNumber", `900116789`, `null`}, // only text can be masked
	} {
		f := boat.Field(test.field)
		without := Viewer{Viewable: granted("*"), Caller: permissions{}}
		if got := jsonOf(f, without.View(f, valueOf(t, f, test.stored))); got != test.masked || !without.Masked.Has(f.Index) {
			t.Errorf("without the permission, %s is %s, and the masked fields are %v", test.stored, got, boat.NamesOf(without.Masked))
		}
		with := Viewer{Viewable: granted("*"), Caller: permissions{unmask}}
		if got := jsonOf(f, with.View(f, valueOf(t, f, test.stored))); got != test.stored || !slices.Equal(with.Unmasked, []string{unmask}) {
			t.Errorf("with the permission, %s is %s, and the permissions used are %v", test.stored, got, with.Unmasked)
		}
	}
}
