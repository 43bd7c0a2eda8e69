package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// json returns one attribute of a response, with its keys in alphabetical order. A missing one is null.
func (r *reply) json(attribute string) string {
	return string(must(json.Marshal(dig(r.parsed, "data.attributes."+attribute))))
}

func TestEveryFormOfASchemaProtectsItsValues(t *testing.T) {
	t.Parallel()
	base := `"Base":` + potWith(`"v":`+bankRef)
	restated := func(schema string) string {
		return `{"allOf":[{"$ref":"#/components/schemas/Base"},{"properties":{"v":` + schema + `}}]}`
	}
	v := func(schema string) string { return potWith(`"v":` + schema) }
	nestedLists := func(depth int, schema, value string) (string, string) {
		return v(strings.Repeat(`{"type":"array","items":`, depth) + schema + strings.Repeat("}", depth)),
			strings.Repeat("[", depth) + value + strings.Repeat("]", depth)
	}
	deepSchema, deepValue := nestedLists(12, bankRef, "BANK")
	for name, test := range map[string]struct {
		pot, value string
		// warning is set for a form that is not read exactly. The public role may then see less.
		warning string
	}{
		"a $ref":                       {v(bankRef), "BANK", ""},
		"restated with a description":  {restated(`{"description":"d"}`), "BANK", ""},
		"restated as an object":        {restated(`{"type":"object"}`), "BANK", ""},
		"restated with fewer members":  {restated(`{"properties":{"iban":` + plainText + `}}`), "BANK", ""},
		"restated before the base":     {`{"properties":{"v":{"type":"object"}},"allOf":[{"$ref":"#/components/schemas/Base"}]}`, "BANK", ""},
		"a list of types":              {v(`{"type":["object","string"],` + bankMembers + `}`), "BANK", ""},
		"an array or a string":         {v(`{"oneOf":[{"type":"array","items":` + bankRef + `},` + plainText + `]}`), "[BANK]", ""},
		"anything, or a Bank":          {v(`{"anyOf":[{},` + bankRef + `]}`), "BANK", ""},
		"a map, or an object":          {v(`{"oneOf":[{"properties":{"k":{"type":"object"}}},{"additionalProperties":` + bankRef + `}]}`), `{"k":BANK}`, ""},
		"an open object":               {v(`{"properties":{"a":` + plainText + `},"additionalProperties":` + bankRef + `}`), `{"k":BANK}`, ""},
		"a union that contains itself": {v(`{"oneOf":[` + bankRef + `,{"items":{"$ref":"#/components/schemas/Pot/properties/v"}}]}`), "[[[BANK]]]", ""},
		"patternProperties":            {v(`{"type":"object","patternProperties":{"^k":` + bankRef + `}}`), `{"k":BANK}`, "Pot/properties/v/patternProperties"},
		"prefixItems":                  {v(`{"type":"array","prefixItems":[` + bankRef + `]}`), "[BANK]", "Pot/properties/v/prefixItems"},
		"if and then":                  {v(`{"type":"object","if":{"required":["name"]},"then":` + bankRef + `}`), "BANK", "Pot/properties/v/then"},
		"twelve lists deep":            {deepSchema, deepValue, "the whole property is protected"},
		"a dangling $ref in a union":   {v(`{"type":["object","string"],"additionalProperties":{"$ref":"#/x"}}`), `{"k":BANK}`, "points to something that does not exist"},
	} {
		t.Run(name, func(t *testing.T) {
			value := strings.ReplaceAll(test.value, "BANK", bankValue)
			s := start(t, definitionsOf(potAPI(test.pot, base)), potRoles(), potData(`{"v":`+value+`}`))
			public := s.holding("Public")
			equal(t, "the owner's view", s.holding("Owner").do("GET "+pots+"/p1").is("200").json("v"), value)
			seen := public.do("GET " + pots + "/p1").is("200")
			lacks(t, seen.body, "DE89", "900-11")
			public.do("POST "+pots, `{"v":`+value+`}`).is("403 field_not_editable")
			public.do("PATCH "+pots+"/p1", `{"v":`+strings.ReplaceAll(test.value, "BANK", `{"iban":"X"}`)+`}`).is("403 field_not_editable")
			if test.warning != "" {
				contains(t, s.log.String(), test.warning)
				return
			}
			equal(t, "the public view", seen.json("v"), strings.ReplaceAll(test.value, "BANK", `{"name":"First","taxId":"***-**-6789"}`))
			lacks(t, s.log.String(), "WARN")
		})
	}
}

