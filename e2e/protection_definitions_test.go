package e2e

import (
	"fmt"
	"strings"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// The tests of schema forms use an invented API of pots. Each pot has lids, with the same attributes.
const (
	pots = "/rest/pot/v1/pots"

	plainText     = `{"type":"string"}`
	sensitiveText = `{"type":"string","x-gw-securityLevel":"sensitive"}`
	bankMembers   = `"properties":{"name":` + plainText + `,"iban":` + sensitiveText + `,"taxId":` + plainText + `}`
	bankRef       = `{"$ref":"#/components/schemas/Bank"}`
	bankValue     = `{"iban":"DE89","name":"First","taxId":"900-11-6789"}`
)

// potAPI returns an OpenAPI file in which Pot is the given schema. more has further schemas, each as "Name":{...}.
func potAPI(pot string, more ...string) []byte {
	const data = `{"properties":{"attributes":{"$ref":"#/components/schemas/Pot"}}}`
	content := func(data string) string {
		return `{"content":{"application/json":{"schema":{"properties":{"data":` + data + `}}}}}`
	}
	paths := func(path, typeName string) string {
		operation := func(status, answer, body string) string {
			return fmt.Sprintf(`{"x-gw-resourceType":%q,"responses":{%q:%s}%s}`, typeName, status, content(answer), body)
		}
		body := `,"requestBody":` + content(data)
		return fmt.Sprintf(`%q:{"get":%s,"post":%s},"%[1]s/{%[4]sId}":{"get":%[5]s,"patch":%[6]s}`, path,
			operation("200", `{"type":"array","items":`+data+`}`, ""), operation("201", data, body), typeName,
			operation("200", data, ""), operation("200", data, body))
	}
	schemas := append([]string{`"Pot":` + pot, `"Bank":{"type":"object",` + bankMembers + `}`}, more...)
	return []byte(`{"openapi":"3.1.0","servers":[{"url":"/rest/pot/v1"}],"paths":{` +
		paths("/pots", "Pot") + "," + paths("/pots/{PotId}/lids", "Lid") + `,"/batch":{"post":{"responses":{"200":{}}}}` +
		`},"components":{"schemas":{` + strings.Join(schemas, ",") + `}}}`)
}

// potWith returns the schema of a pot that has an id and these properties.
func potWith(properties string) string {
	return `{"type":"object","properties":{"id":{"type":"string","readOnly":true},` + properties + `}}`
}

func potRoles() sandboxtest.Option {
	return withRoles(map[string]string{
		"Public": tenantRoles["Public"],
		"Owner":  `{endpoints: [{endpoint: /**, methods: "*"}], accessibleFields: {"*": {view: "*", edit: "*"}}, permissions: [restunmasktaxid]}`,
	})
}

// potData returns a data file with the pot p1.
func potData(attributes string) sandboxtest.Option {
	return sandboxtest.WithData(`{"records":[{"path":"/pot/v1/pots","attributes":` + and(attributes, `"id":"p1"`) + `}]}`)
}

func isPotAPI(definitions *sandbox.Definitions) bool {
	summary, _ := definitions.Summary()
	return strings.Contains(summary, "/pot/v1")
}

// shows checks that a response has each of these texts.
func (r *reply) shows(parts ...string) *reply {
	r.t.Helper()
	contains(r.t, r.body, parts...)
	return r
}
