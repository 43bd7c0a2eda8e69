package api

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/domain/memstore"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/session"
)

// These tests declare features that no built-in resource has, to show that the model supports them.

func route(path string, kinds ...resource.Kind) resource.Route {
	r := resource.Route{API: "/kite/v1", Path: path}
	for _, kind := range kinds {
		r.Operations = append(r.Operations, &resource.Operation{Kind: kind, Summary: "Do it"})
	}
	return r
}

// kites has three levels below a claim. A kite has 80 more fields, and protected fields within its tail.
func kites() *resource.Catalogue {
	const claim = "/claims/{claimId}"
	const hangar, kite = claim + "/hangars/{hangarId}", claim + "/hangars/{hangarId}/kites/{kiteId}"
	tail := field.Nested{Table: field.NewTable("Tail",
		&field.Field{Name: "colour", Type: field.String{}},
		&field.Field{Name: "cost", Type: field.Decimal{}, Flags: field.Internal},
		&field.Field{Name: "taxId", Type: field.String{}, MaskedUnless: "restunmasktaxid"},
	)}
	fields := []*field.Field{
		{Name: "tails", Type: field.ListOf(tail)}, {Name: "span", Type: field.Decimal{}}, {Name: "strings", Type: field.Integer{}},
		{Name: "twin", Type: field.Link{To: "Kite"}},
	}
	for i := range 80 {
		fields = append(fields, &field.Field{Name: fmt.Sprintf("f%02d", i), Type: field.String{}})
	}
	builtIn := builtin.Catalogue(nil)
	return resource.NewCatalogue(nil,
		builtIn.Resource("Claim").Declared, builtIn.Resource("Policy").Declared,
		resource.Declaration{Name: "Hangar", Parent: "Claim", Routes: []resource.Route{
			route(claim+"/hangars", resource.List, resource.Create), route(hangar, resource.Read, resource.Delete),
		}},
		resource.Declaration{Name: "Kite", Parent: "Hangar", Fields: fields, Routes: []resource.Route{
			route(hangar+"/kites", resource.List, resource.Create), route(kite, resource.Read, resource.Update), route("/kites", resource.List),
		}},
		resource.Declaration{Name: "KiteSummary", Table: "Kite", Parent: "Hangar", Fields: fields[1:2], Routes: []resource.Route{
			route("/kite-summaries/{kiteId}", resource.Read, resource.Update),
		}},
		resource.Declaration{Name: "Spar", Parent: "Kite", Routes: []resource.Route{
			route(kite+"/spars", resource.Create), route("/spars", resource.List), route("/spars/{sparId}", resource.Read),
		}},
	)
}

const kiteData = `
policies: [{policyNumber: p}]
claims:
  - {id: c1, policyNumber: p, lossDate: 2025-01-01, assignedUser: all}
  - {id: c2, policyNumber: p, lossDate: 2025-01-01, assignedUser: public}
records:
  - {path: /claims/c1/hangars/h1/kites/k1/spars, attributes: {id: s1}}
  - {path: /claims/c1/hangars/h1/kites, attributes: {id: k1, span: "10.0", strings: 10, f79: last}}
  - {path: /claims/c1/hangars/h3/kites, attributes: {id: k3, span: "9.50", strings: 9}}
  - {path: /claims/c2/hangars/h2/kites, attributes: {id: k2, f70: a, f71: b, tails: [{colour: red, cost: "1.5", taxId: 900-11-6789}]}}
  - {path: /claims/c1/hangars, attributes: {id: h1}}
  - {path: /claims/c2/hangars, attributes: {id: h2}}
  - {path: /claims/c1/hangars, attributes: {id: h3}}
`

type testAPI struct {
	*API
	t *testing.T
}