func TestARequestsOwnSchemaProtectsTheValueToo(t *testing.T) {
	t.Parallel()
	const answer, request = `"attributes":{"$ref":"#/components/schemas/Pot"}`, `"attributes":{"$ref":"#/components/schemas/NewPot"}`
	const requestBody = `"requestBody":{"content":{"application/json":{"schema":{"properties":{"data":{"properties":{`
	api := potAPI(potWith(`"v":{"properties":{"name":{},"iban":{}}},"pin":`+plainText),
		`"NewPot":`+potWith(`"v":`+bankRef+`,"pin":{"type":"string","writeOnly":true}`))
	api = bytes.ReplaceAll(api, []byte(requestBody+answer), []byte(requestBody+request))
	s := start(t, definitionsOf(api), potRoles(), potData(`{"v":{"iban":"DE89","name":"First"},"pin":"1234"}`))
	lacks(t, s.holding("Public").do("GET "+pots).is("200").shows("First").body, "DE89", "1234")
	s.holding("Public").do("POST "+pots, `{"v":{"iban":"X"}}`).is("403 field_not_editable")
}

func TestAWriteOnlyValueNeverComesBack(t *testing.T) {
	t.Parallel()
	const writeOnly = `{"type":"string","writeOnly":true,"x-gw-filterable":true,"x-gw-sortable":true}`
	pot := potWith(`"pin":` + writeOnly + `,"displayName":` + writeOnly + `,"pins":{"type":"array","items":` + writeOnly + `},` +
		`"box":{"properties":{"name":` + plainText + `,"pin":{"allOf":[` + plainText + `,{"writeOnly":true}]}}},` +
		`"twin":{"x-gw-resourceType":"Pot","x-gw-resourceReference":true,"properties":{"id":` + plainText + `}}`)
	owner := start(t, definitionsOf(potAPI(pot)), potRoles()).holding("Owner")
	created := owner.do("POST "+pots, `{"pin":"pin1","displayName":"pin2","pins":["pin3"],"box":{"name":"n","pin":"pin4"}}`).is("201")
	owner.do("POST "+pots, `{"twin":{"id":"`+created.attr("id")+`"}}`).is("201")
	for _, r := range []*reply{created, owner.do("GET " + pots + "?fields=*all"), owner.do("GET " + pots + "?fields=pin,pins,box")} {
		lacks(t, r.shows(`"name":"n"`).body, "pin1", "pin2", "pin3", "pin4")
	}
	owner.do("GET " + pots + "?filter=pin:eq:pin1").is("400 bad_input")
	owner.do("GET " + pots + "?sort=pin").is("400 bad_input")
}

const makerSchema = `{"x-gw-resourceReference":true,"x-gw-sortable":true,"x-gw-filterable":true,"properties":{` +
	`"id":` + plainText + `,"type":` + plainText + `,"note":` + plainText + `,"secret":` + sensitiveText + `}}`

func TestTheOrderOfReferencesIgnoresTheirHiddenMembers(t *testing.T) {
	t.Parallel()
	s := start(t, definitionsOf(potAPI(potWith(`"n":`+plainText+`,"maker":`+makerSchema))), potRoles())
	for _, secret := range []string{"b", "c", "a"} {
		s.holding("Owner").do("POST "+pots, `{"n":"`+secret+`","maker":{"secret":"`+secret+`"}}`).is("201")
	}
	for _, sort := range []string{"maker", "-maker"} {
		equal(t, sort, s.holding("Public").do("GET "+pots+"?sort="+sort).is("200").each("data", "attributes.n"), []string{"b", "c", "a"})
	}
}

