package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestSuRunsTheExampleFlowWithEffects(t *testing.T) {
	t.Parallel()
	const boats = "/rest/boat/v1/boats"
	config := must(sandbox.LoadConfig("../docs/examples/boats.yaml"))
	s := start(t, sandboxtest.WithConfig(config), sandboxtest.WithDefinitions(must(config.LoadDefinitions())), sandboxtest.WithRefuse("all"))
	su := s.basic("su", secret)

	created := su.do("POST "+boats, `{"name":"Tern"}`).is("201").has("hullNumber", "H-1", "state", "moored")
	equal(t, "registeredAt is now", time.Since(must(time.Parse(time.RFC3339, created.attr("registeredAt")))).Abs() < time.Hour, true)
	su.do("POST "+boats, `{"name":"Gull"}`).has("hullNumber", "H-2")
	found := su.do("GET " + boats + "?filter=hullNumber:eq:" + created.attr("hullNumber")).is("200").ids()
	equal(t, "found", found, []string{created.attr("id")})

	boat := boats + "/" + found[0]
	su.do("POST " + boat + "/haul-out").is("400 bad_input").says(`state. It is "moored", and must be "afloat"`)
	su.do("POST "+boat+"/launch").is("200").has("state", "afloat")
	calls := s.Calls()
	contains(t, fmt.Sprint(calls[len(calls)-1].Steps), "effect 2 (POST /boat/v1/boats/*/launch) at boats.yaml:6 requires state, sets state")
	su.do("POST " + boat + "/launch").is("400 bad_input").says(`must be "moored" or "ashore"`)
	su.do("POST "+boat+"/haul-out").is("200").has("state", "ashore")
}

const effectPot = `"n":{"type":"integer","readOnly":true},"code":{"type":"string"},"day":{"type":"string","format":"date"},` +
	`"secret":` + sensitiveText + `,"taxId":` + plainText + `,"bank":` + bankRef + `,` +
	`"twin":{"x-gw-resourceType":"Pot","x-gw-resourceReference":true,"properties":{"id":` + plainText + `}}`

func startWithEffects(t *testing.T, effects ...sandbox.Effect) *server {
	return start(t, definitionsOf(potAPI(potWith(effectPot))), potRoles(), sandboxtest.WithEffects(effects...),
		potData(`{"secret":"hush","taxId":"900-11-6789","code":"a"}`))
}

func TestOnlyACommittedCallUsesANumber(t *testing.T) {
	t.Parallel()
	s := startWithEffects(t,
		sandbox.Effect{Call: "POST /pot/v1/pots", Set: object{"n": "{sequence}", "code": "first", "day": "{now}"}},
		sandbox.Effect{Call: "post /pot/v1/pots", Set: object{"code": "P{sequence}-{sequence}"}},
		sandbox.Effect{Call: "POST /pot/v1/pots/*/lids", Set: object{"n": "{sequence}"}})
	owner := s.holding("Owner")
	create := subrequest("post /pot/v1/pots", `{}`)
	owner.with("GW-DoNotCommit", "true").do("POST "+pots, `{}`).has("n", "1")
	s.Explain(sandboxtest.ExplainRequest{Roles: []string{"Owner"}, Method: "POST", Path: pots})
	owner.do("POST "+pots, `{"twin":{"id":"none"}}`).is("400 bad_input")
	owner.send("POST /rest/composite/v1/composite", compositeOf([]string{create, subrequest("patch /pot/v1/pots/none", `{}`)})).is("400 not_found")

	first := owner.do("POST "+pots, `{"code":"mine"}`).has("n", "1", "code", "P1-1")
	equal(t, "the date", len(first.attr("day")), len(time.DateOnly))
	owner.do("POST "+pots+"/p1/lids", `{}`).has("n", "1")
	owner.send("POST /rest/composite/v1/composite", compositeOf([]string{create, create})).is("200").shows(`"n":2`, `"n":3`)
	numbers := together(20, func(int) string { return owner.do("POST "+pots, `{}`).attr("n") })
	equal(t, "distinct numbers", len(numbers), 20)
	s.Reset()
	s.holding("Owner").do("POST "+pots, `{}`).has("n", "1")
}

