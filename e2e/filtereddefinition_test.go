package e2e

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	filteredClaims = "GET /rest/claim/v1/openapi.json?filterByUser=true"
	filteredLamps  = "GET /rest/lamp/v1/swagger.json?filterByUser=true"
)

func lampAPI() []byte {
	wiring := object{"type": "object", "properties": object{"plug": rig.Text(nil), "fuse": rig.Text(object{"securityLevel": "sensitive"})}}
	return rig.NewSwagger("/lamp/v1").
		Type("Lamp", object{"colour": rig.Text(nil), "cost": rig.Text(object{"securityLevel": "internal"}), "wiring": wiring}).
		Collection("/lamps", "Lamp", "get", "post").Element("/lamps/{id}", "Lamp").Action("/lamps/{id}/light", "Lamp").JSON()
}

// operations lists those of a definition, as in "GET /claims".
func (r *reply) operations() []string {
	var all []string
	for path, item := range dig(r.parsed, "paths").(object) {
		for method := range item.(object) {
			if method != "parameters" {
				all = append(all, strings.ToUpper(method)+" "+path)
			}
		}
	}
	return slices.Sorted(slices.Values(all))
}

func TestADefinitionFilteredForTheCaller(t *testing.T) {
	t.Parallel()
	roles := withRoles(map[string]string{
		"Notes": `{endpoints: [{endpoint: /claim/v1/claims/*/notes, methods: [GET, POST]}], accessibleFields: {Note: {view: [id], ` +
			`edit: [subject]}}}`,
		"Short": `{endpoints: [{endpoint: /claims, methods: [GET]}]}`,
		"One":   `{endpoints: [{endpoint: /claim/v1/claims/cc:101, methods: [GET]}]}`,
	})
	s := start(t, roles)
	notes := s.holding("Notes").do(filteredClaims).is("200")
	equal(t, "paths", notes.keys("paths"), []string{"/claims/{claimId}/notes"})
	equal(t, "attributes", notes.keys("components.schemas.Note.properties"), []string{"id", "subject"})
	equal(t, "filters", notes.text("components.schemas.Note.x-gw-filterable"), "[id subject]")
	equal(t, "required", notes.text("components.schemas.IncludedNote.x-gw-requiredForCreate"), "[]")
	equal(t, "another type", notes.keys("components.schemas.Claim.properties"), nil)
	equal(t, "caching", notes.header.Get("Cache-Control"), "no-store")
	lacks(t, notes.body, "\n", `"required":[]`, `"lossDate"`)

	const withoutEffect = "?filterByUser=false&enablePolymorphism=false&omitInclusions=true"
	whole := s.holding("Notes").do("GET /rest/claim/v1/openapi.json" + withoutEffect).is("200")
	equal(t, "for the unrestricted user", s.user("su").do(filteredClaims).parsed, whole.parsed)
	pretty := s.holding("Notes").do(filteredClaims + "&prettyPrint=true")
	equal(t, "indented", pretty.parsed, notes.parsed)
	contains(t, pretty.body, "\n  \"paths\": {")

	equal(t, "one id", s.holding("One").do(filteredClaims).operations(), []string{"GET /claims/{claimId}"})
	equal(t, "a short pattern", s.holding("Short").do(filteredClaims).operations(), []string{"GET /claims"})
	equal(t, "no credentials", s.anonymous().do("GET /rest/account/v1/openapi.json?filterByUser=true").operations(),
		[]string{"POST /accounts", "POST /accounts/{accountId}/contacts", "POST /accounts/{accountId}/locations"})
	s.bearer("wrong").do(filteredClaims).is("401 credentials_malformed")
	s.anonymous().do("GET /rest/claim/v1/openapi.json?filterByUser=yes").is("400 bad_input").says("true or false")
	s.anonymous().do("GET /rest/claim/v1/openapi.json?filterbyuser=true").is("400 bad_input").says("filterByUser")
	s.anonymous().do("GET /rest/apis?filterByUser=true").is("400 bad_input")

	own := s.instance(`{}`)
	equal(t, "in an instance", own.minted(fullAccess).do(filteredClaims).operations(), whole.operations())
	equal(t, "another caller there", len(own.minted(billingApp).do(filteredClaims).operations()) < len(whole.operations()), true)
	equal(t, "after that call", s.holding("Notes").do(filteredClaims).body, notes.body)

	refusing := start(t, roles, sandboxtest.WithRefuse("short_pattern"))
	equal(t, "a refused short pattern", refusing.holding("Short").do(filteredClaims).operations(), nil)
	learning := start(t, roles, func(c *sandbox.Config) { c.Learn = true })
	equal(t, "learn mode", learning.holding("Notes").do(filteredClaims).operations(), whole.operations())
	equal(t, "learn mode without credentials", learning.anonymous().do(filteredClaims).operations(), nil)
}

