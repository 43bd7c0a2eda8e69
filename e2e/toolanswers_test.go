//go:build unix

package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestAPathThatNoDefinitionDescribes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ call, patterns, want string }{
		{"/boat/v1/boats/PA-1001?include=parts", "/boat/v1/boats/* /boat/v1/boats/*/*/parts", "cannot tell"},
		{"/boat/v1/inventory?include=parts", "/boat/v1/inventory /boat/v1/inventory/*/parts", "cannot tell"},
		{"/boat/v1/inventory?include=parts", "/boat/v1/inventory /boat/v1/inventory/**", "yes"},
		{"/boat/v1/inventory?include=parts", "/boat/v1/inventory", "no"},
		{"/boat/v1/boats/cc:1?include=parts", "/boat/v1/boats/* /boat/v1/boats/*/parts", "yes"},
		{"/boat/v1/boats/17?include=parts", "/boat/v1/boats/* /boat/v1/boats/*/*/parts", "no"},
		{"/documents/v1/files", "/documents/**", "yes"},
		{"https://gw.example/api/insurance/rest/boat/v1/boats", "/boat/v1/boats", "yes"},
	} {
		folder := folderOf(t, map[string]string{"acme": getting(strings.Fields(c.patterns)...)})
		answer, _ := askCanI(folder, "GET "+c.call)
		equal(t, "can-i "+c.call, answer, c.want)
		answer, report := askAudit(folder, loggedCalls("GET "+c.call))
		equal(t, "the audit of "+c.call, answer, c.want)
		if c.want == "cannot tell" {
			equal(t, "refused and unused", fmt.Sprint(dig(report, "clients.0.refused"), dig(report, "unused")), "[] []")
		}
	}
}

func TestAPathTemplateSettlesAnUncertainCall(t *testing.T) {
	t.Parallel()
	folder := folderOf(t, map[string]string{"acme": getting("/boat/v1/boats/*", "/boat/v1/boats/*/parts")})
	const line = `{"clientId":"acme","method":"GET","path":"/boat/v1/boats/PA-1001?include=parts","pathTemplate":%q}`
	for template, want := range map[string]string{"": "cannot tell", "/boat/v1/boats/{boatId}": "yes", "/boat/v1/boats/PA-1001": "no"} {
		answer, _ := askAudit(folder, fmt.Sprintf(line, template))
		equal(t, template, answer, want)
	}
	_, _, code := runTool(fmt.Sprintf(line, ""), "roles", "audit", "-", "--roles", folder)
	equal(t, "the exit code without --fail-on-refused", code, 0)
}

// boatDefinitions returns a folder with the definition of an invented API.
func boatDefinitions(t *testing.T) string {
	boats := rig.NewSwagger("/boat/v1").
		Type("Boat", object{"name": rig.Text(object{}), "description": rig.Text(object{})}).
		Type("SparePart", object{"name": rig.Text(object{"sortable": true})}).
		Collection("/boats", "Boat", "get", "post").Element("/boats/{boatId}", "Boat").
		Collection("/boats/{boatId}/spare-parts", "SparePart", "get", "post").Batch()
	folder := t.TempDir()
	writeFile(filepath.Join(folder, "boat.json"), string(boats.JSON()))
	return folder
}

