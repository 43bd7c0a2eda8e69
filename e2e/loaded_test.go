package e2e

import (
	"os"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func definitionsIn(folder string, assumePublic bool) func() *sandbox.Definitions {
	return sync.OnceValue(func() *sandbox.Definitions {
		files := os.DirFS("testdata/definitions/" + folder)
		definitions := must(sandbox.LoadDefinitions(files, sandbox.DefinitionOptions{AssumePublic: assumePublic}))
		shareRoutesOf(definitions)
		return definitions
	})
}

var (
	swagger = definitionsIn("swagger", false)
	openAPI = definitionsIn("openapi", false)
)

func definitionsOf(texts ...[]byte) sandboxtest.Option {
	files := fstest.MapFS{}
	for i, text := range texts {
		files[string(rune('a'+i))] = &fstest.MapFile{Data: text}
	}
	return sandboxtest.WithDefinitions(must(sandbox.LoadDefinitions(files, sandbox.DefinitionOptions{})))
}

func everywhere(fields string) string {
	return `{endpoints: [{endpoint: /**, methods: "*"}], accessibleFields: ` + fields + `}`
}

var tenantRoles = map[string]string{
	"All":    everywhere(`{"*": {view: "*", edit: "*"}}`),
	"Public": everywhere(`{"*": {view: "*public", edit: "*public"}}`),
	"Levels": everywhere(`{"*": {view: ["*public", "*internal", "*sensitive"], edit: ["*public", "*internal", "*sensitive"]}}`),
	"Photos": everywhere(`{KitePhoto: {view: "*", edit: [name]}, ClaimDocument: {view: [id, name], edit: [name, status, type]}, Kite: {view: "*"}}`),
}

func startTenant(t *testing.T, definitions *sandbox.Definitions, options ...sandboxtest.Option) *server {
	t.Helper()
	return start(t, append(options, sandboxtest.WithDefinitions(definitions), withRoles(tenantRoles))...)
}

// inBothForms runs a test on the same APIs as Swagger 2 and as OpenAPI 3, with a caller who may do everything.
func inBothForms(t *testing.T, test func(t *testing.T, s *server, all caller)) {
	t.Parallel()
	for name, definitions := range map[string]func() *sandbox.Definitions{"swagger": swagger, "openapi": openAPI} {
		t.Run(name, func(t *testing.T) {
			s := startTenant(t, definitions())
			test(t, s, s.holding("All"))
		})
	}
}

const (
	kites     = "/rest/kite/v1"
	plainKite = `{"tag":"k","frame":{"code":"bamboo"}}`
)

// made creates a record, and returns its path.
func (c caller) made(collection, attributes string) string {
	c.t.Helper()
	return collection + "/" + c.do("POST "+collection, attributes).is("201").attr("id")
}

func (c caller) madeKite(attributes string) (hangar, kite string) {
	c.t.Helper()
	hangar = c.made(kites+"/hangars", `{"name":"North"}`)
	return hangar, c.made(hangar+"/kites", attributes)
}

func lastID(path string) string { return path[strings.LastIndexByte(path, '/')+1:] }

func TestLoadedCollectionsAndElements(t *testing.T) {
	inBothForms(t, func(t *testing.T, s *server, all caller) {
		hangar, kite := all.madeKite(and(plainKite, `"span":"9.50","story":"Long","ribbons":["red"]`))
		second := all.do("POST "+hangar+"/kites", and(plainKite, `"span":"10"`)).is("201")
		equal(t, "Location", "/rest"+second.header.Get("Location"), hangar+"/kites/"+second.attr("id"))
		read := all.do("GET "+kite+"?asOfDate=2025-01-01").is("200").has("hangar.id", lastID(hangar), "createUser.id", "")

		for query, want := range map[string]string{
			kite: "story", kite + "?fields=*summary": "", kite + "?fields=*all": "ribbons story", kite + "?fields=*summary,ribbons": "ribbons",
			hangar + "/kites?x": "", hangar + "/kites?fields=*detail": "story",
		} {
			body := all.do("GET " + strings.TrimSuffix(query, "?x")).is("200").body
			for _, name := range []string{"ribbons", "story"} {
				equal(t, query+" has "+name, strings.Contains(body, `"`+name+`"`), strings.Contains(want, name))
			}
		}
		equal(t, "a flat list, sorted", all.do("GET "+kites+"/kites?sort=-span").ids(), []string{second.attr("id"), lastID(kite)})
		equal(t, "a filter", all.do("GET "+kites+"/kites?filter=span:lt:10").ids(), []string{lastID(kite)})
		all.do("GET " + kites + "/kites?filter=story:eq:Long").is("400 bad_input").says("does not allow a filter")
		all.do("GET " + kites + "/kites?sort=state").is("400 bad_input").says("does not allow a sort")
		all.do("GET " + hangar + "?asOfDate=2025-01-01").is("400 bad_input")
		all.do("GET " + strings.TrimPrefix(kite, kites)).is("404 not_found")
		all.do("GET /pc" + kite).is("200")
		equal(t, "included", all.do("GET "+hangar+"?include=kites,fees").text("included.HangarKite.0.links.self.href"), strings.TrimPrefix(kite, "/rest"))

		all.do("PATCH "+kite, `{"title":"T"}`).is("200")
		all.with("GW-Checksum", read.text("data.checksum")).do("PATCH "+kite, `{}`).is("409 checksum_conflict")
		all.do("GET " + all.made(kites+"/hangars", `{"name":"South"}`) + "/kites/" + lastID(kite)).is("404 not_found")
		all.do("POST "+hangar+"/memos", `{"text":"m"}`).is("201").has("createUser.id", "default_data:serviceuser")

		strand := all.made(all.made(all.made(kite+"/rigging/spars", `{"material":{"code":"ash"}}`)+"/knots", `{"name":"n"}`)+"/strands", `{}`)
		all.do("GET " + strand).is("200")
		all.do("DELETE " + kite).is("204")
		all.do("GET " + strand).is("404 not_found")
		s.user("ray").do("GET " + hangar).is("403 endpoint_not_allowed")
	})
}

func TestLoadedSingletonsActionsAndTheRest(t *testing.T) {
	inBothForms(t, func(t *testing.T, s *server, all caller) {
		_, kite := all.madeKite(plainKite)
		equal(t, "an empty singleton", all.do("GET "+kite+"/rigging").is("200").keys("data.attributes"), nil)
		all.do("PATCH "+kite+"/rigging", `{"bridle":"b"}`).is("200")
		spar := all.made(kite+"/rigging/spars", `{"material":{"code":"ash"}}`)
		all.do("PATCH "+kite+"/sails/BoxSail", `{"cells":2}`).is("200").has("cells", "2")
		all.do("GET "+kite+"/rigging").has("bridle", "b")
		all.do("DELETE " + kite + "/rigging").is("204")
		all.do("GET "+kite+"/rigging").is("200").has("bridle", "")
		all.do("GET " + spar).is("404 not_found")
		all.do("GET " + kites + "/hangars/x/kites/y/rigging").is("404 not_found")

		before := all.do("GET " + kite)
		launched := all.do("POST " + kite + "/launch").is("200")
		equal(t, "the attributes", dig(launched.parsed, "data.attributes"), dig(before.parsed, "data.attributes"))
		equal(t, "the same checksum", launched.text("data.checksum") == before.text("data.checksum"), false)
		calls := s.Calls()
		contains(t, asJSON(calls[len(calls)-1].Steps), "No business rule ran", "updateUser is set to serviceuser")
		all.do("POST " + kite + "/land").is("200")
		all.do("POST " + kite + "/hand-over").is("400 bad_input").says("is empty")
		all.do("POST "+kite+"/hand-over", `{}`).is("400 bad_input").says("flyerId is required")
		all.do("POST "+kite+"/hand-over", `{"flyerId":"f"}`).is("200")
		equal(t, "another type's answer", all.do("POST "+kite+"/inspect").is("200").keys("data.attributes"), nil)
		all.do("POST " + kite + "/scrap").is("204")
		all.do("GET " + kite).is("200")

		launch := `{"kite":{"id":"` + lastID(kite) + `"},"launchDate":"2025-01-01"}`
		flight := all.do("POST "+kites+"/launches", launch).is("201").has("kite.id", lastID(kite), "launchDate", "")
		s.holding("Photos").do("POST "+kites+"/launches", launch).is("403 field_not_editable")
		all.do("POST "+kites+"/launches", `{"kite":{"id":"x"},"launchDate":"2025-01-01"}`).is("400 bad_input")
		all.do("POST "+kite+"/fly", `{"reason":"r"}`).is("201").has("kite.id", lastID(kite))
		all.do("POST " + kite + "/fly-again").is("200")
		equal(t, "flights", all.do("GET "+kites+"/flights").text("count"), "3")
		all.do("POST /rest"+flight.header.Get("Location")+"/approve", `{"height":3}`).is("200").has("height", "")

		for _, call := range []string{"POST /search/kites", "GET /graph-schema"} {
			call = strings.Replace(call, " ", " "+kites, 1)
			all.send(call, "").is("501 not_served")
			s.holding().send(call, "").is("403 endpoint_not_allowed")
			s.anonymous().send(call, "").is("401 credentials_missing")
		}
	})
}

func TestLoadedUploads(t *testing.T) {
	inBothForms(t, func(_ *testing.T, s *server, all caller) {
		_, kite := all.madeKite(plainKite)
		narrow := s.holding("Photos")
		for _, collection := range []string{kite + "/photos", "/rest/claim/v1/claims/cc:101/documents"} {
			metadata := map[bool]string{true: `{"name":"p"}`, false: letter}[strings.HasSuffix(collection, "photos")]
			narrow.upload("POST "+collection, metadataPart(and(metadata, `"mimeType":"a/b"`)), contentPart("x")).is("403 field_not_editable")
			element := collection + "/" + narrow.upload("POST "+collection, metadataPart(metadata), contentPart("hi")).is("201").attr("id")
			narrow.do("GET "+element+"/content").is("200").has("contents", "")
			all.do("GET "+element+"/content").is("200").has("contents", encode("hi"))
			all.upload("PATCH "+element, contentPart("new")).is("200").has("contents", "")
			all.do("GET "+element+"/content").has("contents", encode("new"))
			all.do("PATCH "+element, `{"contents":"eA=="}`).is("400 bad_input")
		}
	})
}

func TestWritesOnLoadedRoutesAreChecked(t *testing.T) {
	inBothForms(t, func(t *testing.T, _ *server, all caller) {
		_, kite := all.madeKite(and(plainKite, `"tail":{"length":"1","fabric":{"code":"silk"}}`))
		for attributes, cause := range map[string]string{
			`{"titel":"x"}`: `did you mean "title"`, `{"lineCount":"3"}`: "whole number", `{"state":{"code":"x"}}`: "read-only",
			`{"tag":"other"}`: "cannot change", `{"foldable":null}`: "cannot be null", `{"threadCount":"1.5"}`: "whole number",
			`{"tail":{}}`: "tail.length is required", `{"tail":{"length":"1","id":"x"}}`: "tail.id is read-only",
			`{"tail":{"length":"1","fabric":{"code":"wool"}}}`: "tail.fabric cannot change", `{"tassels":[{"label":3}]}`: "tassels[0].label",
			`{"properties":{"a":{"parts":{"b":{"x":1}}}}}`: "properties.a.parts.b.x", `{"price":{"amount":"1"}}`: "currency is required",
			`{"twin":{"id":"none"}}`: "does not name any HangarKite", `{"extras":3}`: "must be an object", `{"relatedTo":{"id":"x"}}`: "type is required",
		} {
			all.do("PATCH "+kite, attributes).is("400 bad_input").says(cause)
		}
		all.do("PATCH "+kite, `{"tag":"k","colour":null,"tail":{"length":"2"},"price":{"amount":"-1.5","currency":"eur"},"extras":{"a":[1,null]},
			"anything":{"id":"u1","type":"Unicorn","displayName":"U"},"type":{"code":"any"},"properties":{"<a>":{"choice":{"code":"c"}}}}`).is("200").
			has("tail.fabric.code", "silk", "price.currency", "eur", "extras.a.0", "1", "anything.displayName", "U", "properties.<a>.choice.name", "c")

		all.do("POST "+kites+"/hangars", `{"name":"n","id":"mine"}`).is("400 bad_input").says("read-only")
		all.do("POST "+kites+"/flyers", `{}`).is("400 bad_input").says("flyerSubtype is required")
		all.do("POST "+kites+"/flyers", `{"flyerSubtype":"Club","site":{"country":"FR","CEDEX":"1"}}`).is("201")
		const oddment = `{"$tag":"t","a-b":"1","a.b":"2","grid":[[1],[]],"größe":"g","inline":{"x":"y"},"labels":{"k":"v"},"untyped":[true],"weight":1.5}`
		contains(t, all.do("POST "+kites+"/oddments", oddment).is("201").body, `"a.b":"2","grid":[[1],[]],"größe":"g"`, `"untyped":[true],"weight":1.5`)
	})
}

func TestAConfiguredTypelistClosesALoadedOne(t *testing.T) {
	t.Parallel()
	all := startTenant(t, swagger(), func(c *sandbox.Config) {
		c.Typelists = map[string][]domain.Typekey{"KiteColour": {{Code: "red", Name: "Red"}}, "Country": {{Code: "FR"}}}
	}).holding("All")
	_, kite := all.madeKite(plainKite)
	all.do("PATCH "+kite, `{"colour":{"code":"red"},"origin":"FR"}`).is("200").has("colour.name", "Red")
	all.do("PATCH "+kite, `{"colour":{"code":"blue"}}`).is("400 bad_input")
	all.do("PATCH "+kite, `{"origin":"XX"}`).is("400 bad_input")
}

func TestSecurityLevelsOfLoadedFields(t *testing.T) {
	t.Parallel()
	const protected = `"remark":"r","ownerTaxId":"o","secretKnot":"s","tail":{"length":"1","cost":{"amount":"1","currency":"usd"}}`
	sees := func(s *server, role string) string {
		_, kite := s.holding("All").madeKite(and(plainKite, protected))
		r := s.holding(role).do("GET " + kite).is("200")
		return r.attr("tag") + r.attr("remark") + r.attr("ownerTaxId") + r.attr("secretKnot") + r.attr("tail.cost.amount")
	}
	s := startTenant(t, swagger())
	equal(t, "Swagger 2", []string{sees(s, "All"), sees(s, "Levels"), sees(s, "Public"), sees(s, "Photos")}, []string{"kros1", "kro1", "k", ""})
	_, kite := s.holding("All").madeKite(and(plainKite, protected))
	s.holding("Public").do("PATCH "+kite, `{"tail":{"length":"2"}}`).is("200")
	s.holding("All").do("GET "+kite).has("tail.length", "2", "tail.cost.amount", "1")
	s.holding("All").do("PATCH "+kite, `{"tail":{"length":"3"}}`).has("tail.cost.amount", "")
	const blueprint = `{"serial":"s","vane":{"code":"v"},"zenith":"z"}`
	s.holding("Public").do("POST "+kites+"/blueprints", blueprint).is("201")
	s.holding("Public").do("POST "+kites+"/blueprints", and(blueprint, `"quill":"q"`)).is("403 field_not_editable")
	s.holding("Public").do("GET " + kites + "/hangars?sort=rent").is("403 field_not_viewable")

	s = startTenant(t, openAPI())
	equal(t, "OpenAPI 3", []string{sees(s, "All"), sees(s, "Levels")}, []string{"kros1", ""})
	contains(t, s.log.String(), "grant no fields in /claim/v1", "swagger.json", "--assume-public")
	contains(t, asJSON(s.Explain(sandboxtest.ExplainRequest{User: "ray", Method: "GET", Path: "/claims"}).Hints), "swagger.json", "--assume-public")
	equal(t, "assumed public", sees(startTenant(t, definitionsIn("openapi", true)()), "Public"), "kros1")
	equal(t, "both forms", sees(startTenant(t, definitionsIn("", false)()), "Public"), "k")
}

func TestPartsDataFaultsAndLearningOnLoadedRoutes(t *testing.T) {
	t.Parallel()
	s := startTenant(t, swagger(), learning, sandboxtest.WithClient("mine"), sandboxtest.WithData(`
records:
  - {path: /kite/v1/hangars/h/kites/k/rigging/spars, attributes: {id: s, material: ash}}
  - {path: /kite/v1/hangars/h/kites/k/rigging, attributes: {bridle: b, answers: {}}}
  - {path: /kite/v1/hangars/h/kites, attributes: {id: k, tag: 007, frame: f, lastFee: fee, state: up}}
  - {path: /kite/v1/hangars/h/fees, attributes: {id: fee, amount: {amount: 3, currency: usd}}}
  - {path: /kite/v1/hangars, attributes: {id: h, name: North}}
`))
	all := s.holding("All")
	const kite = kites + "/hangars/h/kites/k"
	all.do("GET "+kite).has("tag", "007", "lastFee.type", "Fee", "state.code", "up")
	all.do("GET "+kite+"/rigging").has("bridle", "b")
	all.do("GET " + kite + "/rigging/spars").lists("s")
	all.do("GET " + kites + "/hangars/h/refunds").lists("")

	created := all.send("POST "+kites+"/hangars", including(`{"name":"n"}`, "HangarKite", entry("post /kite/v1/hangars/this/kites", plainKite))).is("201")
	equal(t, "its kites", all.do("GET "+kites+"/hangars/"+created.attr("id")+"/kites").text("count"), "1")
	spar := func(kite string) string {
		return entry("post /kite/v1/hangars/h/kites/"+kite+"/rigging/spars", `{"material":{"code":"m"}}`)
	}
	all.send("PATCH "+kite+"/rigging", including(`{}`, "Spar", spar("k"))).is("200")
	all.send("PATCH "+kite+"/rigging", including(`{}`, "Spar", spar(lastID(all.made(kites+"/hangars/h/kites", plainKite))))).is("400 bad_input")
	all.composite([]string{subrequest("POST /kite/v1/hangars", `{"name":"lost"}`), subrequest("POST /kite/v1/search/kites", "")}).is("400 not_served")
	all.do("GET " + kites + "/hangars?filter=name:eq:lost").lists("")

	s.AddFault(sandboxtest.Fault{Path: "/kite/v1/hangars/*", Status: 503, Times: 1})
	all.do("GET " + kites + "/hangars/h").is("503 fault_injected")

	const oddment = `{"$tag":"t","a.b":"2","größe":"g"}`
	s.service("mine").do("POST "+kites+"/oddments", oddment).is("201")
	s.service("mine").do("POST " + kite + "/inspect").is("200")
	enforcing := start(t, sandboxtest.WithDefinitions(swagger()), withRoles(map[string]string{"Learned": s.SuggestRole("mine")}))
	enforcing.holding("Learned").do("POST "+kites+"/oddments", oddment).is("201").has("größe", "g")
	lacks(t, enforcing.log.String(), "WARN")
}

func TestLoadedDefinitionsAreOfferedWithoutTheTenant(t *testing.T) {
	inBothForms(t, func(t *testing.T, s *server, _ caller) {
		apis := s.anonymous().do("GET /rest/apis").is("200")
		equal(t, "the APIs", len(apis.parsed.(object)), 7)
		served := s.anonymous().do("GET /rest" + apis.text("/kite/v1.docs")).is("200")
		lacks(t, served.body, "tenant.example", "basicAuth", `"schemes"`)
		contains(t, served.body, `"/rest/kite/v1"`, `"tokenUrl": "`+strings.TrimPrefix(s.TokenURL, s.URL), "/hangars/{hangarId}")
		contains(t, s.log.String(), "definitions loaded for /claim/v1, /common/v1, /kite/v1: ", "3 not served")
		lacks(t, s.log.String(), "not understood", "built-in")
		contains(t, s.log.String(), "(1 in all;", `type \"Kite\"`) // a schema's name is not a type
	})
}