// claimAPIWith returns the invented Claim API after a change to its schemas.
func claimAPIWith(change func(properties func(schema string) object)) []byte {
	var api object
	must(0, json.Unmarshal(must(os.ReadFile("testdata/definitions/swagger/claim.json")), &api))
	change(func(schema string) object { return dig(api, "definitions."+schema+".properties").(object) })
	return must(json.Marshal(api))
}

const claimCheckSets = "/rest/claim/v1/claims/cc:101/check-sets"

func checkOf(amount, more string) string {
	return `{"paymentsToWrite":[{"lineItems":[{"transactionAmount":{"amount":"` + amount + `","currency":"usd"}}]}]` + more + `}`
}

func TestALevelOnAMemberOfABuiltInObjectApplies(t *testing.T) {
	t.Parallel()
	s := start(t, potRoles(), definitionsOf(claimAPIWith(func(properties func(string) object) {
		properties("Check")["payTo"] = json.RawMessage(sensitiveText)
		properties("CheckSet")["checks"] = json.RawMessage(`{"type":"array","readOnly":true,"items":{"$ref":"#/definitions/Check"}}`)
		properties("SimpleReference")["displayName"] = json.RawMessage(sensitiveText)
	})))
	owner, public := s.holding("Owner"), s.holding("Public")
	withPayee := checkOf("5.00", `,"payTo":"Noor Okoro"`)
	public.do("POST "+claimCheckSets, `{"primaryCheckToWrite":`+withPayee+`}`).is("403 field_not_editable")
	public.do("POST "+claimCheckSets, `{"primaryCheckToWrite":`+checkOf("5.00", "")+`,"secondaryChecksToWrite":[`+withPayee+`]}`).is("403 field_not_editable")
	public.do("POST "+claimCheckSets, `{"primaryCheckToWrite":`+checkOf("5.00", "")+`}`).is("201")
	id := owner.do("POST "+claimCheckSets, `{"primaryCheckToWrite":`+withPayee+`}`).is("201").shows("Noor Okoro").attr("id")
	lacks(t, public.do("GET "+claimCheckSets+"/"+id).is("200").shows(`"amount":"5.00"`).body, "Noor Okoro")

	owner.do("GET /rest/claim/v1/claims/cc:101").has("assignedUser.displayName", "Ann Adjuster")
	lacks(t, public.do("GET /rest/claim/v1/claims/cc:101").has("assignedUser.id", "ann").body, "Ann Adjuster")
}

