package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func commonAPIWithTypelists() []byte {
	key := object{"type": "object", "properties": object{"code": rig.Text(nil), "name": rig.Text(nil)}}
	keys := object{"type": "array", "items": key, "x-gw-extensions": object{"defaultViews": []string{"detail"}}}
	return rig.NewSwagger("/common/v1").
		Type("TypeList", object{"name": rig.Text(object{"filterable": true, "sortable": true}), "description": rig.Text(nil),
			"typeKeys": keys}).
		Type("Tag", object{"unnamed": object{"$ref": "#/definitions/TypeKeyReference"}}).Collection("/tags", "Tag", "get").
		Collection("/typelists", "TypeList", "get").Element("/typelists/{typelist}", "TypeList").JSON()
}

func TestTheListOfTypelists(t *testing.T) {
	t.Parallel()
	colours := func(c *sandbox.Config) { c.Typelists = map[string][]domain.Typekey{"AColour_Ext": {{Code: "red"}}} }
	for _, options := range [][]sandboxtest.Option{{colours}, {colours, definitionsOf(commonAPIWithTypelists())}} {
		s := start(t, options...)
		c := s.service(fullAccess)
		const list = "GET /rest/common/v1/typelists"
		all := c.do(list + "?pageSize=100").is("200")
		names := all.each("data", "attributes.name")
		equal(t, "sorted, with built-in typelists", slices.IsSorted(names) && slices.Contains(names, "LossCause"), true)
		equal(t, "the first", []string{names[0], all.text("data.0.links.self.href")}, []string{"AColour_Ext",
			"/common/v1/typelists/AColour_Ext"})
		lacks(t, all.body, "typeKeys")
		equal(t, "a page", c.do(list+"?pageSize=2&pageOffset=1").each("data", "attributes.name"), names[1:3])
		equal(t, "a filter", c.do(list+"?filter=name:eq:AColour_Ext&fields=*all").each("data", "attributes.typeKeys.0.code"),
			[]string{"red"})
		c.do(list+"/AColour_Ext?includeRetired=true").is("200").has("typeKeys.0.code", "red")
		c.do(list + "/AColour_Ext?includeRetired=maybe").is("400 bad_input")
		s.service(documentManager).do(list).is("403 endpoint_not_allowed")
	}
}

func TestRecordsAtTheListOfTypelistsStillLoadAndExport(t *testing.T) {
	t.Parallel()
	const released = `{"records": [{"path":"/common/v1/typelists",` +
		`"attributes":{"id":"gen:1","name":"Stored","description":"Kept","typeKeys":[{"code":"G-1"}]}}]}`
	definitions := definitionsOf(commonAPIWithTypelists())
	s := start(t, definitions, sandboxtest.WithData(released))
	exported := s.Export()
	contains(t, exported, `"type":"TypeList"`, "Stored", "Kept", "G-1")
	equal(t, "after a restart", start(t, definitions, sandboxtest.WithData(exported)).Export(), exported)
	lacks(t, s.service(fullAccess).do("GET /rest/common/v1/typelists?pageSize=100").is("200").body, "Stored")

	config := sandbox.Config{}
	definitions(&config)
	var generated strings.Builder
	must(0, sandbox.GenerateData(&generated, config, sandbox.GenerateOptions{Count: 2}))
	contains(t, generated.String(), `"claims"`)
	lacks(t, generated.String(), "typelists", "TypeList")
}
