package e2e

import (
	"fmt"
	"log/slog"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// drawDefinitions returns up to three APIs that share four types, as collections and as singletons, below each other and below
// the built-in roots.
func drawDefinitions(r *rapid.T) fstest.MapFS {
	types := []string{"Mast", "Sail", "Rope", "Knot"}
	references := map[string][]string{}
	for _, name := range types {
		references[name] = rapid.SliceOfNDistinct(rapid.SampledFrom(append(types, "Policy", "Account")), 0, 2, rapid.ID).Draw(r, "references")
	}
	files := fstest.MapFS{}
	for api := range rapid.IntRange(1, 3).Draw(r, "APIs") {
		swagger := rig.NewSwagger(fmt.Sprintf("/yard%d/v1", api))
		for _, name := range types {
			properties := object{"label": rig.Text(object{}), "policyNumber": rig.Text(object{})}
			for _, target := range references[name] {
				properties[strings.ToLower(target)] = rig.Reference(target)
			}
			swagger.Type(name, properties)
		}
		for range rapid.IntRange(1, 3).Draw(r, "branches") {
			path := rapid.SampledFrom([]string{"", "", "/claims/{c}", "/claims/{c}/policy", "/policies/{p}", "/accounts/{a}"}).Draw(r, "root")
			for depth := range rapid.IntRange(1, 3).Draw(r, "depth") {
				name := rapid.SampledFrom(types).Draw(r, "type")
				path += "/" + strings.ToLower(name)
				if rapid.IntRange(0, 2).Draw(r, "singleton") > 0 {
					swagger.Collection(path+"s", name, "get", "post")
					path += fmt.Sprintf("s/{id%d}", depth)
				}
				swagger.Element(path, name)
			}
		}
		files[fmt.Sprintf("yard%d.json", api)] = &fstest.MapFile{Data: swagger.JSON()}
	}
	return files
}

func TestGeneratedAndExportedDataLoadsInAnyOrder(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(r *rapid.T) {
		definitions := must(sandbox.LoadDefinitions(drawDefinitions(r), sandbox.DefinitionOptions{}))
		loadAndExport := func(what, data string) string {
			config := sandbox.Config{Offline: true, Definitions: definitions, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}
			config.Data = []byte(shuffled(data, rapid.Uint64().Draw(r, "order")))
			server, err := sandbox.New(config)
			if err != nil {
				r.Fatalf("%s does not load: %v", what, err)
			}
			export := httptest.NewRecorder()
			server.ServeHTTP(export, httptest.NewRequestWithContext(t.Context(), "GET", "http://localhost/sandbox/data", nil))
			equal(r, "the status of the export", export.Code, 200)
			return export.Body.String()
		}
		generated := generatedData(definitions, 1, rapid.Int64().Draw(r, "seed"))
		exported := loadAndExport("the generated data", generated)
		for _, value := range regexp.MustCompile(`"id":"gen:[^"]*"|"label":"[^"]*"`).FindAllString(generated, -1) {
			if !strings.Contains(exported, value) {
				r.Fatalf("the export lacks %s", value)
			}
		}
		equal(r, "the second export", sortedLines(loadAndExport("the export", exported)), sortedLines(exported))
	})
}

func TestASingletonMayComeAfterItsChild(t *testing.T) {
	t.Parallel()
	yard := rig.NewSwagger("/yard/v1").Type("Mast", object{}).Type("Rope", object{}).
		Type("Sail", object{"label": rig.Text(object{}), "createTime": object{"type": "string", "format": "date-time", "readOnly": true}}).
		Collection("/policies/{p}/masts", "Mast", "get").Element("/masts/{m}", "Mast").Element("/masts/{m}/sail", "Sail").
		Collection("/masts/{m}/sail/ropes", "Rope", "get")
	const data = `
policies: [{id: "pc:1", policyNumber: A}]
records:
  - {path: /yard/v1/masts/m/sail/ropes, attributes: {id: r}}
  - {path: /yard/v1/masts/m/sail, attributes: {label: main, createTime: 2020-02-02}}
  - {path: "/yard/v1/policies/pc:1/masts", attributes: {id: m}}`
	all := start(t, definitionsOf(yard.JSON()), withRoles(tenantRoles), sandboxtest.WithData(data)).holding("All")
	all.do("GET /rest/yard/v1/masts/m/sail").has("label", "main", "createTime", "2020-02-02T00:00:00.000Z")
	all.do("GET /rest/yard/v1/masts/m/sail/ropes").lists("r")
}

// unverifiedPolicyAPI has children below unverified policies, as a ClaimCenter has.
func unverifiedPolicyAPI() sandboxtest.Option {
	return definitionsOf(rig.NewSwagger("/claim/v1").Type("UnverifiedPolicy", object{"policyNumber": rig.Text(object{})}).Type("Rider", object{}).
		Collection("/unverified-policies", "UnverifiedPolicy", "post").Element("/unverified-policies/{p}", "UnverifiedPolicy").
		Collection("/unverified-policies/{p}/riders", "Rider", "get", "post").JSON())
}