func TestAPatchKeepsOrRefusesWhatItsCallerCannotSet(t *testing.T) {
	t.Parallel()
	const (
		createOnly = `{"type":"string","x-gw-createOnly":true}`
		coded      = `{"properties":{"name":` + plainText + `,"code":` + createOnly + `}}`
		money      = `{"x-gw-createOnly":true,"properties":{"amount":` + plainText + `,"currency":` + plainText + `}}`
		kept       = ""
		forbidden  = "403 field_not_editable"
		bad        = "400 bad_input"
	)
	holding := func(member string) string {
		return `{"nullable":true,"properties":{"a":` + plainText + `,"inner":{"nullable":true,"allOf":[` + member + `]}}}`
	}
	mapOf := func(item string) string { return `{"additionalProperties":` + item + `}` }
	listOf := func(item string) string { return `{"type":"array","items":` + item + `}` }
	readOnly := `{"nullable":true,"properties":{"a":` + plainText + `,"made":{"type":"string","readOnly":true}}}`
	fixedMaker := and(makerSchema, `"x-gw-createOnly":true`)
	for name, test := range map[string]struct{ schema, stored, sent, refusal, after string }{
		"an omitted object with a sensitive member":   {holding(bankRef), `{"a":"1","inner":{"iban":"X"}}`, `{"a":"2"}`, kept, `{"a":"2","inner":{"iban":"X"}}`},
		"an omitted object with a create-only member": {holding(coded), `{"inner":{"code":"X"}}`, `{}`, kept, `{"inner":{"code":"X"}}`},
		"an omitted object with nothing protected":    {holding(bankRef), `{"inner":{"name":"n"}}`, `{}`, kept, `{}`},
		"an omitted member two levels down":           {holding(bankRef), `{"inner":{"iban":"X","name":"n"}}`, `{"inner":{}}`, kept, `{"inner":{"iban":"X"}}`},
		"an omitted read-only member":                 {readOnly, `{"a":"1","made":"X"}`, `{"a":"2"}`, kept, `{"a":"2","made":"X"}`},
		"a map entry without its sensitive member":    {mapOf(bankRef), `{"k":{"iban":"X"}}`, `{"k":{"name":"n"}}`, kept, `{"k":{"iban":"X","name":"n"}}`},
		"the same reference":                          {makerSchema, `{"id":"m","secret":"X"}`, `{"id":"m","note":"n"}`, kept, `{"id":"m","note":"n","secret":"X"}`},
		"a read-only member goes with its object":     {readOnly, `{"made":"X"}`, `null`, kept, `null`},
		"a list with nothing protected":               {listOf(bankRef), `[{"name":"n"}]`, `[]`, kept, `[]`},
		"a list that repeats its create-only members": {listOf(coded), `[{"code":"X"}]`, `[{"code":"X","name":"n"},{"code":"Y"}]`, kept, `[{"code":"X","name":"n"},{"code":"Y"}]`},
		"the same money":                              {money, `{"amount":"100.00","currency":"usd"}`, `{"amount":"100.0","currency":"usd"}`, kept, `{"amount":"100.00","currency":"usd"}`},

		"null for an object with a sensitive member":   {holding(bankRef), `{"inner":{"iban":"X"}}`, `null`, forbidden, ""},
		"null for an inner object":                     {holding(bankRef), `{"inner":{"iban":"X"}}`, `{"inner":null}`, forbidden, ""},
		"null for an object with a create-only member": {holding(coded), `{"inner":{"code":"X"}}`, `null`, bad, ""},
		"a map without an entry":                       {mapOf(bankRef), `{"k":{"iban":"X"}}`, `{"other":{}}`, forbidden, ""},
		"a map without a create-only entry":            {mapOf(coded), `{"k":{"code":"X"}}`, `{}`, bad, ""},
		"a new list":                                   {listOf(bankRef), `[{"iban":"X","name":"n"}]`, `[{"name":"n"}]`, forbidden, ""},
		"a new list without a create-only member":      {listOf(coded), `[{"code":"X"}]`, `[{"name":"n"}]`, bad, ""},
		"another reference":                            {makerSchema, `{"id":"m","secret":"X"}`, `{"id":"other"}`, forbidden, ""},
		"another alternative":                          {`{"oneOf":[` + bankRef + `,` + plainText + `]}`, `{"iban":"X"}`, `"text"`, forbidden, ""},
		"create-only money in another currency":        {money, `{"amount":"100.00","currency":"usd"}`, `{"amount":"100.00","currency":"jpy"}`, bad, ""},
		"a create-only reference of another type":      {fixedMaker, `{"id":"m","type":"A"}`, `{"id":"m","type":"B"}`, bad, ""},
		"a create-only reference with another member":  {fixedMaker, `{"id":"m","note":"A"}`, `{"id":"m","note":"B"}`, bad, ""},
		"read-only in an allOf":                        {`{"allOf":[` + plainText + `,{"readOnly":true}]}`, `"X"`, `"Y"`, bad, ""},
		"create-only in an allOf":                      {`{"allOf":[` + plainText + `,{"x-gw-createOnly":true}]}`, `"X"`, `"Y"`, bad, ""},
		"create-only items":                            {listOf(createOnly), `["X"]`, `["Y"]`, bad, ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t, definitionsOf(potAPI(potWith(`"v":`+test.schema))), potRoles(), potData(`{"v":`+test.stored+`}`))
			want, outcome := test.after, "200"
			if test.refusal != kept {
				want, outcome = test.stored, test.refusal
			}
			question := sandboxtest.ExplainRequest{Roles: []string{"Public"}, Method: "PATCH", Path: pots + "/p1", Body: envelope(`{"v":` + test.sent + `}`)}
			equal(t, "can-i's reason", strings.HasSuffix(outcome, s.Explain(question).Reason), true)
			s.holding("Public").do("PATCH "+pots+"/p1", `{"v":`+test.sent+`}`).is(outcome)
			equal(t, "afterwards", s.holding("Owner").do("GET "+pots+"/p1").json("v"), want)
			if test.refusal == forbidden {
				s.holding("Owner").do("PATCH "+pots+"/p1", `{"v":`+test.sent+`}`).is("200")
			}
		})
	}
}