// startAPI has a user for each role. "all" and "public" can access their own claims, and the others can access every record.
func startAPI(t *testing.T, catalogue *resource.Catalogue, wrap func(domain.Store) domain.Store, data string) testAPI {
	files, accounts := fstest.MapFS{}, map[string]auth.Account{}
	var users []*domain.User
	for name, list := range map[string]string{"all": `"*"`, "su": `"*"`, "public": `"*public"`, "named": "[f70, tails]"} {
		text := `{endpoints: [{endpoint: /**, methods: "*"}], accessibleFields: {"*": {view: ` + list + `, edit: ` + list + `}}}`
		files[name+".role.yaml"] = &fstest.MapFile{Data: []byte(text)}
		accounts[name] = auth.Account{Password: "pw", Roles: []string{name}}
		user := &domain.User{ID: name, Username: name}
		if name == "su" || name == "named" {
			user.Permissions = []domain.Permission{domain.IgnoreACL}
		}
		users = append(users, user)
	}
	roles, _, err := role.Load(files, "roles", catalogue.ForRoles())
	if err != nil {
		t.Fatal(err)
	}
	directory := domain.NewUsers(users...)
	api, err := newAPI(Config{
		Auth: auth.Config{
			App: auth.PolicyCenter, Roles: func() *role.Set { return roles }, Accounts: accounts,
			Issuers: []auth.Issuer{{URL: "unused", Audience: "unused", Keys: auth.RemoteKeys("")}},
		},
		Sessions: &session.Manager{Users: directory, Now: time.Now},
		Store:    wrap(memstore.New(directory, 1<<20)), Logger: slog.New(slog.DiscardHandler),
	}, &model{catalogue: catalogue})
	if err == nil {
		err = api.LoadData(userfile.Read("data", strings.NewReader(data), 1<<20), "su")
	}
	if err != nil {
		t.Fatal(err)
	}
	return testAPI{api, t}
}

func asItIs(store domain.Store) domain.Store { return store }

// expect makes a call, and matches its status and body against a pattern in which ... is any text.
func (a testAPI) expect(user, call, attributes, want string) {
	a.t.Helper()
	method, path, _ := strings.Cut(call, " ")
	var body io.Reader = http.NoBody
	if attributes != "" {
		body = strings.NewReader(`{"data":{"attributes":` + attributes + `}}`)
	}
	request := httptest.NewRequest(method, path, body)
	request.Header.Set("Content-Type", "application/json")
	request.SetBasicAuth(user, "pw")
	answer := httptest.NewRecorder()
	a.ServeHTTP(answer, request)
	got := fmt.Sprint(answer.Code, " ", answer.Body)
	if !regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(want), `\.\.\.`, ".*")).MatchString(got) {
		a.t.Errorf("%s as %s:\n got %s\nwant %s", call, user, got, want)
	}
}

func TestParentsOfAnyDepth(t *testing.T) {
	a := startAPI(t, kites(), asItIs, kiteData)
	a.expect("all", "GET /claims/c1/hangars/h1/kites/k1", "", "200")
	a.expect("su", "GET /claims/c1/hangars/h3/kites/k1", "", "404")
	a.expect("su", "GET /claims/c2/hangars/h1/kites/k1", "", "404")
	a.expect("su", "POST /claims/c2/hangars/h2/kites/k1/spars", "{}", "404")
	a.expect("all", "GET /spars/s1", "", "200")
	a.expect("public", "GET /spars/s1", "", "404")
	a.expect("all", "GET /kites?pageSize=1", "", `200 ..."href":"/kite/v1/claims/c1/hangars/h1/kites/k1"`)

	a.expect("all", "PATCH /claims/c1/hangars/h1/kites/k1", `{"twin":{"id":"k3"}}`, "200")
	a.expect("su", "PATCH /claims/c1/hangars/h1/kites/k1", `{"twin":{"id":"k2"}}`, "400")
	a.expect("all", "DELETE /claims/c1/hangars/h3", "", "400 ...another record refers to it")

	a.expect("public", "GET /spars?fields=id", "", `200 {"count":0`)
	a.expect("all", "POST /claims/c1/assign", `{"userId":"public"}`, "200")
	a.expect("public", "GET /spars?fields=id", "", `200 {"count":1`)
	a.expect("all", "GET /spars?fields=id", "", `200 {"count":0`)
	a.expect("public", "DELETE /claims/c1/hangars/h1", "", "204")
	a.expect("su", "GET /spars/s1", "", "404")
}

func TestAFieldPastThe64thIsGuarded(t *testing.T) {
	a := startAPI(t, kites(), asItIs, kiteData)
	const kite = "/claims/c2/hangars/h2/kites/k2"
	a.expect("named", "GET "+kite+"?fields=f70,f71", "", `200 {"data":{"attributes":{"f70":"a"}}}`)
	a.expect("named", "PATCH "+kite, `{"f70":"x"}`, "200")
	a.expect("named", "PATCH "+kite, `{"f71":"x"}`, "403 ...Not editable: f71.")
	a.expect("named", "PATCH "+kite, `{"f06":"x"}`, "403 ...Not editable: f06.")
	a.expect("named", "GET /kites?filter=f79:eq:last", "", "403")
}