func TestOnlyAnUnverifiedPolicyGetsTheChildrenOfThatPath(t *testing.T) {
	t.Parallel()
	config := sandbox.Config{Offline: true, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}
	unverifiedPolicyAPI()(&config)
	generated := generatedData(config.Definitions, 1, 1)
	parents := regexp.MustCompile(`unverified-policies/([^/"]+)/riders`).FindAllStringSubmatch(generated, -1)
	equal(t, "there are riders", len(parents) > 0, true)
	for _, parent := range parents {
		equal(t, "the parent", parent[1], "pc:5")
	}
	config.Data = []byte(strings.ReplaceAll(generated, "pc:5/riders", "pc:1/riders"))
	_, err := sandbox.New(config)
	contains(t, fmt.Sprint(err), `Policy "pc:1"`, "/claim/v1/unverified-policies/pc:1/riders")
}

func TestAClaimKeepsItsPolicyWhenTwoHaveItsNumber(t *testing.T) {
	t.Parallel()
	s := start(t)
	all := s.holding(fullAccess)
	for range 2 {
		all.do("POST /unverified-policies", `{"policyNumber":"UV-2","policyType":{"code":"PersonalAuto"}}`).is("201")
		all.do("POST /claims", `{"policyNumber":"UV-2","lossDate":"2025-03-04"}`).is("201")
	}
	for seed := range uint64(4) {
		restarted := start(t, sandboxtest.WithData(shuffled(s.Export(), seed)))
		equal(t, "the records", sortedLines(restarted.Export()), sortedLines(s.Export()))
	}
}

func TestAnArgumentOfAnotherTypeIsConverted(t *testing.T) {
	t.Parallel()
	typed := func(kind, format string) object { return object{"type": kind, "format": format} }
	jobs := rig.NewSwagger("/job/v1").
		Type("Job", object{"starts": typed("string", "date-time"), "ends": typed("string", "date"), "size": typed("number", ""),
			"code": typed("string", ""), "count": typed("integer", "")}).
		Type("Submission", object{"starts": typed("string", "date"), "ends": typed("string", "date-time"), "size": typed("integer", ""),
			"code": typed("integer", ""), "count": typed("string", "")}).
		Collection("/jobs", "Job", "get").Element("/jobs/{j}", "Job").Maker("/submissions", "Submission", "Job")
	s := start(t, definitionsOf(jobs.JSON()), withRoles(map[string]string{
		"All": tenantRoles["All"], "Viewer": everywhere(`{"*": {view: "*"}}`),
	}))
	contains(t, s.log.String(), "Job.count in POST /job/v1/submissions", "Job.ends in")
	lacks(t, s.log.String(), "Job.starts", "Job.size", "Job.code")

	const submission = `{"starts":"2027-01-01","ends":"2027-02-01T23:30:00-02:00","size":3,"code":7,"count":"12"}`
	s.holding("All").do("POST /rest/job/v1/submissions", submission).is("201").
		has("starts", "2027-01-01T00:00:00.000Z", "ends", "2027-02-02", "size", "3", "code", "7", "count", "12")
	lost := s.holding("All").do("POST /rest/job/v1/submissions", `{"count":"many"}`).is("201").has("count", "")
	contains(t, textOf(lost.logLine()["ignored"]), "count")
	withoutEdit := s.holding("Viewer").do("POST /rest/job/v1/submissions", submission).is("201").has("starts", "")
	contains(t, textOf(withoutEdit.logLine()["ignored"]), "starts, which the caller may not edit")
}

func TestASummaryShowsTheStartOfWhatTheCallerMayView(t *testing.T) {
	t.Parallel()
	summary := object{"type": "string", "readOnly": true, "maxLength": 5, "x-gw-extensions": object{"filterable": true}}
	memos := rig.NewSwagger("/memo/v1").
		Type("Memo", object{"body": rig.Text(object{"defaultViews": []string{"detail"}}), "bodySummary": summary}).
		Collection("/memos", "Memo", "get", "post").Element("/memos/{m}", "Memo")
	s := start(t, definitionsOf(memos.JSON()), withRoles(map[string]string{
		"All": tenantRoles["All"], "Summary": everywhere(`{Memo: {view: [bodySummary]}}`), "Body": everywhere(`{Memo: {view: [body]}}`),
	}), sandboxtest.WithData(`records: [{path: /memo/v1/memos, attributes: {id: old, body: first, bodySummary: given}}]`))
	s.holding("All").do("POST /rest/memo/v1/memos", `{"body":"größere Schäden"}`).is("201").has("bodySummary", "größe")
	summaries := func(role, query string) string {
		return strings.Join(s.holding(role).do("GET /rest/memo/v1/memos"+query).is("200").each("data", "attributes.bodySummary"), ",")
	}
	equal(t, "with both fields", summaries("All", ""), "given,größe")
	equal(t, "without the body", summaries("Summary", ""), "given,")
	equal(t, "a filter without the body", summaries("Summary", "?filter=bodySummary:sw:gr"), "")
	equal(t, "without the summary", summaries("Body", ""), ",")
	s.holding("All").do("PATCH /rest/memo/v1/memos/old", `{"body":"second"}`).is("200").has("bodySummary", "secon")
}

