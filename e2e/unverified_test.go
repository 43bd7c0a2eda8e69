package e2e

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/go-json-experiment/json/jsontext"
	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/explaintext"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	inventedSignature = "c2lnbmF0dXJlLW9mLWEtdGVuYW50"
	yesForRoles       = "yes, as far as roles decide"
)

// tenantToken is a token that no server here has signed.
func tenantToken(scopes string, more object) string {
	claims := object{"sub": "acme", "cid": "acme", "scp": strings.Fields(scopes)}
	for name, value := range more {
		claims[name] = value
	}
	return "eyJhbGciOiJSUzI1NiJ9." + base64.RawURLEncoding.EncodeToString(must(json.Marshal(claims))) + "." + inventedSignature
}

func (s *server) diagnose(question controlapi.ExplainRequest) (trace.Explanation, error) {
	question.Unverified = true
	client := controlapi.Client{URL: s.URL, HTTP: s.http}
	return controlapi.Do[trace.Explanation](s.oauthContext(), client, http.MethodPost, "explain", question)
}

// diagnosisText returns what can-i would print.
func (s *server) diagnosisText(call string, question controlapi.ExplainRequest) string {
	question.Method, question.Path, _ = strings.Cut(call, " ")
	why, err := s.diagnose(question)
	if err != nil {
		return "error: " + err.Error()
	}
	var text strings.Builder
	explaintext.Write(&text, why)
	return text.String()
}

func granting(patterns ...string) string {
	text := "endpoints:\n"
	for _, pattern := range patterns {
		text += fmt.Sprintf("  - {endpoint: %q, methods: [GET, POST, PATCH]}\n", pattern)
	}
	return text
}

