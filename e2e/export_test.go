package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

type exportEndpoint struct {
	Templates []string
	Methods   []string
	Bodies    map[string]string
}

func exportEndpoints(s *server) []exportEndpoint {
	var listed struct{ Endpoints []exportEndpoint }
	must(0, json.Unmarshal([]byte(s.anonymous().do("GET /sandbox/endpoints").is("200").body), &listed))
	return slices.DeleteFunc(listed.Endpoints, func(e exportEndpoint) bool { return strings.HasSuffix(e.Templates[0], ".json") })
}

// existingPaths fills a template with the ids that each collection on its way lists. lists remembers those.
func existingPaths(su caller, template string, lists map[string][]string) []string {
	collection, rest, hasID := strings.Cut(template, "/{")
	if !hasID {
		return []string{"/rest" + template}
	}
	if _, isKnown := lists[collection]; !isKnown {
		lists[collection] = su.do("GET /rest" + collection).ids()
	}
	_, rest, _ = strings.Cut(rest, "}")
	var paths []string
	for _, id := range lists[collection] {
		paths = append(paths, existingPaths(su, collection+"/"+id+rest, lists)...)
	}
	return paths
}

var exportVaries = regexp.MustCompile(`"(checksum|correlationId)": ?"[^"]*"`)

// checkRoundTrip returns a server that has started on the export of another, and returns the same responses.
func checkRoundTrip(t *testing.T, before *server, options ...sandboxtest.Option) *server {
	exported := before.Export()
	equal(t, "a second export", before.Export(), exported)
	after := start(t, append(slices.Clone(options), sandboxtest.WithData(exported))...)
	equal(t, "the export after a restart", after.Export(), exported)

	callers := func(s *server) []caller { return []caller{s.user("su"), s.user("ann"), s.user("ray")} }
	first, second := callers(before), callers(after)
	lists := map[string][]string{}
	for _, endpoint := range exportEndpoints(before) {
		if !slices.Contains(endpoint.Methods, http.MethodGet) {
			continue
		}
		for _, path := range existingPaths(first[0], endpoint.Templates[0], lists) {
			for i := range first {
				want, got := first[i].do("GET "+path), second[i].do("GET "+path)
				equal(t, path, got.outcome()+exportVaries.ReplaceAllString(got.body, ""), want.outcome()+exportVaries.ReplaceAllString(want.body, ""))
			}
		}
	}
	return after
}

func TestExportRoundTripsAfterRandomCalls(t *testing.T) {
	t.Parallel()
	numbering := sandbox.Effect{Call: "POST /kite/v1/hangars", Set: object{"name": "H-{sequence}"}}
	for name, options := range map[string][]sandboxtest.Option{
		"built-in": nil,
		"loaded":   {sandboxtest.WithDefinitions(swagger()), sandboxtest.WithEffects(numbering)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := start(t, options...)
			endpoints := slices.DeleteFunc(exportEndpoints(s), func(e exportEndpoint) bool {
				return slices.Equal(e.Methods, []string{http.MethodGet})
			})
			rapid.Check(t, func(rt *rapid.T) {
				s.Reset()
				before := s.in(rt)
				su := before.user("su")
				writers := []caller{su, su, su, before.user("ann")}
				if options != nil { // so that the effect's counter is always in use
					su.do("POST "+kites+"/hangars", `{"name":"n"}`).is("201")
				}
				for range 40 {
					endpoint := rapid.SampledFrom(endpoints).Draw(rt, "endpoint")
					paths := existingPaths(su, endpoint.Templates[0], map[string][]string{})
					methods := slices.DeleteFunc(slices.Clone(endpoint.Methods), func(m string) bool { return m == http.MethodGet })
					if len(paths) > 0 {
						method := rapid.SampledFrom(methods).Draw(rt, "method")
						path := paths[rapid.IntRange(0, 99).Draw(rt, "record")%len(paths)]
						writers[rapid.IntRange(0, len(writers)-1).Draw(rt, "writer")].send(method+" "+path, endpoint.Bodies[method])
					}
				}
				passed := t.Run("restart", func(t *testing.T) { // a subtest, so that the second server is closed immediately
					after := checkRoundTrip(t, s.in(t), options...)
					if options != nil {
						next := func(s *server) string {
							return s.user("su").do("POST "+kites+"/hangars", `{"name":"n"}`).is("201").attr("name")
						}
						equal(t, "the next number", next(after), next(s.in(t)))
					}
				})
				if !passed {
					rt.Fatal("the restarted server differs")
				}
			})
		})
	}
}