func drawLampRole(r *rapid.T) string {
	pick := func(label string, least int, from ...string) []string {
		return append([]string{}, rapid.SliceOfN(rapid.SampledFrom(from), least, 3).Draw(r, label)...)
	}
	entries := []object{}
	for _, pattern := range pick("patterns", 1, "/**", "/lamp/v1/*", "/lamp/v1/lamps/*", "/lamp/v1/lamps/one/**", "/lamp/v1/lamps/two/*",
		"/claim/v1/claims/*/notes", "/claim/v1/claims/one/*/*", "/claim/v1/claims/*/notes/two", "/claims/*") {
		entries = append(entries, object{"endpoint": pattern, "methods": pick("methods", 1, "GET", "POST", "PATCH", "DELETE", "*")})
	}
	fields := func(names ...string) object {
		names = append(names, "*", "*public", "*internal", "*sensitive", "id")
		return object{"view": pick("view", 0, names...), "edit": pick("edit", 0, names...)}
	}
	return asJSON(object{"endpoints": entries, "accessibleFields": object{"Lamp": fields("colour", "wiring"), "Note": fields("subject",
		"body")}})
}

func TestAFilteredDefinitionHasExactlyWhatThePipelineAllows(t *testing.T) {
	t.Parallel()
	definitions := definitionsOf(lampAPI())
	const reachesRecords = `{endpoints: [{endpoint: /**, methods: "*"}]}`
	parameter := regexp.MustCompile(`\{\w+\}`)
	rapid.Check(t, func(r *rapid.T) {
		roles := map[string]string{"Service": drawLampRole(r), "User": drawLampRole(r), "Reach": reachesRecords, "All": tenantRoles["All"]}
		options := []sandboxtest.Option{definitions, withRoles(roles)}
		if rapid.Bool().Draw(r, "refuses short patterns") {
			options = append(options, sandboxtest.WithRefuse("short_pattern"))
		}
		s := start(t, options...).in(r)
		hasUser := rapid.Bool().Draw(r, "has a user context")
		as := func(extra string) caller {
			c := s.claiming(object{"scp": []string{"pc.service", "pc.allowusercontext", "scp.pc.Service", "scp.pc." + extra}})
			if !hasUser {
				return c
			}
			return c.onBehalfOf(`{"sub":"ray","groups":["gwa.lower.pc.User","gwa.lower.pc.` + extra + `"],"pc_policyNumbers":["PA-1001"]}`)
		}

		c := as("Service")
		if hasUser {
			c = c.onBehalfOf(`{"sub":"ray","groups":["gwa.lower.pc.User"],"pc_policyNumbers":["PA-1001"]}`)
		}
		for base, call := range map[string]string{"/rest/lamp/v1": filteredLamps, "/rest/claim/v1": filteredClaims} {
			kept := c.do(call).is("200").operations()
			for _, operation := range s.user("su").do(call).operations() {
				isAllowed := false
				for _, ids := range [][]string{{"one", "two"}, {"two", "two"}} { // no record has these ids, so nothing changes
					path := parameter.ReplaceAllStringFunc(operation, func(string) string {
						id := ids[0]
						ids = ids[1:]
						return id
					})
					answer := c.send(strings.Replace(path, " ", " "+base, 1), "")
					isAllowed = isAllowed || answer.status != http.StatusForbidden
				}
				equal(r, operation+" is kept", slices.Contains(kept, operation), isAllowed)
			}
		}

		hasUser = false // an external user cannot access a lamp, whatever the roles say
		c = as("Reach")
		all := s.holding("All")
		lamp := all.made("/rest/lamp/v1/lamps", `{"colour":"a","cost":"b","wiring":{"plug":"c","fuse":"d"}}`)
		note := "/rest/common/v1/notes/" + lastID(all.made("/rest/claim/v1/claims/cc:101/notes", `{"subject":"a","body":"b"}`))
		checkAttribute := func(call, schema, record, name, change string) {
			canView := c.do("GET "+record).is("200").attr(name) != ""
			canEdit := c.do("PATCH "+record, change).status == http.StatusOK
			declared := schema + ".properties." + strings.ReplaceAll(name, ".", ".properties.")
			equal(r, declared+" is kept", dig(c.do(call).parsed, declared) != nil, canView || canEdit)
		}
		for _, name := range []string{"id", "colour", "cost"} {
			checkAttribute(filteredLamps, "definitions.Lamp", lamp, name, `{"`+name+`":"x"}`)
		}
		checkAttribute(filteredLamps, "definitions.Lamp", lamp, "wiring.fuse", `{"wiring":{"fuse":"x"}}`)
		for _, name := range []string{"id", "subject", "body"} {
			checkAttribute(filteredClaims, "components.schemas.Note", note, name, `{"`+name+`":"x"}`)
		}
	})
}