func TestAnUnverifiedTokenIsCheckedAgainstTheUsersOwnRoles(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Reader":   granting("/claim/v1/claims", "/claim/v1/claims/*", "/admin/v1/users/*"),
		"Lister":   granting("/claim/v1/claims"),
		"Short":    granting("/claims/*", "/claims/**"),
		"WithRest": granting("/rest/claim/v1/claims/*"),
	}), func(c *sandbox.Config) {
		c.Users = []sandbox.User{{Username: "kim", Roles: []string{"Lister"}}}
		c.ExternalUsers = []sandbox.ExternalUser{{Username: "pat", Roles: []string{"Reader"}, Strategy: "policyNumbers", IDs: []string{"PA-9"}}}
		c.Clients = []sandbox.Client{{ID: "mapped", Secret: secret, ServiceAccount: "kim"}}
	})
	type question = controlapi.ExplainRequest
	const claim = "GET /rest/claim/v1/claims/cc:88123"
	scoped := func(scopes string) question { return question{Token: tenantToken(scopes, nil)} }
	reader := scoped("cc.service scp.cc.Reader")
	user := func(name string, roles ...string) question {
		return question{Token: tenantToken("cc_username", object{"cc_username": name}), UserRoles: roles}
	}
	external := func(group string) question {
		return question{Token: tenantToken("cc_policyNumbers planet_class.prod", object{"cc_policyNumbers": "PA-7", "groups": group})}
	}
	forUser := func(scopes string, roles ...string) question {
		header := encode(`{"sub":"lee","cc_username":"lee"}`)
		return question{Token: tenantToken(scopes, nil), UserRoles: roles, Headers: map[string]string{"gw-user-context": header}}
	}
	const withContext = "cc.service cc.allowusercontext scp.cc.Reader"
	named := func(name string) question {
		return question{Token: tenantToken(withContext, nil), UserContext: controlapi.ContextUser(name)}
	}
	pastedToken := "\"Authorization: Bearer " + reader.Token[:30] + "\r\n  " + reader.Token[30:] + "\"\n"

	for _, c := range []struct {
		call          string
		question      question
		verdict, says string
	}{
		{claim, reader, yesForRoles, "resource NOT CHECKED"},
		{claim, question{Token: pastedToken}, yesForRoles, "The token is unverified"},
		{"HEAD https://tenant.example/cc/rest/claim/v1/claims?pageSize=1", reader, yesForRoles, "--definitions"},
		{"GET /admin/v1/users/7", reader, yesForRoles, "as written"},
		{"GET /admin/v1/groups/cc:7", reader, "no: 403 endpoint_not_allowed", "endpoint: /admin/v1/groups/*"},
		{"DELETE /claim/v1/claims/cc:1", reader, "no: 403 operation_not_allowed", "methods: [DELETE]"},
		{claim + "?include=notes", reader, "no: 403 endpoint_not_allowed", "/claim/v1/claims/*/notes"},
		{claim + "?include=kites", reader, "cannot tell", "include=kites"},
		{"POST /claim/v1/claims", question{Token: reader.Token, Body: jsontext.Value(`{}`)}, "cannot tell", "--definitions"},
		{"GET /claims/cc:1", scoped("cc.service scp.cc.Short"), "cannot tell", "short paths"},
		{"GET /rest/claims/cc:1/kites", scoped("cc.service scp.cc.Short"), "cannot tell", "short paths"},
		{claim, scoped("cc.service scp.cc.Short"), "no: 403", "the pattern is a short path"},
		{claim, scoped("cc.service scp.cc.WithRest"), "no: 403", "do not include /rest"},
		{claim, scoped("cc.service scp.cc.Lister"), "no: 403", "the pattern matches only the collection"},
		{claim, scoped("cc.service scp.cc.Raeder"), "no: 403", "closest file is Reader.role.yaml"},
		{claim, scoped("cc.service scp.cc.reader"), "no: 403", "only by case"},
		{claim, scoped("cc.service scp.pc.Reader"), "no: 403", "wrong prefix"},
		{claim, scoped("cc.service cc.Reader"), "no: 403", "Use scp.cc.Reader"},
		{claim, scoped("cc.service SCP.CC.Reader"), "no: 403", "wrong case"},
		{claim, scoped("pc.service scp.pc." + fullAccess), "no: 403", "has no file"},
		{claim, scoped("scp.cc.Reader"), yesForRoles, "lacks cc.service"},
		{claim, scoped("cc.service pc.service scp.cc.Reader"), "cannot tell", "--app"},
		{claim, question{Token: reader.Token, App: "pc"}, "no: 403", "Use scp.pc.Reader"},
		{claim, question{Token: tenantToken("cc.service scp.cc.Reader", object{"exp": 1})}, yesForRoles, "expired at 1970"},
		{claim, question{Token: tenantToken("cc_kites", object{"cc_kites": "7"})}, "cannot tell", "cc_kites"},
		{claim, question{Token: tenantToken("pc_accountNumbers", object{"pc_accountNumbers": "7"})}, "cannot tell", "anonymous"},
		{claim, question{Token: tenantToken("cc.service", object{"sub": "mapped", "cid": "mapped"})}, "no: 403", "caller: Lister"},
		{claim, user("aapplegate"), "cannot tell", "--user-role"},
		{claim, user("kim"), "no: 403", "caller: Lister"},
		{claim, user("kim", "Reader"), yesForRoles, "cc_username, with the IDs kim"},
		{claim, external("gwa.prod.cc.Reader"), yesForRoles, "cc_policyNumbers, with the IDs PA-7"},
		{claim, external("gwa.lower.cc.Reader"), "no: 403", "planet class"},
		{claim, forUser("cc.service scp.cc.Reader"), "no: 403 user_context_not_allowed", "cc.allowusercontext"},
		{claim, named("kim"), "no: 403", "context user: Lister"},
		{claim, named("pat"), yesForRoles, "with the IDs PA-9"},
		{claim, named("ray"), "cannot tell", "--user-role"},
		{claim, forUser(withContext), "cannot tell", "--user-role"},
		{claim, forUser(withContext, "Lister"), "no: 403", "Refused to the context user"},
		{claim, forUser(withContext, "Lister", "Reader"), yesForRoles, "service with user context"},
	} {
		text := s.diagnosisText(c.call, c.question)
		if !strings.HasPrefix(text, c.verdict) || !strings.Contains(text, c.says) {
			t.Errorf("%s: want %q and %q, got:\n%s", c.call, c.verdict, c.says, text)
		}
		lacks(t, text, inventedSignature)
	}
	contains(t, start(t).diagnosisText(claim, scoped("pc.service scp.pc."+fullAccess)), "cannot tell", "--roles")
}