func TestExportKeepsNestedAndProtectedValues(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(run *rapid.T) {
		pot, api := drawPotAPI(run)
		before := startWithPots(propertyT{t, run}, api, drawStored(run, pot), drawStored(run, pot))
		before.holding("Public").do("PATCH "+pots+"/p0", string(must(json.Marshal(drawPatch(run, pot)))))
		after := start(propertyT{t, run}, api, potRoles(), sandboxtest.WithData(before.Export()))
		equal(run, "the export after a restart", after.Export(), before.Export())
		for _, role := range []string{"Public", "Owner"} {
			read := func(s *server) string {
				return exportVaries.ReplaceAllString(s.holding(role).do("GET "+pots+"?fields=*all&include=lids").is("200").body, "")
			}
			equal(run, role, read(after), read(before))
		}
	})
}

func TestExportKeepsWhatNoAttributeShows(t *testing.T) {
	t.Parallel()
	before := start(t)
	su := before.user("su")
	const draft = `{"policyNumber":"NEW-1","lossDate":"2024-01-02"}`
	for _, policyType := range []string{"first", "second"} {
		su.do("POST /unverified-policies", `{"policyNumber":"NEW-1","policyType":{"code":"`+policyType+`"}}`).is("201")
		su.do("POST /claims", draft).is("201")
	}
	su.do("POST /claims/" + su.do("POST /claims", draft).is("201").attr("id") + "/cancel").is("204")
	su.with("GW-DBTransaction-ID", "once 100%").do("POST /claims/cc:101/notes", `{"body":"a"}`).is("201")
	before.user("ann").do("POST /claims/cc:101/check-sets", payment("999999999999999.00", "999999999999999.00")).is("201")

	after := checkRoundTrip(t, before)
	contains(t, after.Export(), `"checkSetId"`, `"policyId"`, `"awaitsAssignment":true`, `"amount":"1999999999999998.00"`)
	again := after.user("su")
	equal(t, "the next number", again.do("POST /claims", draft).attr("claimNumber"), su.do("POST /claims", draft).attr("claimNumber"))
	contains(t, again.with("GW-DBTransaction-ID", "once 100%").do("POST /claims/cc:101/notes", `{"body":"a"}`).body, "already committed")

	asYAML := must(exec.CommandContext(t.Context(), binary(), "data", "export", "--format", "yaml", "--url", after.URL).Output())
	equal(t, "the export after a restart on YAML", start(t, sandboxtest.WithData(string(asYAML))).Export(), after.Export())
}

func TestExportKeepsValuesThatNoAttributeCouldGive(t *testing.T) {
	t.Parallel()
	const exact = `"*state":{"attributes":[{"name":"*contents","kind":"bytes","label":"image/png","bytes":"AQI="},` +
		`{"name":"subject","kind":"list of integer","items":1},{"kind":"integer","numeric":true,"text":"7","amount":"7"}]}`
	const file = `{"policies":[{"policyNumber":"P"}],"claims":[{"id":"c","policyNumber":"P","lossDate":"2024-01-02"}],` +
		`"records":[{"type":"Note","parent":{"type":"Claim","id":"c"},"attributes":{%s}}]}`
	s := start(t, sandboxtest.WithData(fmt.Sprintf(file, exact)))
	contains(t, s.Export(), exact)

	for wrong, want := range map[string]string{
		strings.Replace(exact, `"items":1`, `"items":2`, 1):   "count of items",
		strings.Replace(exact, `"bytes",`, `"bites",`, 1):     "unknown kind",
		strings.Replace(exact, `"text":"7"`, `"text":"x"`, 1): "not valid for the kind integer",
		`"*state":{"policyId":"p"}`:                           "not a known key",
	} {
		_, err := sandbox.New(sandbox.Config{Offline: true, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}, Data: fmt.Appendf(nil, file, wrong)})
		contains(t, fmt.Sprint(err), want)
	}
}

func TestDataExportPrintsNothingOfAnIncompleteStream(t *testing.T) {
	t.Parallel()
	for body, want := range map[string]string{`{"claims": [{"id":"a"}`: "cut off", ``: "cut off", `{}`: "not from a cloudapi server"} {
		stub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(body)) }))
		printed, err := exec.CommandContext(t.Context(), binary(), "data", "export", "--url", stub.URL).Output()
		stub.Close()
		exit, hasFailed := errors.AsType[*exec.ExitError](err)
		if !hasFailed {
			t.Fatalf("%q gave: %v", body, err)
		}
		equal(t, "the output", string(printed), "")
		contains(t, string(exit.Stderr), want)
	}
}
