package role_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/auth/role"
)

func catalogue() role.Catalogue {
	return role.Catalogue{
		Endpoints: []role.Endpoint{
			{Path: "/shop/v1/orders", Aliases: []string{"/orders"}, Methods: []string{"GET", "POST"}, Type: "Order"},
			{Path: "/shop/v1/orders/{id}", Aliases: []string{"/orders/{id}"}, Methods: []string{"GET"}, Type: "Order"},
		},
		Types:       []role.Type{{Name: "Order", Fields: []role.Field{{Name: "total"}, {Name: "card", Level: role.Sensitive}}}},
		Permissions: []string{"refund"},
	}
}

func oneFile(text string) fstest.MapFS { return fstest.MapFS{"R.role.yaml": {Data: []byte(text)}} }

const (
	entry    = "endpoints:\n- endpoint: /orders\n  methods: [GET]\n"
	viewable = "accessibleFields: {Order: {view: total}}\n"
)

var problems = []struct {
	text     string
	severity role.Severity
	want     string
}{
	{entry + "  method: POST\n" + viewable, role.Error, `4: unknown key "method"; did you mean "methods"?`},
	{strings.Replace(entry, "GET", "GETT", 1), role.Error, `3: unknown method "GETT"; did you mean "GET"?`},
	{strings.Replace(entry, "[GET]", "GET, POST", 1), role.Error, `3: unknown method "GET, POST"; write a list`},
	{strings.Replace(entry, "/orders", "/**/orders", 1), role.Error, `2: endpoint "/**/orders": ** may only be the whole last segment`},
	{strings.Replace(entry, "/orders", "/orders**", 1), role.Error, `2: endpoint "/orders**": ** may only`},
	{"endpoints:\n- methods: [GET]", role.Error, "2: this entry has no endpoint"},
	{"endpoints: /orders", role.Error, `1: "endpoints" must be a list, not a string`},
	{"accessibleFields:\n  Order:\n    veiw: total", role.Error, `3: unknown key "veiw"; did you mean "view"?`},
	{"accessibleFields: {Order: {view: [[total]]}}", role.Error, "1: this value must be text, not a list"},
	{"- endpoint: /orders", role.Error, "1: this value must be a set of keys and values"},
	{"endpionts: []", role.Warning, `1: ignored: unknown key "endpionts"; did you mean "endpoints"?`},
	{entry, role.Warning, `2: endpoint "/orders" returns Order, but this role has no viewable field`},
	{"endpoints: [{endpoint: /orders/**, methods: '*'}]\n" + viewable, role.Warning, `1: endpoint "/orders/**" uses ** with the method "*"`},
	{"endpoints: [{endpoint: '/orders/{id}', methods: GET}]\n" + viewable, role.Warning, `1: endpoint "/orders/{id}" matches only the literal id`},
	{"endpoints: [{endpoint: /orders, methods: PUT}]", role.Warning, `1: endpoint "/orders" has no PUT operation`},
	{"endpoints: [{endpoint: /orders}]", role.Warning, `1: endpoint "/orders" has no methods`},
	{strings.Replace(entry, "/orders", "/order", 1), role.Unmatched, `2: endpoint "/order" matches nothing on this server; did you mean "/orders"?`},
	{strings.Replace(entry, "/orders", "/rest/shop/v1/orders", 1), role.Unmatched, `2: endpoint "/rest/shop/v1/orders" matches nothing on this server; patterns do not include /rest`},
	{"accessibleFields: {order: {view: total}}", role.Unmatched, `1: type "order" matches nothing on this server; did you mean "Order"?`},
	{"accessibleFields: {Order: {edit: totl}}", role.Unmatched, `1: field "totl" matches nothing on this server; did you mean "total"?`},
	{"permissions: [refnd]", role.Unmatched, `1: permission "refnd" matches nothing on this server; did you mean "refund"?`},
}

func TestProblems(t *testing.T) {
	for _, test := range problems {
		_, found := role.Check(oneFile(test.text), "", catalogue())
		if len(found) != 1 || found[0].Severity != test.severity || !strings.HasPrefix(found[0].String(), "R.role.yaml:"+test.want) {
			t.Errorf("%q\n got: %v\nwant: %s", test.text, found, test.want)
		}
		if roles, _, err := role.Load(oneFile(test.text), "", catalogue()); (err != nil) != (test.severity == role.Error) || (roles == nil) != (err != nil) {
			t.Errorf("%q loads as %v, %v", test.text, roles, err)
		}
	}
	if _, found := role.Check(oneFile(entry+viewable+"permissions: refund"), "", catalogue()); len(found) > 0 {
		t.Errorf("a good file has the problems %v", found)
	}
}

func TestMatchCitesTheEntry(t *testing.T) {
	roles, _, err := role.Load(oneFile("endpoints:\n- {endpoint: /orders/*, methods: DELETE}\n- methods: [get]\n  endpoint: /shop/v1/orders/7\n"), "", catalogue())
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		id, place string
		grants    bool
	}{{"7", "R.role.yaml:4", true}, {"77", "R.role.yaml:2", false}} {
		if entry, grants := roles.Get("R").Match("GET", "/shop/v1/orders/{id}", []string{test.id}); entry.Place() != test.place || grants != test.grants {
			t.Errorf("order %s: %s, %v", test.id, entry.Place(), grants)
		}
	}
	if entry, grants := roles.Get("R").Match("GET", "/shop/v1/orders/{id}", nil); entry != nil || grants {
		t.Error("a call that lacks its id matched")
	}
}

func FuzzRoleFile(f *testing.F) {
	for _, test := range problems {
		f.Add(test.text)
	}
	f.Add("\xff\xfea\x00:\x00 \x00*\x00")
	f.Add("a: &a {methods: '*'}\nendpoints: [{<<: *a, endpoint: /**}]")
	f.Add(`{"endpoints":[{"endpoint":"/orders","methods":["GET"]}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		roles, _, err := role.Load(oneFile(text), "", catalogue())
		_, found := role.Check(oneFile(text), "", catalogue())
		hasError := false
		for _, problem := range found {
			hasError = hasError || problem.Severity == role.Error
			if strings.ContainsAny(problem.String(), "\n\r\x1b") {
				t.Errorf("the message %q is not one plain line", problem)
			}
		}
		if hasError != (err != nil) || (roles == nil) != (err != nil) {
			t.Errorf("Load says %v, and Check %v", err, found)
		}
	})
}