func TestAnUnverifiedTokensFieldsAreCheckedForALoadedAPI(t *testing.T) {
	t.Parallel()
	kites := rig.NewSwagger("/kite/v1").
		Type("Kite", object{"name": rig.Text(object{}), "price": rig.Text(object{})}).
		Type("Tail", object{"name": rig.Text(object{})}).
		Collection("/kites", "Kite", "get", "post").Element("/kites/{kiteId}", "Kite").
		Collection("/kites/{kiteId}/tails", "Tail", "get")
	definitions := must(api.LoadDefinitions(fstest.MapFS{"kite.json": {Data: kites.JSON()}}, api.DefinitionOptions{}))
	s := start(t, sandboxtest.WithDefinitions(definitions), withRoles(map[string]string{
		"Namer":    granting("/kite/v1/kites", "/kite/v1/kites/*", "/kites/*/tails") + "accessibleFields: {Kite: {view: [name], edit: [name]}}",
		"NoFields": granting("/kite/v1/**"),
	}))
	const kite = " /rest/kite/v1/kites/cc:1"
	for _, c := range []struct{ role, call, body, verdict, says string }{
		{"Namer", "GET" + kite, "", yesForRoles, "hide: id, price"},
		{"Namer", "PATCH" + kite, envelope(`{"name":"a"}`), yesForRoles, "Sent: name"},
		{"Namer", "PATCH" + kite, envelope(`{"price":"1"}`), "no: 403 field_not_editable", "edit: [price]"},
		{"Namer", "POST /kite/v1/kites", envelope(`{"price":"1"}`), "no: 403 field_not_editable", "price"},
		{"Namer", "PATCH" + kite, envelope(`{"colour":"red"}`), "cannot tell", "colour"},
		{"Namer", "PATCH" + kite, envelope(`{"name":7}`), yesForRoles, "would get a 400"},
		{"Namer", "PATCH" + kite, envelope(`{"name":7,"price":"1"}`), "no: 403 field_not_editable", "edit: [price]"},
		{"Namer", "PATCH" + kite, envelope(`{"price":1}`), "no: 403 field_not_editable", "edit: [price]"},
		{"Namer", "PATCH" + kite, "", yesForRoles, "may edit: name"},
		{"NoFields", "PATCH" + kite, "", "no: 403 field_not_editable", "name"},
		{"Namer", "GET" + kite + "?include=tails", "", "no: 403 endpoint_not_allowed", "/kite/v1/kites/*/tails"},
		{"NoFields", "GET" + kite + "?include=tails", "", yesForRoles, "rules NOT CHECKED"},
		{"NoFields", "PUT" + kite, "", "no: 403 operation_not_allowed", "PUT"},
		{"NoFields", "POST" + kite, envelope(`{}`), "no: 405 method_not_allowed", "It supports GET, PATCH, DELETE"},
	} {
		question := controlapi.ExplainRequest{Token: tenantToken("pc.service scp.pc."+c.role, nil)}
		if c.body != "" {
			question.Body = jsontext.Value(c.body)
		}
		text := s.diagnosisText(c.call, question)
		if !strings.HasPrefix(text, c.verdict) || !strings.Contains(text, c.says) {
			t.Errorf("%s %s: want %q and %q, got:\n%s", c.call, c.body, c.verdict, c.says, text)
		}
	}
}

func TestAnUnverifiedTokenMakesNoCallAndIsNeverShown(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{"All": granting("/**")}))
	token := tenantToken("pc.service scp.pc.All", nil)
	payload := strings.Split(token, ".")[1]
	before := s.state()
	calls := len(s.Calls())

	stored := s.diagnosisText("GET /claim/v1/claims/cc:101", controlapi.ExplainRequest{Token: token})
	equal(t, "the answer for a missing record", s.diagnosisText("GET /claim/v1/claims/cc:0", controlapi.ExplainRequest{Token: token}), stored)
	shown := stored + s.diagnosisText("POST /claim/v1/claims/cc:101/close", controlapi.ExplainRequest{Token: token})
	for _, question := range []controlapi.ExplainRequest{
		{Method: "GET", Path: "/claim/v1/claims", Token: token + "." + token},
		{Method: "GET", Path: "/claim/v1/claims", Token: strings.Replace(token, ".", ".!", 1)},
		{Method: "GET", Path: "/claim/v1/claims", Token: token + strings.Repeat("A", 20_000)},
		{Method: "GET", Path: "/claim/v1/claims", Token: `{"access_token":"` + token + `"}`},
		{Method: "GET", Path: "/claim/v1/claims", Token: token, UserRoles: []string{token}},
		{Method: "GET", Path: "/claim/v1/claims", Token: token, App: token},
		{Method: "GET", Path: "/claim/v1/claims", Token: token, TokenRequest: controlapi.TokenRequest{Client: token}},
		{Method: "GET", Path: "/admin/v1/" + token, Token: token},
		{Method: token, Path: "/claim/v1/claims", Token: token},
	} {
		_, err := s.diagnose(question)
		if err == nil {
			t.Fatalf("no error for %+v", question)
		}
		shown += err.Error()
	}
	equal(t, "recorded calls", len(s.Calls()), calls)

	// No other route accepts the token, whatever it is told.
	verified := s.anonymous().send("POST /sandbox/explain", `{"method":"GET","path":"/claims","token":"`+token+`"}`)
	equal(t, "the reason without unverified", verified.text("reason"), "token_signature")
	holder := s.bearer(token)
	const hub = "/oauth2/default/v1/"
	form := s.anonymous().with("Content-Type", "application/x-www-form-urlencoded")
	for _, answer := range []*reply{
		holder.do("GET /rest/claim/v1/claims?unverified=true").is("401 token_signature"),
		holder.send("POST /rest/composite/v1/composite", `{"unverified":true}`).is("401 token_signature"),
		holder.do("GET " + hub + "userinfo").is("401 invalid_token"),
		form.send("POST "+hub+"revoke", "token="+token),
		form.send("POST "+hub+"token", "grant_type=refresh_token&refresh_token="+token),
		s.anonymous().do("GET " + hub + "logout?id_token_hint=" + token),
		s.anonymous().send("POST /sandbox/tokens", `{"unverified":true,"token":"`+token+`"}`).says("unknown field"),
		verified,
		s.anonymous().send("POST /sandbox/explain", `{"unverified":true,"token":"`+token+`\x"}`).says("not valid JSON"),
		s.anonymous().send("POST /sandbox/explain", `{"unverified":"`+token+`"}`).says("true or false"),
		s.anonymous().do("GET /sandbox/calls"),
	} {
		shown += fmt.Sprint(answer.header, answer.body)
	}
	lacks(t, shown+s.log.String(), payload, inventedSignature)
	equal(t, "the records", s.state(), before)
}

