package e2e

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	subtyped = `{"discriminator":{"propertyName":"k"},"oneOf":[{"$ref":"#/components/schemas/A"},{"$ref":"#/components/schemas/B"}]}`
	subtypeA = `"A":{"properties":{"id":{"type":"string","readOnly":true},"k":` + plainText + `,"v":` + plainText +
		`,"onlyA":` + plainText + `,"made":{"type":"string","readOnly":true}}}`
	subtypeB = `"B":{"required":["onlyB"],"properties":{"id":{"type":"string","readOnly":true},"k":` + plainText +
		`,"v":{"type":"integer"},"onlyB":` + plainText + `,"made":` + plainText + `}}`
)

func TestABrokenConstraintIsNamedAndOnRequestRefused(t *testing.T) {
	t.Parallel()
	pot := potWith(`"colour":{"type":"string","enum":["red","blue"]},"code":{"type":"string","minLength":2,"maxLength":3,"pattern":"^[a-zé]+$"},` +
		`"size":{"type":"integer","minimum":1,"maximum":10},"ratio":{"type":"number","exclusiveMinimum":0},` +
		`"price":{"maximum":100,"properties":{"amount":{"type":"string"},"currency":{"type":"string"}}},` +
		`"tags":{"type":"array","minItems":1,"maxItems":2,"items":{"allOf":[{"type":"string"},{"maxLength":1}]}},` +
		`"either":{"oneOf":[{"type":"string","maxLength":1},{"type":"string","minLength":3}]},` +
		`"empty":{"type":"object","additionalProperties":false},"sub":` + subtyped)
	api := definitionsOf(potAPI(pot, subtypeA, subtypeB))
	strict := start(t, api, potRoles(), sandboxtest.WithStrict())
	refusing := start(t, api, potRoles(), sandboxtest.WithRefuse("constraint"), potData(`{"colour":"green"}`))
	for attributes, message := range map[string]string{
		`{"colour":"green"}`: "data.attributes.colour must be one of the enum values: red, blue",
		`{"code":"a"}`:       "code must have at least 2 characters (minLength)",
		`{"code":"abcd"}`:    "code must have at most 3 characters (maxLength)",
		`{"code":"AB"}`:      "code must match the pattern",
		`{"size":0}`:         "size must be at least 1 (minimum)",
		`{"size":11}`:        "size must be at most 10 (maximum)",
		`{"ratio":0}`:        "ratio must be more than 0",
		`{"price":{"amount":"100.01","currency":"usd"}}`: "price must be at most 100",
		`{"tags":[]}`:                   "tags must have at least 1 items (minItems)",
		`{"tags":["a","b","c"]}`:        "tags must have at most 2 items (maxItems)",
		`{"tags":["a","bb"]}`:           "tags[1] must have at most 1 characters",
		`{"either":"ab"}`:               "either must have at most 1 characters",
		`{"empty":{"x":1}}`:             "empty must be an empty object",
		`{"sub":{"k":"C"}}`:             "sub.k must be one of the subtypes: A, B",
		`{"sub":{"k":"A","onlyB":"b"}}`: "sub.onlyB belongs to another subtype",
		`{"sub":{"k":"B"}}`:             "sub.onlyB is required in this subtype",
	} {
		strict.holding("Owner").do("POST "+pots, attributes).is("201")
		calls := strict.Calls()
		equal(t, attributes, calls[len(calls)-1].Lenient, []string{"constraint"})
		refusing.holding("Owner").do("POST "+pots, attributes).is("400 strict").says(message, "constraint")
		refusing.holding("Owner").send("POST /rest/composite/v1/composite", compositeOf([]string{subrequest("patch /pot/v1/pots/p1", attributes)})).is("400 strict")
	}
	refusing.holding("Owner").do("POST "+pots, `{"colour":"red","code":"ééé","size":10,"ratio":0.1,"price":{"amount":"100.00","currency":"usd"},`+
		`"tags":["a"],"either":"abc","empty":{},"sub":{"k":"B","onlyB":"b"}}`).is("201")
	refusing.holding("Owner").do("GET "+pots+"/p1").has("colour", "green")
}

func TestQueryParametersAreConstraints(t *testing.T) {
	t.Parallel()
	api := bytes.Replace(potAPI(potWith(`"b":`+bankRef)), []byte(`"/pots":{"get":{`), []byte(`"/pots":{"get":{"parameters":[`+
		`{"name":"asOf","in":"query","required":true,"schema":{"type":"string","format":"date"}},`+
		`{"name":"depth","in":"query","schema":{"type":"array","items":{"type":"integer","maximum":3}}},`+
		`{"name":"ids","in":"query","style":"pipeDelimited","schema":{"type":"array","items":{"type":"integer"}}},`+
		`{"name":"all","in":"query","schema":{"type":"boolean"}}],`), 1)
	usual := start(t, definitionsOf(api), potRoles()).holding("Owner")
	refusing := start(t, definitionsOf(api), potRoles(), sandboxtest.WithRefuse("all")).holding("Owner")
	for query, message := range map[string]string{
		"":                           "asOf is a required query parameter",
		"?asOf=soon":                 "asOf must be",
		"?asOf=2026-01-01&depth=1,x": "depth[1] must be a whole number",
		"?asOf=2026-01-01&depth=4":   "depth[0] must be at most 3",
		"?asOf=2026-01-01&all=maybe": "all must be true or false",
	} {
		usual.do("GET " + pots + query).is("200")
		refusing.do("GET " + pots + query).is("400 strict").says(message)
	}
	refusing.do("GET " + pots + "?asOf=2026-01-01&depth=1,2&depth=3&all=true&ids=1|2&pageSize=5").is("200")
}