func TestAnEffectThatBecomesInvalidIsA400(t *testing.T) {
	t.Parallel()
	pots := rig.NewSwagger("/pot/v1").Type("Pot", object{"d": object{"type": "string", "format": "date"}}).Collection("/pots", "Pot", "get", "post")
	effect := sandbox.Effect{Call: "POST /pot/v1/pots", Set: object{"d": "2025-01-0{sequence}"}}
	s := start(t, definitionsOf(pots.JSON()), withRoles(tenantRoles), sandboxtest.WithEffects(effect))
	contains(t, s.log.String(), "when {sequence} is 10")
	for range 9 {
		s.holding("All").do("POST /rest/pot/v1/pots", `{}`).is("201")
	}
	s.holding("All").do("POST /rest/pot/v1/pots", `{}`).is("400 bad_input").says("effect", "for d ")
	equal(t, "the pots", len(s.holding("All").do("GET /rest/pot/v1/pots").ids()), 9)
}

func TestAListLinksToRecordsThatHaveNoIDAttribute(t *testing.T) {
	t.Parallel()
	text := rig.NewSwagger("/pot/v1").Type("Pot", object{"a": rig.Text(object{}), "b": rig.Text(object{})}).
		Collection("/pots", "Pot", "get", "post").Element("/pots/{p}", "Pot").JSON()
	withoutID := strings.ReplaceAll(string(text), `"id": {`, `"serial": {`)
	s := start(t, definitionsOf([]byte(withoutID)), withRoles(map[string]string{
		"All": tenantRoles["All"], "Some": everywhere(`{Pot: {view: [a]}}`),
	}))
	created := s.holding("All").do("POST /rest/pot/v1/pots", `{"a":"x"}`).is("201").text("data.links.self.href")
	equal(t, "the link", s.holding("All").do("GET /rest/pot/v1/pots").text("data.0.links.self.href"), created)
	equal(t, "the link for a narrower role", s.holding("Some").do("GET /rest/pot/v1/pots").text("data.0.links.self.href"), "")
}

func TestAGeneratedRecordRepeatsTheValuesAboveIt(t *testing.T) {
	t.Parallel()
	product := object{"type": "object", "properties": object{"id": rig.Text(nil), "displayName": rig.Text(nil), "type": rig.Text(nil)}}
	shared := func(more object) object {
		for _, name := range []string{"policyNumber", "accountNumber", "region", "description"} {
			more[name] = rig.Text(object{})
		}
		more["product"] = product
		return more
	}
	jobs := rig.NewSwagger("/job/v1").
		Type("Job", shared(object{"policy": rig.Reference("Policy"), "agency": rig.Reference("Organization")})).Type("Line", shared(object{})).
		Collection("/jobs", "Job", "get", "post").Element("/jobs/{j}", "Job").Collection("/policies/{p}/jobs", "Job", "get").
		Collection("/jobs/{j}/lines", "Line", "get")
	config := sandbox.Config{Logger: slog.New(slog.DiscardHandler)}
	definitionsOf(jobs.JSON())(&config)
	all := startTenant(t, config.Definitions, sandboxtest.WithData(generatedData(config.Definitions, 5, 1))).holding("All")
	ids := all.do("GET /rest/job/v1/jobs?pageSize=100").ids()
	equal(t, "there are jobs", len(ids) > 10, true)
	for _, id := range ids {
		job := all.do("GET /rest/job/v1/jobs/" + id)
		policy := all.do("GET /policies/" + job.attr("policy.id")).is("200")
		job.has("policyNumber", policy.attr("policyNumber"), "accountNumber", policy.attr("accountNumber"))
		for _, line := range all.do("GET /rest/job/v1/jobs/" + id + "/lines").parsed.(object)["data"].([]any) {
			for _, name := range []string{"policyNumber", "region", "product.id"} {
				if job.attr(name) != "" {
					equal(t, name, textOf(dig(line, "attributes."+name)), job.attr(name))
				}
			}
		}
		if job.attr("product.type") != "" {
			job.has("product.type", "Product")
			contains(t, job.attr("product.displayName"), " product")
		}
		if job.attr("agency.id") != "" {
			job.has("agency.type", "Organization")
		}
	}
}
