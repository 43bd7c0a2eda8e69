package e2e

import (
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestExplanations(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Typos": "endpoints:\n  - {endpoint: /claims/*, methods: GET}\n  - {endpoint: /rest/common/v1/documents, methods: GET}\n",
	}))
	before, calls := s.state(), len(s.Calls())
	for name, test := range map[string]struct {
		who, call, refusedAt string
		says                 []string
	}{
		"a grant": {`"client":"acme_externalbillingapp"`, "GET /claims/cc:101", "", []string{
			"standalone service, because scp has pc.service", "acme_externalbillingapp.role.yaml:6", "serviceuser, the service proxy", "10000.00 usd", "faultRating",
		}},
		"a missing method": {`"client":"acme_externaldocumentmanager"`, "DELETE /documents", "endpoint", []string{"Closest match: acme_externaldocumentmanager.role.yaml:4"}},
		"a missing endpoint": {`"client":"acme_externaldocumentmanager"`, "GET /claims/cc:101", "endpoint", []string{
			`- endpoint: /claim/v1/claims/*\n    methods: [GET]`,
		}},
		"accessible record":  {`"user":"ray"`, "GET /claims/cc:101", "", []string{"can access this record through policyNumber PA-1001"}},
		"a hidden record":    {`"user":"ray"`, "GET /claims/cc:103", "resource", []string{"The record exists", "resource_not_accessible"}},
		"a sensitive one":    {`"user":"ray"`, "GET /documents/cc:202", "resource", []string{"is sensitive"}},
		"a refused field":    {`"user":"ray","body":` + envelope(`{"faultRating":null}`), "PATCH /claims/cc:101", "fieldsIn", []string{"edit: [faultRating]"}},
		"a write":            {`"user":"ann"`, "DELETE /documents/cc:201", "", []string{"The record is deleted"}},
		"a write, no body":   {`"user":"ray"`, "POST /claims", "", []string{"may edit: description, lossCause"}},
		"a permission":       {`"user":"abe"`, "POST /claims/cc:104/check-sets", "rules", []string{"abe lacks the system permission paycreate"}},
		"the service's side": {`"client":"acme_portal","userContext":"ann"`, "POST /claims/cc:101/close", "endpoint", []string{"Refused to the service", "Granted to the context user"}},
		"the user's side":    {`"client":"acme_portal","userContext":` + rayContext, "GET /claims/cc:101/check-sets", "endpoint", []string{"Refused to the context user"}},
		"no credentials":     {`"headers":{}`, "GET /claims", "endpoint", []string{"no Authorization header"}},
		"a bad token":        {`"token":"x"`, "GET /claims", "authenticate", []string{"not a JWT"}},
		"another prefix":     {`"roles":[],"claims":{"scp":["pc.service","scp.cc.Adjuster"]}`, "GET /claims", "endpoint", []string{"Use scp.pc.Adjuster", "--app cc"}},
		"no pc.service":      {`"roles":[],"claims":{"scp":["scp.pc.Adjuster"]}`, "GET /claims", "", []string{"lacks pc.service"}},
		"a bare group":       {`"user":"ray","claims":{"groups":["Insured"]}`, "GET /claims", "endpoint", []string{"its group gwa.", "The group Insured does not name a role"}},
		"a misspelt group":   {`"user":"ray","claims":{"groups":["Everyone","gwa.lower.pc.Insurd"]}`, "GET /claims", "endpoint", []string{"match the names of the role files"}},
		"no groups":          {`"user":"ray","claims":{"groups":null}`, "GET /claims", "endpoint", []string{"roles come from the groups claim"}},
		"/claims":            {`"client":"acme_externaldocumentmanager"`, "GET /documents/cc:201", "endpoint", []string{"matches only the collection"}},
		"no such method":     {`"user":"ray"`, "DELETE /claims/cc:101", "endpoint", []string{"does not support this method either"}},
		"nowhere to write":   {`"roles":[],"claims":{"scp":["scp.pc.Adjuster"]}`, "POST /documents", "rules", []string{"lacks pc.service"}},
		"a name's case":      {`"roles":["adjuster"]`, "GET /claims", "endpoint", []string{"Not found: adjuster", "only by case from the file Adjuster.role.yaml"}},
		"/claims/*":          {`"roles":["Typos"]`, "GET /claims", "endpoint", []string{"Typos.role.yaml:2 has /claims/*", "that path needs its own entry"}},
		"/rest":              {`"roles":["Typos"]`, "GET /documents", "endpoint", []string{"Typos.role.yaml:3", "do not include /rest"}},
	} {
		t.Run(name, func(t *testing.T) {
			method, path, _ := strings.Cut(test.call, " ")
			r := s.in(t).anonymous().send("POST /sandbox/explain", `{"method":"`+method+`","path":"`+path+`",`+test.who+`}`).is("200")
			contains(t, r.body, test.says...)
			refusedAt := ""
			for i, outcome := range r.each("steps", "outcome") {
				if outcome == "refused" {
					refusedAt += r.each("steps", "stage")[i]
				}
			}
			equal(t, "the stage that refused", refusedAt, test.refusedAt)
			equal(t, "allowed", r.text("allowed") == "true", test.refusedAt == "")
		})
	}
	equal(t, "hints that would grant more than the call", s.Explain(sandboxtest.ExplainRequest{Client: portal, Method: "POST", Path: "/claims/cc:101/close"}).Hints, nil)
	equal(t, "a write that no body could save", s.Explain(sandboxtest.ExplainRequest{User: "su", Method: "POST", Path: "/claims/cc:102/check-sets"}).Status, 400)
	equal(t, "calls recorded by explaining", len(s.Calls())-calls, 0)
	equal(t, "the state", s.state(), before)
}

func TestTheLinesThatAnExplanationOffersDoGrantTheCall(t *testing.T) {
	t.Parallel()
	roles := map[string]string{}
	question := sandboxtest.ExplainRequest{Method: "POST", Path: "/claims/cc:101/activities", Body: envelope(`{"activityPattern":"automated_review"}`)}
	question.Roles = []string{"endpoint", "fields", "permission"}
	for _, name := range question.Roles {
		why := start(t, withRoles(roles)).Explain(question)
		equal(t, "allowed before the "+name, why.Allowed, false)
		roles[name] = why.Grant
	}
	start(t, withRoles(roles)).holding(question.Roles...).do("POST "+question.Path, `{"activityPattern":"automated_review"}`).is("201")
}

func learning(c *sandbox.Config) { c.Learn = true }

func TestLearnModeRelaxesEndpointsAndFieldsAlone(t *testing.T) {
	t.Parallel()
	s := start(t, learning)
	contains(t, s.log.String(), "learn mode", "NOT enforced")
	contains(t, textOf(s.holding().do("PATCH /claims/cc:101", `{"description":"x"}`).is("200").has("description", "x").logLine()["learn"]),
		"endpoint_not_allowed", "field_not_editable")
	s.service(fullAccess).do("GET /claims").logs("learn", "<nil>")

	s.anonymous().do("GET /claims").is("401 credentials_missing")
	s.bearer("a.b.c").do("GET /claims").is("401 credentials_malformed")
	s.service(fullAccess).onBehalfOf(rayContext).do("GET /claims").is("403 user_context_not_allowed")
	s.user("pat").do("GET /documents").lists("201 204")
	s.user("ray").do("DELETE /documents/cc:202").is("404 not_found")
	s.user("vic").do("DELETE /documents/cc:201").is("403 resource_read_only")
	s.user("ray").do("POST /claims/cc:101/check-sets", payment("1")).is("403 permission_missing")
}

func TestLearnSuggestEnforce(t *testing.T) {
	t.Parallel()
	// replay returns what a client sees of its calls: each outcome, and the attributes that came back.
	replay := func(s *server) (seen []string) {
		client := s.service("mine")
		for _, call := range [][2]string{
			{"GET /claims?fields=id&filter=state:eq:open&sort=-lossDate"},
			{"GET /rest/claim/v1/claims/cc:101?fields=claimNumber&include=service-requests"},
			{"PATCH /claims/cc:103?fields=id", `{"description":"x","lossType":null}`},
			{"POST /claims/cc:101/activities?fields=status", `{"activityPattern":"automated_review"}`},
			{"GET /documents/cc:201/content"},
			{"POST /claims/cc:104/assign?fields=id", `{"userId":"sam"}`},
		} {
			r := client.do(call[0], call[1])
			seen = append(seen, r.outcome()+textOf(r.keys("data.attributes"))+textOf(r.keys("data.0.attributes"))+textOf(r.keys("included.ServiceRequest.0.attributes")))
		}
		return seen
	}
	s := start(t, learning, sandboxtest.WithClient("mine"))
	learned := replay(s)
	suggested := s.SuggestRole("mine")
	equal(t, "the role", suggested, `name: "mine"
endpoints:
  - endpoint: /claim/v1/claims
    methods: [GET]
  - endpoint: /claim/v1/claims/*
    methods: [GET, PATCH]
  - endpoint: /claim/v1/claims/*/activities
    methods: [POST]
  - endpoint: /claim/v1/claims/*/assign
    methods: [POST]
  - endpoint: /claim/v1/claims/*/service-requests
    methods: [GET]
  - endpoint: /common/v1/documents/*/content
    methods: [GET]
accessibleFields:
  Claim:
    view: [claimNumber, id, lossDate, state]
    edit: [description, lossType]
  Document:
    view: [contents, mimeType]
  Activity:
    view: [status]
    edit: [activityPattern]
  ServiceRequest:
    view: [claim, createTime, createUser, id, kind, progress, specialist, updateTime, updateUser]
permissions: [restcreateautomatedactivity]
`)
	enforcing := func(role string) *server {
		return start(t, withRoles(map[string]string{"mine": role}), sandboxtest.WithClient("mine", "mine"))
	}
	equal(t, "the calls under the suggested role", replay(enforcing(suggested)), learned)

	wholeFile := enforcing(suggested).service("mine").do("GET /documents/cc:201/content").body
	for at := range suggested { // take out each item of each list in turn
		if line := suggested[strings.LastIndexByte(suggested[:at], '\n')+1 : at]; !strings.HasSuffix(line, "[") && !strings.HasSuffix(line, ", ") {
			continue
		}
		end := at + strings.IndexAny(suggested[at:], ",]")
		smaller := enforcing(suggested[:at] + strings.TrimPrefix(suggested[end:], ", "))
		if textOf(replay(smaller)) == textOf(learned) && smaller.service("mine").do("GET /documents/cc:201/content").body == wholeFile {
			t.Errorf("the calls do not need %s, at byte %d", suggested[at:end], at)
		}
	}
}

func TestASuggestionIsTextWhateverTheClientsName(t *testing.T) {
	t.Parallel()
	const name = "x\"\npermissions: [restunmasktaxid] #\x1b"
	s := start(t, learning)
	s.claiming(object{"cid": name}).do("GET /claims/cc:101?fields=id").is("200")
	again := start(t, withRoles(map[string]string{"R": s.SuggestRole(name), "View": `accessibleFields: {Claim: {view: "*"}}`}))
	again.holding("R", "View").do("GET /claims/cc:101").is("200").has("insuredTaxId", "***-**-6789")

	s.Reset()
	s.anonymous().do("GET /sandbox/suggest?clientId=" + fullAccess).is("404").says("since the last reset")
}