func TestWhatCanISaysOfAnUnverifiedToken(t *testing.T) {
	t.Parallel()
	loaded := "--definitions " + boatDefinitions(t)
	const everyField = `accessibleFields: {"*": {view: "*", edit: "*"}}`
	boats := granting("/boat/v1/boats", "/boat/v1/boats/*")
	composite := granting("/composite/v1/composite", "/boat/v1/boats") + "accessibleFields: {Boat: {view: [id], edit: [name]}}"
	post := func(uri, attribute string) string {
		return fmt.Sprintf(`%s --body {"requests":[{"method":"post","uri":%q,"body":{"data":{"attributes":{%q:"a"}}}}]}`, loaded, uri, attribute)
	}
	batch := strings.Replace(composite, "/composite/v1/composite", "/boat/v1/batch", 1)
	inBatch := func(call, attributes string, more ...string) string {
		return loaded + " --body " + batchOf(batched("get /boats", ""), batched(call, attributes, more...))
	}
	parts := granting("/boat/v1/**") + "accessibleFields: {Boat: {view: [id, name]}, SparePart: {view: [id]}}"
	for _, c := range []struct{ role, call, flags, answer, says, lacks string }{
		{batch, "POST /boat/v1/batch", inBatch("post /boats", `{"name":"a"}`), "yes", "requests[1]", ""},
		{batch, "POST /boat/v1/batch", inBatch("post /boats", `{"description":"a"}`), "no", "edit: [description]", ""},
		{batch, "POST /boat/v1/batch", inBatch("get /boats/cc:1", ""), "no", "/boat/v1/boats/*", ""},
		{batch, "POST /boat/v1/batch", inBatch("get /boats", "", `"query":"include=spare-parts"`), "no", "/boat/v1/boats/*/spare-parts", ""},
		{batch, "POST /boat/v1/batch", inBatch("get /boats", "", withHeader("GW-User-Context", "e30=")), "cannot tell", "GW-User-Context", ""},
		{granting("/ship/v1/batch"), "POST /ship/v1/batch", "--body " + batchOf(batched("get /ships", "")), "cannot tell", "", ""},
		{granting("/claim/v1/batch"), "POST /claim/v1/batch", "--body " + batchOf(batched("get /claims", "")), "no", "/claim/v1/claims", ""},
		{batch, "POST /boat/v1/batch", inBatch("get /rest/boat/v1/boats", ""), "no", "a request of the batch fails with not_found", ""},
		{batch, "POST /boat/v1/batch", inBatch("post /boats", ""), "cannot tell", "is empty", ""},
		{composite, "POST /composite/v1/composite", post("/x/y/rest/boat/v1/boats", "name"), "cannot tell", "full path", ""},
		{parts, "GET /boat/v1/boats?include=spare-parts&fields=spare-parts:name", loaded, "yes", "hide them: spare-parts:name", ""},
		{parts, "GET /boat/v1/boats?include=spare-parts&fields=spare-parts:id", loaded, "yes", "", ""},
		{parts, "GET /boat/v1/boats?include=spare-parts&sort=spare-parts:name", loaded, "no", "field_not_viewable", ""},
		{parts, "GET /boat/v1/boats?include=spare-parts&filter=spare-parts:name:eq:a", "", "cannot tell", "--definitions", ""},
		{boats, "GET /boat/v1/ships/3f2b8c1e-9d4a-4c6b-8e2f-0a1b2c3d4e5f", "", "no", "endpoint: /boat/v1/ships/*\n", ""},
		{boats, "GET /boat/v1/ships", "", "no", "under the existing key", ""},
		{boats + `accessibleFields: {"*": {view: id}}`, "GET /boat/v1/boats?filter=state:eq:open", "", "cannot tell", "--definitions", ""},
		{boats + `accessibleFields: {"*": {view: id}}`, "GET /boat/v1/boats?sort=state", "", "cannot tell", "--definitions", ""},
		{boats + everyField, "GET /boat/v1/boats?filter=state:eq:open&sort=-name", "", "yes", "", "grant nothing"},
		{boats, "GET /boat/v1/boats/cc:9/spareparts", loaded, "no", "no: 404", "would grant it"},
		{boats, "GET /boat/v1/boats/cc:9/spareparts", loaded, "no", "/boat/v1/boats/*/spare-parts", ""},
		{granting("/claim/v1/**"), "GET /claim/v1/claims/cc:9/vehicleincidents", "", "yes", "/claim/v1/claims/*/vehicle-incidents", ""},
		{boats, "POST /boat/v1/boats/cc:9", loaded, "no", "no: 405", ""},
		{getting("/boat/v1/boats", "/boat/v1/boats/*"), "DELETE /boat/v1/boats/cc:9", "", "no", "[GET] only", "own entry"},
		{composite, "POST /composite/v1/composite", post("/boat/v1/boats", "name"), "yes", "requests[0]", ""},
		{composite, "POST /composite/v1/composite", post("/boat/v1/boats", "description"), "no", "edit: [description]", ""},
		{composite, "POST /composite/v1/composite", post("/boat/v1/boats/cc:1/spare-parts", "name"), "no", "/boat/v1/boats/*/spare-parts", ""},
		{composite, "POST /composite/v1/composite", post("/ship/v1/ships", "name"), "no", "/ship/v1/ships", ""},
	} {
		answer, output := askCanI(folderOf(t, map[string]string{"acme": c.role}), c.call, strings.Fields(c.flags)...)
		equal(t, c.call+" "+c.flags+": "+output, answer, c.answer)
		contains(t, output, c.says)
		if c.lacks != "" {
			lacks(t, output, c.lacks)
		}
	}
}