func TestAnEffectShowsNoValueThatTheCallerCannotView(t *testing.T) {
	t.Parallel()
	for attribute, stored := range map[string]string{"secret": "hush", "taxId": "900-11-6789"} {
		s := startWithEffects(t, sandbox.Effect{Call: "PATCH /pot/v1/pots/*", Require: object{attribute: "wanted"}})
		s.holding("Owner").do("PATCH "+pots+"/p1", `{}`).is("400 bad_input").says(attribute, stored, "wanted")
		refused := s.holding("Public").do("PATCH "+pots+"/p1", `{"code":"b"}`).is("400 bad_input").says(attribute)
		calls := s.Calls()
		lacks(t, refused.body+fmt.Sprint(calls[len(calls)-1]), stored, "-6789", "wanted")
		s.holding("Public").do("PATCH "+pots+"/p1", `{"secret":"x"}`).is("403 field_not_editable")
		s.holding("Owner").do("GET "+pots+"/p1").has("code", "a")
	}
	s := startWithEffects(t, sandbox.Effect{Call: "PATCH /pot/v1/pots/p1", Require: object{"code": "a", "day": nil}, Set: object{"secret": "new"}})
	lacks(t, s.holding("Public").do("PATCH "+pots+"/p1", `{"code":"b"}`).is("200").body, "new")
	s.holding("Owner").do("GET "+pots+"/p1").has("secret", "new", "code", "b")
	s.holding("Owner").do("PATCH "+pots+"/p1", `{"code":"a"}`).is("400 bad_input") // it reads the record before the body
	other := s.holding("Owner").do("POST "+pots, `{}`).attr("id")
	s.holding("Owner").do("PATCH "+pots+"/"+other, `{}`).is("200").has("secret", "")
}

func TestAReferenceThatAnEffectSetsIsChecked(t *testing.T) {
	t.Parallel()
	set := func(id string) caller {
		return startWithEffects(t, sandbox.Effect{Call: "POST /pot/v1/pots", Set: object{"twin": id}}).holding("Owner")
	}
	set("p1").do("POST "+pots, `{}`).is("201").has("twin.id", "p1")
	lacks(t, set("gone").do("POST "+pots, `{}`).is("400 bad_input").says("twin").body, "gone")
}

func TestEffectsOnABuiltInTypeRunAfterItsAccessChecksAndForIncludedResources(t *testing.T) {
	t.Parallel()
	s := startTenant(t, swagger(), sandboxtest.WithEffects(
		sandbox.Effect{Call: "POST /claim/v1/claims/*/submit", Require: object{"state": "draft"}, Set: object{"stormName_Ext": "Ada"}},
		sandbox.Effect{Call: "PATCH /claim/v1/claims/*/contacts/*", Require: object{"firstName": "Nobody"}},
		sandbox.Effect{Call: "POST /common/v1/activities/*/approve", Require: object{"subject": "never"}},
	))
	all := s.holding("All")
	all.do("POST "+claimsPath+"/cc:107/submit").is("200").has("stormName_Ext", "Ada", "state.code", "open")
	all.do("GET "+claimsPath+"/cc:107").has("stormName_Ext", "Ada")
	all.do("POST /rest/common/v1/activities/cc:401/approve").is("403 permission_missing")

	contact := "/claim/v1/claims/cc:101/contacts/" + all.do("POST "+claimsPath+"/cc:101/contacts", person).is("201").attr("id")
	all.send("PATCH "+claimsPath+"/cc:101", including(`{}`, "ClaimContact", entry("patch "+contact, `{}`))).
		is("400 bad_input").says("included.ClaimContact[0]", "firstName")
}