func TestTheUnverifiedDiagnosisAgreesWithTheServerAboutTheEndpoint(t *testing.T) {
	t.Parallel()
	endpoints := api.Catalogue().Endpoints
	methods := []string{"GET", "POST", "PATCH", "DELETE", "HEAD"}
	ids := rapid.SliceOfN(rapid.SampledFrom([]string{"cc:101", "cc:102", "v1", "notes"}), 4, 4)
	rapid.Check(t, func(rt *rapid.T) {
		targets := rapid.SliceOfN(rapid.SampledFrom(endpoints), 1, 3).Draw(rt, "endpoints")
		target := rapid.SampledFrom(targets)
		entry := rapid.Custom(func(rt *rapid.T) string {
			endpoint := target.Draw(rt, "endpoint")
			template := rapid.SampledFrom(append([]string{endpoint.Path, endpoint.Path}, endpoint.Aliases...)).Draw(rt, "form")
			pattern := pathpattern.For(template)
			if rapid.IntRange(0, 3).Draw(rt, "with literal ids") == 0 {
				pattern = pathpattern.Fill(template, ids.Draw(rt, "ids"))
			}
			segments := strings.Split(pattern, "/")
			at := rapid.IntRange(1, len(segments)-1).Draw(rt, "segment")
			switch rapid.IntRange(0, 4).Draw(rt, "change") {
			case 1:
				segments[at] = "*"
			case 2:
				segments = append(segments[:at], "**")
			}
			granted := rapid.SampledFrom([]string{"GET", "GET, POST", "PATCH, DELETE", `"*"`}).Draw(rt, "methods")
			return fmt.Sprintf("  - {endpoint: %q, methods: [%s]}\n", strings.Join(segments, "/"), granted)
		})
		roles := map[string]string{}
		for _, name := range []string{"A", "B", "User"} {
			roles[name] = "endpoints:\n" + strings.Join(rapid.SliceOfN(entry, 1, 4).Draw(rt, name), "")
		}
		s := start(t, withRoles(roles), sandboxtest.WithRefuse("short_pattern"), func(c *sandbox.Config) {
			c.Clients = []sandbox.Client{{ID: "generated", Secret: secret, Roles: []string{"A", "B"}, AllowUserContext: true}}
			c.Users = []sandbox.User{{Username: "kim", Roles: []string{"User"}}}
		}).in(rt)
		token := s.Token(sandboxtest.TokenRequest{Client: "generated"})

		for range 8 {
			method := rapid.SampledFrom(methods).Draw(rt, "method")
			path := "/rest" + pathpattern.Fill(target.Draw(rt, "called").Path, ids.Draw(rt, "called ids"))
			service := s.bearer(token)
			question := controlapi.ExplainRequest{Token: token, Method: method, Path: path}
			if rapid.Bool().Draw(rt, "with a user context") {
				service = service.onBehalfOf(internalContext("kim"))
				question.Headers = map[string]string{"GW-User-Context": encode(internalContext("kim"))}
			}
			answer := service.do(method + " " + path)
			isRefused := answer.reason() == "operation_not_allowed" || answer.reason() == "endpoint_not_allowed" ||
				answer.outcome() == "403 strict"
			why := must(s.diagnose(question))
			if why.CannotTell || why.Allowed == isRefused {
				rt.Fatalf("%s %s: the server returns %s, and the diagnosis is %+v", method, path, answer.outcome(), why)
			}
		}
	})
}