func TestCanIWarnsOnItsSecondLine(t *testing.T) {
	t.Parallel()
	folder := folderOf(t, map[string]string{"acme": granting("/boat/v1/boats") + "accessibleFields: {Boat: {view: [id]}}"})
	flags := []string{"--unverified", "--token", "-", "--roles", folder, "--definitions", boatDefinitions(t)}
	for _, c := range []struct{ token, path, want string }{
		{tenantToken("pc.service scp.pc.acme", nil), "/boat/v1/boats?fields=id,description", "description"},
		{tenantToken("pc.service scp.pc.acme", object{"exp": 1000}), "/boat/v1/boats", "expired"},
		{tenantToken("scp.pc.acme", nil), "/boat/v1/boats", "lacks pc.service"},
	} {
		output, _, code := runTool(c.token, append([]string{"can-i", "GET", c.path}, flags...)...)
		equal(t, output, code, 0)
		contains(t, strings.Split(output, "\n")[1], c.want)
	}
}

func TestCanISuggestsARoleOnlyIfItsNameIsClose(t *testing.T) {
	t.Parallel()
	folder := folderOf(t, map[string]string{"Marina": getting("/boat/v1/boats")})
	for name, suggests := range map[string]bool{"Harbour": false, "Marine": true} {
		output, _, _ := runTool(tenantToken("pc.service scp.pc."+name, nil),
			"can-i", "GET", "/boat/v1/boats", "--unverified", "--token", "-", "--roles", folder)
		equal(t, output, strings.Contains(output, "Marina"), suggests)
	}
}

func TestCanIHoldsATokenToTheConfiguredDeploymentAndApplication(t *testing.T) {
	t.Parallel()
	folder := folderOf(t, map[string]string{"acme": getting("/claim/v1/claims")})
	const deployment = "deployment: {tenant: acme, project: claims, planetClass: prod}"
	for _, c := range []struct{ config, scopes, want string }{
		{deployment, "pc.service scp.pc.acme tenant.acme project.claims planet_class.prod", "yes"},
		{deployment, "pc.service scp.pc.acme tenant.other project.claims planet_class.prod", "no: 401 token_deployment"},
		{deployment, "pc.service scp.pc.acme tenant.acme project.claims planet_class.lower", "no: 401 token_deployment"},
		{"app: cc", "pc.service scp.pc.acme", "no: 403 endpoint_not_allowed"},
		{"", "cc.service scp.cc.acme", "yes"},
	} {
		config := filepath.Join(t.TempDir(), "cloudapi.yaml")
		writeFile(config, c.config)
		output, errors, _ := runTool(tenantToken(c.scopes, nil),
			"can-i", "GET", "/claim/v1/claims", "--unverified", "--token", "-", "--roles", folder, "--config", config)
		if !strings.HasPrefix(output, c.want) {
			t.Errorf("%q with %q: want %q, got %s%s", c.scopes, c.config, c.want, output, errors)
		}
	}
}