func TestTheStartWarnsOnceOfWhatIsNotEnforced(t *testing.T) {
	t.Parallel()
	pot := potWith(`"a":{"type":"integer","multipleOf":5},"b":{"type":"array","uniqueItems":true},"c":{"type":"string","pattern":"(?=x)"}`)
	s := start(t, definitionsOf(potAPI(pot)), potRoles(), sandboxtest.WithRefuse("all"))
	equal(t, "warnings", strings.Count(s.log.String(), "WARN"), 1)
	contains(t, s.log.String(), "multipleOf, uniqueItems", "(?=x)")
	s.holding("Owner").do("POST "+pots, `{"a":1,"b":[1,1],"c":"y"}`).is("201")
}

func TestTheChosenSubtypeDecidesTypesAndReadOnly(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct{ pot, before, after string }{
		"as the record": {subtyped, "", ""},
		"as a property": {potWith(`"sub":` + subtyped), `{"sub":`, "}"},
	} {
		t.Run(name, func(t *testing.T) {
			owner := start(t, definitionsOf(potAPI(test.pot, subtypeA, subtypeB)), potRoles()).holding("Owner")
			post := func(value string) *reply { return owner.do("POST "+pots, test.before+value+test.after) }
			post(`{"k":"B","v":3,"made":"m"}`).is("201").shows(`"v":3`)
			post(`{"k":"A","v":"s"}`).is("201").shows(`"v":"s"`)
			post(`{"k":"B","v":"s"}`).is("400 bad_input").says("v must be a whole number")
			post(`{"k":"A","v":3}`).is("400 bad_input").says("v must be a string")
			post(`{"k":"A","made":"m"}`).is("400 bad_input").says("made is read-only")
			post(`{"made":"m"}`).is("400 bad_input").says("made is read-only")
		})
	}
	owner := start(t, definitionsOf(potAPI(subtyped, subtypeA, subtypeB)), potRoles(), potData(`{"k":"B"}`)).holding("Owner")
	owner.do("PATCH "+pots+"/p1", `{"v":"s"}`).is("400 bad_input")
	owner.do("PATCH "+pots+"/p1", `{"v":4}`).is("200").has("v", "4")
}

func TestValidSchemasAndRequestsAreReadAsWritten(t *testing.T) {
	t.Parallel()
	const baseRef = `{"$ref":"#/components/schemas/Base"}`
	base := `"Base":` + potWith(`"name":`+plainText+`,"n":{"type":"integer"},"tags":{"type":"array","items":{"type":"string","nullable":true}},`+
		`"open":{"properties":{"a":`+plainText+`},"additionalProperties":true}`)
	for _, pot := range []string{`{"allOf":[` + baseRef + `,{"required":["name"]}]}`, `{"allOf":[` + baseRef + `],"required":["name"]}`} {
		s := start(t, definitionsOf(potAPI(pot, base)), potRoles(), potData(`{"n":1}`))
		contains(t, s.log.String(), "name is required; the record was loaded")
		owner := s.holding("Owner")
		owner.do("GET "+pots+"/p1").has("n", "1")
		owner.do("POST "+pots, `{}`).is("400 bad_input").says("name is required")
		owner.do("POST "+pots, `{"name":"n","n":1.5}`).is("400 bad_input")
		owner.do("POST "+pots, `{"name":"n","n":1e999999}`).is("400 bad_input")
		owner.do("POST "+pots, `{"name":"n","extra":1}`).is("400 bad_input")
		owner.do("POST "+pots, `{"name":"n","n":1.0,"tags":["a",null],"open":{"a":"1","extra":{"x":[1]}}}`).is("201").
			shows(`"n":1,`, `"tags":["a",null]`, `"open":{"a":"1","extra":{"x":[1]}}`)
	}
}

