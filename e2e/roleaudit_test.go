package e2e

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/internal/requestlog"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// loggedCalls writes a JSON line of the client acme for each "METHOD PATH".
func loggedCalls(calls ...string) string {
	var log strings.Builder
	for _, call := range calls {
		method, path, _ := strings.Cut(call, " ")
		fmt.Fprintf(&log, `{"clientId":"acme","sub":"acme","method":%q,"path":%q,"status":200}`+"\n", method, path)
	}
	return log.String()
}

// auditOf describes each refusal and each unused entry in a line.
func auditOf(folder, log string) (refused, unused []string) {
	audit := must(sandbox.Config{RolesDir: folder}.AuditRoles(nil))
	must(0, requestlog.Read(strings.NewReader(log), audit.Add))
	report := audit.Report()
	must(0, report.Err())
	for _, r := range report.Clients[0].Refused {
		refused = append(refused, fmt.Sprint(r.Method, " ", r.Endpoint, " ", r.Count))
	}
	for _, u := range report.Unused {
		unused = append(unused, fmt.Sprint(u.Endpoint, " ", u.Methods, " ", u.Uncertain))
	}
	return refused, unused
}

func TestTheJSONReportSaysWhyAClientWasNotChecked(t *testing.T) {
	t.Parallel()
	audit := must(sandbox.Config{RolesDir: "../docs/examples/review/after"}.AuditRoles(nil))
	must(0, requestlog.Read(strings.NewReader(loggedCalls("GET /rest/claim/v1/claims")), audit.Add))
	contains(t, asJSON(audit.Report().Clients), `"notJudged":"`)
}

func TestRolesAuditAgreesWithTheServerAboutTheEndpoint(t *testing.T) {
	t.Parallel()
	routes := []string{
		"/claim/v1/claims", "/claim/v1/claims/ID", "/claim/v1/claims/ID/notes", "/claim/v1/claims/ID/documents/ID",
		"/common/v1/documents", "/common/v1/documents/ID",
	}
	drawPath := func(t *rapid.T, ids ...string) string {
		path := rapid.SampledFrom(routes).Draw(t, "route")
		for strings.Contains(path, "ID") {
			path = strings.Replace(path, "ID", rapid.SampledFrom(ids).Draw(t, "id"), 1)
		}
		return path
	}
	shortened := strings.NewReplacer("/claim/v1", "", "/common/v1", "").Replace
	status := regexp.MustCompile(`"status":\d+`)
	rapid.Check(t, func(r *rapid.T) {
		file := "endpoints:\n"
		for range rapid.IntRange(1, 6).Draw(r, "entries") {
			pattern := drawPath(r, "*", "*", "cc:101", "0")
			pathForms := []string{pattern, pattern + "/**", shortened(pattern), "/rest" + pattern, strings.Replace(pattern, "v1", "*", 1)}
			file += fmt.Sprintf("- {endpoint: %q, methods: [%s]}\n", rapid.SampledFrom(pathForms).Draw(r, "form"),
				rapid.SampledFrom([]string{"GET", "POST, PATCH", "HEAD", `"*"`}).Draw(r, "methods"))
		}
		folder := folderOf(t, map[string]string{"acme": file})
		s := start(t, sandboxtest.WithRefuse("short_pattern"), sandboxtest.WithClient("acme", "acme"),
			withRoles(map[string]string{"acme": file})).in(r)
		service := s.service("acme")
		for range 8 {
			path := drawPath(r, "cc:101", "cc%3A101", "cc:102", "0", "notes", "ann")
			path = rapid.SampledFrom([]string{"/rest" + path, "/pc/rest" + path, shortened(path)}).Draw(r, "path")
			method := rapid.SampledFrom([]string{"GET", "HEAD", "POST", "PATCH", "DELETE"}).Draw(r, "method")
			s.log.Clear()
			reason := service.do(method + " " + path).reason()
			isRefused := reason == "endpoint_not_allowed" || reason == "operation_not_allowed" || reason == "strict"
			// A call that is logged as 403 is not checked, so the log must not give the answer away.
			refused, _ := auditOf(folder, status.ReplaceAllString(s.log.String(), `"status":200`))
			if isRefused != (len(refused) > 0) {
				r.Fatalf("%s %s: the server says %q, and the audit refuses %v, with\n%s", method, path, reason, refused, file)
			}
		}
	})
}