// roleTestsOf runs one test file against one folder of roles.
func roleTestsOf(t *testing.T, roles map[string]string, tests string, flags ...string) (output string, code int) {
	file := filepath.Join(t.TempDir(), "roles.test.yaml")
	writeFile(file, tests)
	stdout, stderr, code := runTool("", append([]string{"roles", "test", file, "--roles", folderOf(t, roles)}, flags...)...)
	return stdout + stderr, code
}

func TestARoleTestWarnsWhenASampleRoleAnswers(t *testing.T) {
	t.Parallel()
	roles := map[string]string{"acme": getting("/claim/v1/claims")}
	const test = "tests:\n- {name: a, as: {roles: [%s]}, allow: [GET /claim/v1/claims]}"
	for _, format := range []string{"text", "json", "junit", "github"} {
		output, code := roleTestsOf(t, roles, fmt.Sprintf(test, "Adjuster"), "--format", format)
		equal(t, output, code, 0)
		contains(t, output, "sample role", "Adjuster")
		output, _ = roleTestsOf(t, roles, fmt.Sprintf(test, "acme"), "--format", format)
		lacks(t, output, "sample role")
	}
}

func TestARoleTestWithAWildcardForAnID(t *testing.T) {
	t.Parallel()
	roles := map[string]string{"acme": getting("/claim/v1/claims/*", "/claim/v1/claims/cc:7/notes")}
	for expectation, want := range map[string]string{
		"deny: [GET /claim/v1/claims/*/contacts]": "",
		"allow: [GET /claim/v1/claims/*]":         "",
		"deny: [GET /claim/v1/claims/*]":          "is allowed, and should be denied",
		"allow: [GET /claim/v1/claims/*/notes]":   "is not allowed for every id",
		"deny: [GET /claim/v1/claims/*/notes]":    "grants /claim/v1/claims/cc:7/notes",
		"deny: [GET /claim/v1/claims/*/contact]":  "no such path",
		"deny: [DELETE /claim/v1/claims/*]":       "does not support DELETE",
	} {
		output, code := roleTestsOf(t, roles, "tests:\n- name: a\n  as: {roles: [acme]}\n  "+expectation, "--no-samples")
		equal(t, expectation+": "+output, code != 0, want != "")
		contains(t, output, want)
	}
}

func TestASuggestedRolePassesTheStrictCheck(t *testing.T) {
	t.Parallel()
	const contact = `{"data":{"attributes":{}},"included":{"ClaimContact":[{"method":"post","uri":"/claim/v1/claims/cc:101/contacts",
		"attributes":{"contactSubtype":"Person","lastName":"Lee"}}]}}`
	s := start(t, sandboxtest.WithClient("writer"), sandboxtest.WithClient("reader"), func(c *sandbox.Config) { c.Learn = true })
	s.service("writer").send("PATCH /claims/cc:101", contact).is("200")
	s.service("reader").do("GET /claims/cc:101/notes?pageOffset=90").lists("")
	for _, client := range []string{"writer", "reader"} {
		suggested := s.SuggestRole(client)
		stdout, stderr, code := runTool("", "roles", "check", "--strict", folderOf(t, map[string]string{client: suggested}))
		equal(t, suggested+stdout+stderr, code, 0)
	}
	contains(t, s.SuggestRole("writer"), "ClaimContact:\n    edit:")
}

func TestTheTokenCommandWarnsOfAnUnknownRole(t *testing.T) {
	t.Parallel()
	s := start(t)
	token, warning, code := runTool("", "token", "--url", s.URL, "--role", "Adjustr")
	equal(t, "the exit code", code, 0)
	equal(t, "the parts of the token", strings.Count(token, "."), 2)
	contains(t, warning, `no role "Adjustr"`, `"Adjuster"`)
	_, warning, _ = runTool("", "token", "--url", s.URL, "--role", "Adjuster")
	equal(t, "the warning", warning, "")
}