func TestAMistakeInAnEffectStopsTheStartWithItsLine(t *testing.T) {
	t.Parallel()
	jobs := rig.NewSwagger("/job/v1").Type("Job", object{"policy": rig.Reference("Policy")}).
		Collection("/jobs", "Job", "get", "post").Element("/jobs/{id}", "Job").JSON()
	claims := must(os.ReadFile("testdata/definitions/swagger/claim.json"))
	definitions := definitionsOf(potAPI(potWith(effectPot)), jobs, claims)
	for _, test := range []struct{ call, rest, want string }{
		{"POST /pot/v1/pot", "set: {code: a}", `:2: the call "POST /pot/v1/pot" matches no write operation that this server serves; the nearest is "POST /pot/v1/pots"`},
		{"GET /pot/v1/pots", "set: {code: a}", ":2: the call"},
		{"/pot/v1/pots", "set: {code: a}", ":2: an effect needs a call with a method and a path"},
		{"PATCH /pot/v1/pots/{id}", "set: {code: a}", ":2: the call \"PATCH /pot/v1/pots/{id}\" has a parameter in braces"},
		{"POST /pot/v1/pots", "set: {}", ":2: the effect does nothing"},
		{"POST /pot/v1/pots", "sets: {code: a}", ":3: "},
		{"POST /pot/v1/pots", "set: {cod: a}", `:3: in set: Pot has no attribute "cod" (for POST /pot/v1/pots); did you mean "code"?`},
		{"POST /pot/v1/pots", "set: {n: many}", ":3: in set: n must be a whole number"},
		{"POST /pot/v1/pots", `set: {n: "N{sequence}"}`, ":3: in set: n must be a whole number"},
		{"POST /pot/v1/pots", "set: {bank: {ibn: x}}", ":3: in set: bank.ibn is not a known attribute"},
		{"POST /pot/v1/pots", `set: {code: "{uuid}"}`, `:3: in set: code has the unknown placeholder "{uuid}"`},
		{"POST /pot/v1/pots", "set: {day: {now}}", ":3: in set: day has {now} without quotes"},
		{"POST /pot/v1/pots", "require: {code: a}", ":3: require needs an existing record"},
		{"PATCH /pot/v1/pots/*", "require: {code: []}", ":3: in require: code has an empty list"},
		{"PATCH /pot/v1/pots/*", "require: {bank: {name: a}}", ":3: in require: bank cannot be compared"},
		{"PATCH /pot/v1/pots/*", `require: {code: "{now}"}`, ":3: in require: code has a placeholder"},
		{"DELETE /job/v1/jobs/*", "set: {policy: p}", ":3: set has no record to change"},
		{"POST /pot/v1/pots", "set: {id: a}", ":3: in set: an effect cannot set id"},
		{"POST /job/v1/jobs", "set: {policy: p}", ":3: in set: an effect cannot set policy, because that reference decides who can access"},
		{"POST /claim/v1/claims", "set: {createUser: ann}", ":3: in set: an effect cannot set createUser"},
		{"POST /claim/v1/claims", "set: {assignedUser: ann}", ":3: in set: an effect cannot set assignedUser, because it is a built-in field"},
		{"POST /claim/v1/claims/*/contacts", "set: {firstName: A}", "because it is a built-in field"},
		{"POST /claim/v1/claims/*/service-requests", "set: {specialist: ab:1}", "because it is a built-in field"},
		{"POST /claim/v1/claims/*/check-sets", "set: {secondaryChecksToWrite: []}", "because it is a built-in field"},
	} {
		file := filepath.Join(t.TempDir(), "cloudapi.yaml")
		writeFile(file, "effects:\n  - call: "+test.call+"\n    "+test.rest+"\n")
		config, err := sandbox.LoadConfig(file)
		if err == nil {
			config.Offline = true
			config.Hub.SigningKey = hubKeyPEM()
			definitions(&config)
			_, err = sandbox.New(config)
		}
		contains(t, fmt.Sprint(err), "cloudapi.yaml", test.want)
	}
}
