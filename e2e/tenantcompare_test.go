//go:build unix

package e2e

import (
	"encoding/json"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const lampsRole = `endpoints:
  - {endpoint: /lamp/v1/lamps, methods: [GET]}
accessibleFields:
  Lamp: {view: "*public"}
`

// lampFolders returns the flags for a folder with the role Lamps, and for a folder with a definition.
func lampFolders(t *testing.T, role string, definition []byte) []string {
	dir := t.TempDir()
	writeFile(filepath.Join(dir, "roles/Lamps.role.yaml"), role)
	writeFile(filepath.Join(dir, "definitions/lamp.json"), string(definition))
	return []string{"--roles", filepath.Join(dir, "roles"), "--definitions", filepath.Join(dir, "definitions")}
}

func compareWith(t *testing.T, url, token string, folders []string, flags ...string) string {
	t.Helper()
	return runTenantCommand(t, token, append(append([]string{"compare", url, "--token", "-"}, folders...), flags...)...)
}

func TestCompareNamesEachDifference(t *testing.T) {
	t.Parallel()
	s := start(t, definitionsOf(lampAPI()), withRoles(map[string]string{"Lamps": lampsRole}), sandboxtest.WithClient("lamps", "Lamps"))
	token := s.Token(sandboxtest.TokenRequest{Roles: []string{"Lamps"}})
	same := lampFolders(t, lampsRole, lampAPI())
	const noDifference = "APIs compared: 1, not compared: 0, differences in access: 0\nexit 0"
	equal(t, "the same roles", compareWith(t, s.URL, token, same), noDifference)
	equal(t, "the tenant's own definition", compareWith(t, s.URL, token, same[:2], "--api", "lamp/v1"), noDifference)

	changed := lampFolders(t, strings.NewReplacer("GET", "POST", `"*public"`, "[id, wiring], edit: [cost]").Replace(lampsRole), lampAPI())
	var report struct {
		Differences []struct{ Only, Kind, What string }
	}
	document, isOne := strings.CutSuffix(compareWith(t, s.URL, token, changed, "--format", "json"), "exit 1")
	equal(t, "exit code 1", isOne, true)
	must(0, json.Unmarshal([]byte(document), &report))
	equal(t, "differences", textOf(report.Differences), "[{tenant operation GET /lamp/v1/lamps} {roles operation POST /lamp/v1/lamps} "+
		"{tenant field Lamp.colour} {roles field Lamp.cost} {roles field Lamp.wiring.fuse}]")
	contains(t, compareWith(t, s.URL, token, changed, "--format", "markdown"), "- field `Lamp.cost` (see `Lamps.role.yaml:4`)")

	stale := lampFolders(t, lampsRole, []byte(strings.NewReplacer("colour", "tint", "/light", "/dim").Replace(string(lampAPI()))))
	contains(t, compareWith(t, s.URL, token, stale), "Only the tenant has", "Lamp.colour", "/light", "Lamp.tint", "/dim", "pull again",
		noDifference)

	contains(t, compareWith(t, s.URL, s.Token(sandboxtest.TokenRequest{Roles: []string{"Lamps", "Insured"}}), same),
		`no file for the role "Insured"`, "exit 2")
	contains(t, compareWith(t, s.URL, token, same, "--api", "lamp/v1", "--api", "claim/v1"), "/claim/v1 is not loaded", "compared: 1",
		"exit 2")
	contains(t, compareWith(t, s.URL, token, same[:2]), "no API was named", "exit 2")

	forUsers := s.Token(sandboxtest.TokenRequest{Client: "lamps", Claims: object{"scp": []string{"pc.service", "pc.allowusercontext",
		"scp.pc.Lamps"}}})
	ann := encode(internalContext("ann"))
	contains(t, compareWith(t, s.URL, forUsers, same, "--user-context", ann), "--user-role", "exit 2")
	contains(t, compareWith(t, s.URL, forUsers, same, "--user-context", ann, "--user-role", "Lamps"),
		"Only the role files grant:\n  operation GET /lamp/v1/lamps (see Lamps.role.yaml:2", "exit 1")
}

func TestCompareNeverPassesOnAGuess(t *testing.T) {
	t.Parallel()
	token := start(t, withRoles(map[string]string{"Lamps": lampsRole})).Token(sandboxtest.TokenRequest{Roles: []string{"Lamps"}})
	folders := lampFolders(t, lampsRole, lampAPI())
	whole := answering(200, string(lampAPI()))
	for says, filtered := range map[string]http.HandlerFunc{
		"or it ignored filterByUser":                        whole,
		"not an API definition":                             answering(200, "{}"),
		"an HTML page":                                      answering(200, "<html>"),
		"{endpoint: /lamp/v1/openapi.json, methods: [GET]}": answering(403, "{}"),
	} {
		s := startStandIn(t, routes{"/rest/lamp/v1/openapi.json": func(w http.ResponseWriter, r *http.Request) {
			if r.URL.RawQuery == "" {
				whole(w, r)
			} else {
				filtered(w, r)
			}
		}})
		contains(t, compareWith(t, s.URL, token, folders), says, "No API was compared", "exit 2")
		equal(t, "requests", s.requests(), []string{
			"GET /rest/lamp/v1/openapi.json Bearer " + token, "GET /rest/lamp/v1/openapi.json?filterByUser=true Bearer " + token,
		})
	}
}

func TestCompareAgreesWithAServerOnItsBuiltInAPIs(t *testing.T) {
	t.Parallel()
	s := start(t)
	dir := t.TempDir()
	contains(t, runTenantCommand(t, s.hubToken(fullAccess), "pull", s.URL, dir, "--token", "-"), "exit 0")
	folders := []string{"--roles", filepath.Join(moduleRoot, "rolesdata"), "--config", filepath.Join(dir, "cloudapi.yaml")}
	for _, name := range []string{"Insured", "Underwriter", fullAccess} {
		contains(t, compareWith(t, s.URL, s.Token(sandboxtest.TokenRequest{Roles: []string{name}}), folders, "--assume-public"), "exit 0")
	}
	contains(t, compareWith(t, s.URL, s.Token(sandboxtest.TokenRequest{Roles: []string{"Underwriter"}}), folders), "has no levels",
		"exit 2")
	download := rig.RunIn(dir, nil, binary(), "run", "--definitions", "definitions", "--", "sh", "-c",
		`curl -s -H "Authorization: Bearer $(`+binary()+` token --role acme_fullaccess)" `+
			`$CLOUDAPI_URL/rest/common/v1/documents/cc:201/content`)
	contains(t, download, `"contents":"`)
}

func TestCompareProtocolShowsNoDataOfTheTenant(t *testing.T) {
	t.Parallel()
	s := start(t, definitionsOf(lampAPI()), withRoles(map[string]string{"Lamps": lampsRole}))
	token := s.Token(sandboxtest.TokenRequest{Roles: []string{"Lamps"}})
	folders := lampFolders(t, lampsRole, lampAPI())
	contains(t, compareWith(t, s.URL, token, folders, "--protocol"), "DIFFERENT: a typelist", "same: no credentials",
		"sandbox: 400 gw.api.", "exit 0")

	talkative := startStandIn(t, routes{"*": answering(404, `{"errorCode":"gw.acme.example","userMessage":"claim cc:77"}`)})
	_, section, _ := strings.Cut(compareWith(t, talkative.URL, token, folders, "--protocol"), "Protocol")
	section, _, _ = strings.Cut(section, "\n\n")
	equal(t, "rows", strings.Count(section, "tenant:  404 (not shown)"), 11)
	lacks(t, section, "acme", "cc:77", "127.0.0.1")
	for _, request := range talkative.requests()[2:] {
		equal(t, request, strings.HasPrefix(request, "GET /") && strings.Contains(request, "/typelists"), true)
	}
}