func TestARoleTestDoesNotSeeAWriteOnlyField(t *testing.T) {
	t.Parallel()
	config := sandbox.Config{Offline: true, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}
	potRoles()(&config)
	definitionsOf(potAPI(potWith(`"bank":` + bankRef + `,"pin":{"type":"string","writeOnly":true}`)))(&config)
	const file = "tests: [{as: {roles: [Owner]}, sees: {Pot: [bank, pin]}}]"
	report := must(must(sandbox.New(config)).TestRoles(t.Context(), []*userfile.File{userfile.Read("f", strings.NewReader(file), 1<<20)}))
	equal(t, "failures", len(report.Results[0].Failures), 1)
	contains(t, fmt.Sprint(report.Results[0].Failures), "Pot.pin is not seen, and should be. It is write-only")
}

func TestASubtypeThatOnlyInheritsProtectsItsValues(t *testing.T) {
	t.Parallel()
	heir := func(name, base, properties string) string {
		return `"` + name + `":{"allOf":[{"$ref":"#/components/schemas/` + base + `"},{"properties":{` + properties + `}}]}`
	}
	pay := `"Pay":{"discriminator":"k","properties":{"k":` + plainText + `,"num":` + plainText + `,"pin":` + plainText + `}}`
	card := heir("Card", "Pay", `"num":`+sensitiveText+`,"brand":`+plainText)
	gold := heir("Gold", "Card", `"pin":`+sensitiveText+`,"broken":{"$ref":"#/nothing"}`)
	for _, declared := range []string{"Pay", "Card"} {
		api := definitionsOf(potAPI(potWith(`"v":{"$ref":"#/components/schemas/`+declared+`"}`), pay, card, gold))
		s := start(t, api, potRoles(), potData(`{"v":{"k":"Gold","num":"N-1","pin":"P-1"}}`), sandboxtest.WithRefuse("all"))
		equal(t, "the public view", s.holding("Public").do("GET "+pots+"/p1").json("v"), `{"k":"Gold"}`)
		s.holding("Public").do("PATCH "+pots+"/p1", `{"v":{"k":"Card","num":"x"}}`).is("403 field_not_editable")
		s.holding("Public").do("POST "+pots, `{"v":{"k":"Card","brand":"b"}}`).is("201")
		s.holding("Public").do("POST "+pots, `{"v":{"k":"`+declared+`"}}`).is("201")
		s.holding("Public").do("POST "+pots, `{"v":{"k":"Nope"}}`).is("400 strict")
	}
}