func TestRolesAuditFindsRefusedAndUnused(t *testing.T) {
	t.Parallel()
	folder := folderOf(t, map[string]string{"acme": getting("/claim/v1/claims", "/claim/v1/claims/*", "/claim/v1/claims/*/notes",
		"/claim/v1/claims/*/contacts", "/claims/**", "/boat/v1/boats/bt:1")})
	log := loggedCalls("HEAD /cc/rest/claim/v1/claims?include=notes%2Cdocuments", "GET /boat/v1/boats/bt:1",
		"GET /boat/v1/boats/bt:2", "GET /boat/v1/boats/77/", "POST /oauth2/default/v1/token") +
		`{"clientId":"acme","method":"GET","pathTemplate":"/boat/v1/boats/{boatId}"}`
	refused, unused := auditOf(folder, log)
	equal(t, "refused", refused, []string{"GET /boat/v1/boats/* 3", "GET /claim/v1/claims/*/documents 1"})
	equal(t, "unused", unused, []string{"/claim/v1/claims/* [GET] false", "/claim/v1/claims/*/contacts [GET] true", "/claims/** [GET] false"})

	_, unused = auditOf(folder, log+"\n"+loggedCalls("POST /composite/v1/composite"))
	equal(t, "after a composite", unused[0], "/claim/v1/claims/* [GET] true")
}

func TestRolesAuditJoinsIDsThatLookLikeNames(t *testing.T) {
	t.Parallel()
	var calls []string
	for number := range 26 * 26 {
		calls = append(calls, fmt.Sprintf("GET /admin/v1/users/%c%c/roles", 'a'+number/26, 'a'+number%26))
	}
	refused, _ := auditOf(folderOf(t, map[string]string{"acme": "endpoints: []"}), loggedCalls(calls...))
	equal(t, "refused", refused, []string{"GET /admin/v1/users/*/roles 676"})
}

func TestRolesAuditExitCodes(t *testing.T) {
	t.Parallel()
	folder := folderOf(t, map[string]string{"reader": getting("/claim/v1/claims"), "Claim_Reader": getting("/claim/v1/claims")})
	config := filepath.Join(t.TempDir(), "cloudapi.yaml")
	writeFile(config, "clients: [{id: acme, secret: s, serviceAccount: kim}]\nusers: [{username: kim, roles: [Claim Reader]}]")
	read := loggedCalls("GET /claim/v1/claims")
	write := loggedCalls("POST /claim/v1/claims")
	for _, c := range []struct{ log, flags, code, output string }{
		{read, "--client-roles acme=reader --fail-on-refused", "0", "no call would be refused"},
		{write, "--client-roles acme=reader", "0", "- {endpoint: /claim/v1/claims, methods: [POST]}"},
		{write, "--config " + config + " --fail-on-refused", "1", "roles: Claim_Reader"},
		{read, "--client-roles acme=raeder", "2", "reader"},
		{read, "--client-roles acme=Adjuster", "2", "no file for the role"},
		{read, "--client-roles acme", "2", "CLIENT=ROLE"},
		{strings.ReplaceAll(read, "acme", "acme_portal"), "", "2", "roles unknown"},
		{strings.ReplaceAll(read, "acme", `a\u001b<b>`), "--format markdown", "2", "Client `\"a\\x1b<b>\"`"},
		{strings.Replace(read, `"sub":"acme"`, `"sub":"ann"`, 1), "", "2", "person's own token: 1"},
		{strings.Replace(write, "200", "403", 1), "", "2", "401 or 403: 1"},
		{strings.Replace(write, "200", "4.01E+02", 1), "", "2", "401 or 403: 1"},
		{"", "--format json", "2", `"clients": []`},
		{read + write, "--suggest acme", "0", "- endpoint: /claim/v1/claims\n    methods: [GET, POST]"},
		{read, "--suggest other", "2", "no call that the client"},
	} {
		command := exec.Command(binary(), append([]string{"roles", "audit", "-", "--roles", folder}, strings.Fields(c.flags)...)...)
		command.Stdin = strings.NewReader(c.log)
		output, err := command.CombinedOutput()
		equal(t, c.flags+": "+string(output), fmt.Sprint(rig.ExitCode(err)), c.code)
		contains(t, string(output), c.output)
	}
}
