//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json/jsontext"
	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// runTool runs the binary, and returns its standard output, its standard error and its exit code.
func runTool(input string, args ...string) (stdout, stderr string, code int) {
	var output, errors strings.Builder
	command := exec.Command(binary(), args...)
	command.Stdin = strings.NewReader(input)
	command.Stdout = &output
	command.Stderr = &errors
	code = rig.ExitCode(command.Run())
	return output.String(), errors.String(), code
}

// answersByExitCode holds for can-i, and for roles audit with --fail-on-refused.
var answersByExitCode = map[int]string{0: "yes", 1: "no", 2: "cannot tell"}

// askCanI asks about a call of a service with the role acme.
func askCanI(folder, call string, flags ...string) (answer, output string) {
	args := append([]string{"can-i", "--unverified", "--token", "-", "--roles", folder}, strings.Fields(call)...)
	stdout, stderr, code := runTool(tenantToken("pc.service scp.pc.acme", nil), append(args, flags...)...)
	if !strings.HasPrefix(stdout, answersByExitCode[code]) {
		return "error: " + stderr, stdout
	}
	return answersByExitCode[code], stdout + stderr
}

// askAudit audits a log of the client acme.
func askAudit(folder, log string, flags ...string) (answer string, report any) {
	args := []string{"roles", "audit", "-", "--roles", folder, "--fail-on-refused", "--format", "json"}
	stdout, stderr, code := runTool(log, append(args, flags...)...)
	must(0, json.Unmarshal([]byte(stdout), &report))
	if isUncertain := dig(report, "clients.0.uncertain.0") != nil; code == 2 && !isUncertain {
		return "error: " + stderr, report
	}
	return answersByExitCode[code], report
}

func TestCanIAndTheAuditAgreeOnPathsThatTheServerDoesNotHave(t *testing.T) {
	t.Parallel()
	apis := []string{"/boat/v1", "/documents/v1", "/claims/v2"}
	segments := []string{"boats", "inventory", "parts", "PA-1001", "ann", "cc:7", "42", "3f2b8c1e-9d4a-4c6b-8e2f-0a1b2c3d4e5f"}
	rapid.Check(t, func(r *rapid.T) {
		api := rapid.SampledFrom(apis).Draw(r, "api")
		path := rapid.SliceOfN(rapid.SampledFrom(segments), 1, 3).Draw(r, "path")
		// The patterns are near the path, so that many of them match one reading of it.
		var patterns []string
		for range rapid.IntRange(1, 4).Draw(r, "entries") {
			pattern := api
			for _, segment := range path {
				pattern += "/" + rapid.SampledFrom([]string{segment, "*"}).Draw(r, "segment")
			}
			patterns = append(patterns, pattern+rapid.SampledFrom([]string{"", "", "/parts", "/*/parts", "/**"}).Draw(r, "end"))
		}
		patterns = append(patterns, rapid.SampledFrom([]string{api + "/" + strings.Join(path, "/"), "/other", "/documents/**"}).Draw(r, "last"))
		folder := folderOf(t, map[string]string{"acme": granting(patterns...)})

		for _, query := range []string{"", "?include=parts"} {
			method := rapid.SampledFrom([]string{"GET", "GET", "PATCH", "DELETE"}).Draw(r, "method")
			prefix := rapid.SampledFrom([]string{"", "/rest", "https://gw.example/api/rest"}).Draw(r, "prefix")
			call := fmt.Sprint(method, " ", prefix, api, "/", strings.Join(path, "/"), query)
			fromCanI, _ := askCanI(folder, call)
			fromAudit, _ := askAudit(folder, loggedCalls(call))
			if fromCanI != fromAudit || strings.HasPrefix(fromCanI, "error") {
				r.Fatalf("%s with %v: can-i says %q, and the audit says %q", call, patterns, fromCanI, fromAudit)
			}
		}
	})
}

func TestCanIChecksThePartsOfACompositeAsTheServerDoes(t *testing.T) {
	t.Parallel()
	definitions := must(api.LoadDefinitions(os.DirFS(boatDefinitions(t)), api.DefinitionOptions{}))
	const first = `{"method":"post","uri":"/boat/v1/boats","body":{"data":{"attributes":{"name":"a"}}},
		"vars":[{"name":"b","path":"$.data.attributes.id"}]}`
	requests := []string{
		`{"method":"patch","uri":"/boat/v1/boats/${b}","body":{"data":{"attributes":{"description":"a"}}}}`,
		`{"method":"patch","uri":"/boat/v1/boats/${b}","body":{"data":{"attributes":{"name":"${b}"}}}}`,
		`{"method":"post","uri":"/boat/v1/boats/${b}/spare-parts","body":{"data":{"attributes":{"name":"a"}}}}`,
	}
	selections := []string{"", `{"uri":"/boat/v1/boats/${b}"}`, `{"uri":"/boat/v1/boats/${b}/spare-parts"}`}
	mostOf := func(r *rapid.T, items ...string) []string {
		return slices.DeleteFunc(items, func(item string) bool { return rapid.IntRange(0, 5).Draw(r, item) == 3 })
	}
	rapid.Check(t, func(r *rapid.T) {
		file := granting(append(mostOf(r, "/boat/v1/boats", "/boat/v1/boats/*", "/boat/v1/boats/*/spare-parts"), "/composite/v1/composite")...)
		file += fmt.Sprintf("accessibleFields: {Boat: {view: [%s], edit: [%s]}, SparePart: {edit: [%s]}}",
			strings.Join(mostOf(r, "id", "name"), ", "), strings.Join(mostOf(r, "name", "description"), ", "), strings.Join(mostOf(r, "name"), ", "))
		s := start(t, sandboxtest.WithDefinitions(definitions), withRoles(map[string]string{"acme": file})).in(r)
		body := fmt.Sprintf(`{"requests":[%s,%s],"selections":[%s]}`,
			first, rapid.SampledFrom(requests).Draw(r, "request"), rapid.SampledFrom(selections).Draw(r, "selection"))

		const call = "POST /rest/composite/v1/composite"
		response := s.holding("acme").send(call, body)
		isAllowed := response.status == 200 && !slices.Contains(response.each("selections", "status"), "403")
		text := s.diagnosisText(call, controlapi.ExplainRequest{Token: tenantToken("pc.service scp.pc.acme", nil), Body: jsontext.Value(body)})
		want := map[bool]string{true: "yes", false: "no"}[isAllowed]
		if !strings.HasPrefix(text, want) {
			r.Fatalf("%s\nwith %s\nthe server says %s\nand can-i says %s", body, file, response.body, text)
		}
	})
}