func TestADataFileThatNoLongerFitsItsSchemaLoadsWholeAndStaysProtected(t *testing.T) {
	t.Parallel()
	const value = `{"extra":[1,null],"iban":"DE89","name":{"odd":true},"taxId":"900-11-6789"}`
	pot := potWith(`"v":{"type":["object","string"],` + bankMembers + `},"sub":` + subtyped)
	s := start(t, definitionsOf(potAPI(pot, subtypeA, subtypeB)), potRoles(), potData(`{"v":`+value+`}`))
	contains(t, s.log.String(), "v.extra is not a known attribute")
	equal(t, "the owner's view", s.holding("Owner").do("GET "+pots+"/p1").json("v"), value)
	equal(t, "the public view", s.holding("Public").do("GET "+pots+"/p1").json("v"), `{"extra":[1,null],"name":{"odd":true},"taxId":"***-**-6789"}`)
	s.holding("Public").do("PATCH "+pots+"/p1", `{"v":{"name":"n"}}`).is("403 field_not_editable")

	s = start(t, definitionsOf(potAPI(pot, subtypeA, subtypeB)), potRoles(), potData(`{"sub":{"k":"B","v":"s"}}`))
	contains(t, s.log.String(), "sub.v must be a whole number")
	s.holding("Owner").do("GET "+pots+"/p1").has("sub.v", "s")
}

func TestTheMoreSpecificPartOfAnOperationWins(t *testing.T) {
	t.Parallel()
	const thing = `{"properties":{"data":{"properties":{"attributes":{"properties":{"id":{"type":"string"},"a":{"type":"string"}}}}}}}`
	const typed = `"x-gw-extensions":{"resourceType":"Thing"}`
	swaggerFile := `{"swagger":"2.0","basePath":"/rest/thing/v1","paths":{
		"/things":{"parameters":[{"name":"other","in":"body","schema":{"type":"string"}}],
			"post":{` + typed + `,"parameters":[{"name":"body","in":"body","schema":` + thing + `}],"responses":{"2XX":{},"201":{"schema":` + thing + `}}}},
		"/things/{id}.pdf":{"get":{` + typed + `,"responses":{"200":{}}}},
		"/things/{id}":{"get":{` + typed + `,"responses":{"200":{"schema":` + thing + `}}}}}}`
	withVariables := bytes.Replace(potAPI(potWith(`"b":`+bankRef)), []byte(`{"url":"/rest/pot/v1"}`),
		[]byte(`{"url":"https://{host}/{root}/pot/{version}","variables":{"host":{},"root":{"default":"rest"},"version":{"default":"v1"}}}`), 1)
	s := start(t, definitionsOf([]byte(swaggerFile), withVariables), potRoles())
	contains(t, s.log.String(), "/thing/v1/things/{id}.pdf")
	owner := s.holding("Owner")
	id := owner.do("POST /rest/thing/v1/things", `{"a":"1"}`).is("201").attr("id")
	owner.do("GET /rest/thing/v1/things/"+id).has("a", "1")
	owner.do("GET " + pots).is("200")
}

func TestLinkedFoldersOfDefinitionsAreFollowed(t *testing.T) {
	t.Parallel()
	folder, elsewhere := t.TempDir(), t.TempDir()
	writeFile(filepath.Join(elsewhere, "pot.json"), string(potAPI(potWith(`"b":`+bankRef))))
	must(0, os.Symlink(elsewhere, filepath.Join(folder, "linked")))
	summary, _ := must(sandbox.Config{DefinitionsDir: folder}.LoadDefinitions()).Summary()
	contains(t, summary, "/pot/v1")

	must(0, os.Symlink(folder, filepath.Join(elsewhere, "back")))
	_, err := sandbox.Config{DefinitionsDir: folder}.LoadDefinitions()
	contains(t, err.Error(), "back", "loop")
}

func TestAChildOfAClaimsPolicyCanBeIncluded(t *testing.T) {
	t.Parallel()
	const data = `{"properties":{"attributes":{"properties":{"id":{"type":"string"},"form":{"type":"string"}}}}}`
	const typed = `"x-gw-extensions":{"resourceType":"Endorsement"}`
	var api object
	must(0, json.Unmarshal(claimAPIWith(func(func(string) object) {}), &api))
	api["paths"].(object)["/claims/{claimId}/policy/endorsements"] = json.RawMessage(`{
		"get":{` + typed + `,"responses":{"200":{"schema":{"properties":{"data":{"type":"array","items":` + data + `}}}}}},
		"post":{` + typed + `,"parameters":[{"name":"b","in":"body","schema":{"properties":{"data":` + data + `}}}],
			"responses":{"201":{"schema":{"properties":{"data":` + data + `}}}}}}`)
	owner := start(t, definitionsOf(must(json.Marshal(api))), potRoles()).holding("Owner")
	owner.do("POST "+claimsPath+"/cc:101/policy/endorsements", `{"form":"E-1"}`).is("201")
	included := owner.do("GET " + claimsPath + "/cc:101/policy?include=endorsements").is("200")
	equal(t, "included", included.each("included.Endorsement", "attributes.form"), []string{"E-1"})
	equal(t, "on another claim of the policy", owner.do("GET "+claimsPath+"/cc:102/policy?include=endorsements").text("data.related.endorsements.count"), "0")
}