func TestLevelsAndMasksWithinAValue(t *testing.T) {
	a := startAPI(t, kites(), asItIs, kiteData)
	const kite = "/claims/c2/hangars/h2/kites/k2?fields=tails"
	a.expect("public", "GET "+kite, "", `200 ...[{"colour":"red","taxId":"***-**-6789"}]`)
	a.expect("named", "GET "+kite, "", `200 ...[{"colour":"red","cost":"1.5","taxId":"***-**-6789"}]`)
	a.expect("public", "PATCH "+kite, `{"tails":[{},{"cost":"2"}]}`, "403 ...Not editable: tails.")
	a.expect("public", "PATCH "+kite, `{"tails":[{"colour":"blue"}]}`, "403 ...Not editable: tails.") // it would erase the cost
	a.expect("named", "PATCH "+kite, `{"tails":[{"cost":"2"}]}`, "200")
	a.expect("named", "PATCH "+kite, `{"tails":[{"colour":"red"}]}`, "200")
	a.expect("public", "PATCH "+kite, `{"tails":[{"colour":"blue"}]}`, "200")
}

func TestNumbersCompareByValueAndTypesShareATable(t *testing.T) {
	a := startAPI(t, kites(), asItIs, kiteData)
	a.expect("all", "GET /kites?sort=span&fields=span", "", `200 ..."9.50"..."10.0"`)
	a.expect("all", "GET /kites?sort=strings&fields=strings", "", `200 ...:9}...:10}`)
	a.expect("all", "GET /kites?filter=span:eq:9.5&fields=id", "", `200 {"count":1..."k3"`)
	a.expect("all", "GET /kites?filter=span:sw:9", "", "400 ...which applies only to text")
	a.expect("all", "PATCH /kite-summaries/k1", `{"span":"1e9"}`, "400")
	a.expect("all", "PATCH /kite-summaries/k1", `{"span":"11"}`, "200")
	a.expect("all", "GET /claims/c1/hangars/h1/kites/k1?fields=span,f79", "", `200 {"data":{"attributes":{"f79":"last","span":"11"}}}`)
}

// fieldsOnly is a Store that fills in the fields of Tables and nothing else, and hides one claim.
type fieldsOnly struct{ domain.Store }

type hiding struct{ domain.Table[domain.Claim] }

func (h hiding) Get(id string) (*domain.Claim, domain.Key, error) {
	if id == "c2" {
		return nil, domain.Key{}, domain.ErrNotFound
	}
	return h.Table.Get(id)
}

func onlyTheFields(t domain.Tables) domain.Tables {
	return domain.Tables{
		Policies: t.Policies, Claims: hiding{t.Claims}, Documents: t.Documents,
		Activities: t.Activities, ServiceRequests: t.ServiceRequests, CheckSets: t.CheckSets,
	}
}

func (s fieldsOnly) Read(scope domain.Scope) domain.Tables { return onlyTheFields(s.Store.Read(scope)) }

func (s fieldsOnly) Write(scope domain.Scope, actor domain.Actor, commit domain.Commit, change func(*domain.Tx) error) error {
	return s.Store.Write(scope, actor, commit, func(tx *domain.Tx) error {
		tx.Tables = onlyTheFields(tx.Tables)
		return change(tx)
	})
}

func TestAStoreThatKnowsOnlyTheFieldsOfTablesKeepsWorking(t *testing.T) {
	data, _, _ := strings.Cut(kiteData, "records:")
	a := startAPI(t, builtin.Catalogue(nil), func(store domain.Store) domain.Store { return fieldsOnly{store} }, data)
	a.expect("all", "POST /claims/c1/documents", `{"name":"n","status":{"code":"final"},"type":{"code":"other"}}`, `201 ..."id":"c1"`)
	a.expect("all", "GET /claims/c1?include=documents,notes", "", `200 ..."count":1..."count":0`)
	a.expect("all", "PATCH /claims/c1", `{"lossDate":"2025-02-02"}`, "200")
	a.expect("su", "GET /claims/c2", "", "404")
	a.expect("all", "POST /claims/c1/notes", `{"body":"b"}`, "500")
}

func (a testAPI) status(method, path string) int {
	request := httptest.NewRequest(method, "/", strings.NewReader(`{"data":{"attributes":{}}}`))
	request.URL.Path = path
	request.Header.Set("Content-Type", "application/json")
	request.SetBasicAuth("su", "pw")
	answer := httptest.NewRecorder()
	a.ServeHTTP(answer, request)
	return answer.Code
}