func TestEachSchemaOfATypeSharesItsProtections(t *testing.T) {
	t.Parallel()
	const readOnly = `{"type":"string","readOnly":true}`
	const potRef = `{"properties":{"attributes":{"$ref":"#/components/schemas/Pot"}}}`
	const requestBody = `"requestBody":{"content":{"application/json":{"schema":{"properties":{"data":`
	api := potAPI(potWith(`"n":`+plainText+`,"top":`+plainText+`,"o":{"properties":{"a":`+plainText+`,"r":`+plainText+`}}`),
		`"Summary":`+potWith(`"n":`+sensitiveText),
		`"Request":`+potWith(`"top":`+readOnly+`,"o":{"required":["a"],"properties":{"a":`+plainText+`,"r":`+readOnly+`,"pw":`+plainText+`}}`))
	api = bytes.ReplaceAll(api, []byte(requestBody+potRef), []byte(requestBody+strings.Replace(potRef, "Pot", "Request", 1)))
	api = bytes.ReplaceAll(api, []byte(`"items":`+potRef), []byte(`"items":`+strings.Replace(potRef, "Pot", "Summary", 1)))
	s := start(t, definitionsOf(api), potRoles(), potData(`{"n":"hush","o":{"a":"1","r":"kept"}}`))
	public := s.holding("Public")
	lacks(t, public.do("GET "+pots+"/p1").is("200").body, "hush")
	public.do("POST "+pots, `{"top":"x"}`).is("400 bad_input").says("read-only")
	public.do("PATCH "+pots+"/p1", `{"o":{"a":"2","r":"x"}}`).is("400 bad_input").says("o.r is read-only")
	public.do("PATCH "+pots+"/p1", `{"o":{}}`).is("400 bad_input").says("o.a is required")
	equal(t, "o", public.do("PATCH "+pots+"/p1", `{"o":{"a":"2","pw":"secret"}}`).is("200").json("o"), `{"a":"2","r":"kept"}`)
}

func TestValuesThatAreStoredInOnePieceAreProtectedWhole(t *testing.T) {
	t.Parallel()
	const createOnly = `{"type":"string","x-gw-createOnly":true}`
	pot := potWith(`"b":` + bankRef + `,"taxId":{"type":"string","format":"gw-biginteger"},` +
		`"fee":{"x-gw-sortable":true,"properties":{"amount":` + plainText + `,"currency":` + createOnly + `}},` +
		`"kind":{"x-gw-typelist":"T","properties":{"code":{"type":"string","readOnly":true},"name":` + plainText + `}}`)
	s := start(t, definitionsOf(potAPI(pot)), potRoles(), potData(`{"taxId":"900116789","kind":"a","fee":{"amount":"1","currency":"usd"}}`))
	public := s.holding("Public")
	public.do("GET "+pots+"/p1").has("taxId", "*****6789")
	public.do("GET " + pots + "?sort=fee").is("200")
	public.do("PATCH "+pots+"/p1", `{"fee":{"amount":"1","currency":"jpy"}}`).is("400 bad_input")
	public.do("PATCH "+pots+"/p1", `{"kind":{"code":"b"}}`).is("400 bad_input")
	contains(t, s.log.String(), "the whole property is protected")
}

func TestAMisplacedValueInADataFileStaysProtected(t *testing.T) {
	t.Parallel()
	const day = `{"allOf":[{"type":"string","format":"date"},{"description":"d"}]}`
	pot := potWith(`"a":{"oneOf":[{"type":"array","items":` + bankRef + `},{"properties":{"n":` + plainText + `}}]},` +
		`"day":` + day + `,"days":{"type":"array","items":` + day + `}`)
	s := start(t, definitionsOf(potAPI(pot)), potRoles(), potData(`{"a":`+bankValue+`,"day":"soon","days":["later"]}`))
	lacks(t, s.holding("Public").do("GET "+pots+"/p1").is("200").shows("First", "soon", "later").body, "DE89", "900-11")
	equal(t, "the owner's view", s.holding("Owner").do("GET "+pots+"/p1").json("a"), bankValue)
}

func TestAReferenceDoesNotShowAProtectedDisplayName(t *testing.T) {
	t.Parallel()
	s := start(t, potRoles(), definitionsOf(claimAPIWith(func(properties func(string) object) {
		properties("ClaimContact")["displayName"] = json.RawMessage(and(sensitiveText, `"readOnly":true`))
	})))
	id := s.holding("Owner").do("POST "+claimsPath+"/cc:101/contacts", `{"contactSubtype":"Person","lastName":"Okoro"}`).is("201").attr("id")
	s.holding("Owner").do("PATCH "+claimsPath+"/cc:101", `{"reporter":{"id":"`+id+`"}}`).is("200")
	lacks(t, s.holding("Public").do("GET "+claimsPath+"/cc:101").has("reporter.id", id).body, "Okoro")
}
