package e2e

import (
	"fmt"
	"io"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// instance creates an instance. Its result works like a server's, except for the methods of sandboxtest.
func (s *server) instance(body string) *server {
	s.t.Helper()
	created := s.anonymous().send("POST /sandbox/instances", body).is("200")
	own := *s
	own.Server = &sandboxtest.Server{URL: created.text("url"), TokenURL: created.text("tokenUrl"), Issuer: created.text("issuer")}
	return &own
}

func (s *server) deleteInstance(own *server) *reply {
	return s.anonymous().do("DELETE /sandbox/instances/" + lastID(own.URL))
}

// minted is a caller whose token comes from the control route.
func (s *server) minted(clientID string) caller {
	return s.bearer(s.anonymous().send("POST /sandbox/tokens", `{"client":"`+clientID+`"}`).is("200").text("access_token"))
}

func TestAnInstanceIsAWholeSandbox(t *testing.T) {
	t.Parallel()
	s := start(t)
	seeded := s.service(fullAccess).do("POST /claims/cc:101/notes", `{"body":"seed"}`).is("201").attr("id")
	own := s.instance(`{"id":"kim-1"}`)
	equal(t, "the URL", own.URL, s.URL+"/instances/kim-1")
	equal(t, "the discovery document", own.anonymous().do("GET "+strings.TrimPrefix(own.Issuer, own.URL)+
		"/.well-known/openid-configuration").text("issuer"), own.Issuer)
	equal(t, "the list", s.anonymous().do("GET /sandbox/instances").text("instances.0.tokenUrl"), own.TokenURL)
	equal(t, "the console", own.anonymous().do("GET /").header.Get("Location"), "/instances/kim-1/sandbox/")

	all := own.service(fullAccess)
	all.do("DELETE /notes/"+seeded).is("204").logs("instance", "kim-1", "path", "/notes/"+seeded)
	s.service(fullAccess).do("GET /notes/" + seeded).is("200")
	s.Reset()
	own.anonymous().do("POST /sandbox/reset").is("200")
	all.do("GET /notes/" + seeded).is("200")
	contains(t, s.SuggestRole(fullAccess), "/common/v1/notes/*")
	own.anonymous().do("POST /sandbox/reset").is("200")
	contains(t, s.SuggestRole(fullAccess), "/common/v1/notes/*")
	contains(t, s.log.String(), `"msg":"control","method":"POST","path":"/sandbox/reset"`)

	s.deleteInstance(own).is("200")
	own.anonymous().do("GET /sandbox/health").is("404 not_found").says("kim-1", "has ended")
	s.deleteInstance(own).is("404")
}

func TestATokenWorksOnlyWhereItWasIssued(t *testing.T) {
	t.Parallel()
	s := start(t)
	const account = `{"initialAccountHolder":{"contactSubtype":"Person","firstName":"A","lastName":"B"},
		"initialPrimaryLocation":{"addressLine1":"1 Main St"},"producerCodes":[{"id":"P-7"}]}`
	tokensOf := func(at *server) []string {
		anonymous := at.anonymous().do("POST /rest/account/v1/accounts", account).is("201").header.Get("GW-Access-Token")
		return []string{at.hubToken(fullAccess), anonymous}
	}
	first := s.instance(`{"id":"a"}`)
	tokens := map[*server][]string{s: tokensOf(s), first: tokensOf(first)}
	s.deleteInstance(first).is("200")
	running := []*server{s, s.instance(`{"id":"a"}`), s.instance("")}
	for _, at := range running[1:] {
		tokens[at] = tokensOf(at)
	}
	for issuer, issued := range tokens {
		for _, at := range running {
			for _, token := range issued {
				equal(t, issuer.URL+" at "+at.URL, at.bearer(token).do("GET /claims").status == 401, at != issuer)
			}
		}
	}
}

func TestBadRequestsForAnInstanceLeaveNothing(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) { c.MaxStoredBytes = 200_000 })
	own := s.instance(`{"id":"taken"}`)
	for body, want := range map[string]string{
		`{"id":"taken"}`: "409", `{"id":""}`: "400", `{"id":"A"}`: "400", `{"id":"a/b"}`: "400", `{"name":"a"}`: "400",
		`{"idleTimeout":"-1s"}`: "400", `{"idleTimeout":5}`: "400", `{"data":[]}`: "400", `{"data":{"claims":[{"policyNumber":"x"}]}}`: "400",
		`{"data":{"policies":[{"policyNumber":"x"}],"claims":[{"policyNumber":"x","lossDate":"2025-01-01","description":"` +
			strings.Repeat("x", 200_000) + `"}]}}`: "507",
	} {
		s.anonymous().send("POST /sandbox/instances", body).is(want)
	}
	own.anonymous().do("POST /sandbox/instances").is("400").says("no instances of its own")
	own.anonymous().do("GET /sandbox/instances").is("400")
	own.anonymous().with("Host", "rebound.invalid").isRefusedEverywhere("403", "Host")
	equal(t, "the instances", s.anonymous().do("GET /sandbox/instances").each("instances", "id"), []string{"taken"})
	s.instance(`{"data":{"policies":[{"id":"pc:9","policyNumber":"x"}]}}`).service(fullAccess).do("GET /policies").lists("pc:9")

	for range 998 {
		s.instance("")
	}
	s.anonymous().do("POST /sandbox/instances").is("429")
	start(t, func(c *sandbox.Config) { c.NoControl = true }).anonymous().do("POST /sandbox/instances").is("404")
}

func TestAnIdleInstanceEnds(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.instance(`{"id":"brief","idleTimeout":"1ms"}`)
	s.instance(`{"id":"lasting","idleTimeout":"0"}`)
	eventually(t, "the idle instance ends", func() bool {
		return slices.Equal(s.anonymous().do("GET /sandbox/instances").each("instances", "id"), []string{"lasting"})
	})
}

func TestInstancesShareTheStorageLimit(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) { c.MaxStoredBytes = 400_000 })
	note := `{"body":"` + strings.Repeat("x", 150_000) + `"}`
	write := func(at *server) *reply { return at.minted(fullAccess).do("POST /claims/cc:101/notes", note) }
	shared := write(s).is("201").attr("id")
	first, second := s.instance(""), s.instance("")
	write(first).is("201")
	write(second).is("507 storage_full")
	second.minted(fullAccess).do("DELETE /notes/" + shared).is("204")
	s.Reset()
	write(s).is("507 storage_full") // the instances still hold the server's note
	first.anonymous().do("POST /sandbox/reset").is("200")
	write(second).is("201")
	s.deleteInstance(first)
	s.deleteInstance(second)
	write(s).is("201")
	write(s).is("201")
}

func TestAnInstanceOfAServerWithAConfiguredIssuer(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"/oauth2/abc", "/prefix/oauth2/abc", "/realms/abc", ""} {
		s := start(t, func(c *sandbox.Config) { c.Hub.Issuer = "https://hub.example" + path })
		own := s.instance(`{"id":"a"}`)
		get := func(address string) string {
			response, err := s.http.Get(s.URL + must(url.Parse(address)).Path)
			must(0, err)
			defer response.Body.Close()
			equal(t, address, response.StatusCode, 200)
			return string(must(io.ReadAll(response.Body)))
		}
		contains(t, own.Issuer, "https://hub.example", "/instances/a")
		contains(t, get(own.Issuer+"/.well-known/openid-configuration"), `"issuer":"`+own.Issuer+`"`)
		contains(t, get("/.well-known/oauth-authorization-server"+must(url.Parse(own.Issuer)).Path), `"issuer":"`+own.Issuer+`"`)
		own.TokenURL = s.URL + must(url.Parse(own.Issuer)).Path + "/v1/token"
		own.service(fullAccess).do("GET /claims").is("200")
	}
}

var differsBetweenServers = regexp.MustCompile(`cc:[0-9a-f-]{36}|expired at [^.]*|"(checksum|\w+Time|\w+Date|dateModified|time|now|elapsedTimeMs|correlationId)":("[^"]*"|[\d.]+)`)

// TestNothingCrossesBetweenInstances runs calls on a server and its instances at the same time, and compares each with a server
// that gets only its own calls.
func TestNothingCrossesBetweenInstances(t *testing.T) {
	t.Parallel()
	steps := [][2]string{
		{"POST /claims", envelope(`{"policyNumber":"PA-1001","lossDate":"2025-03-04"}`)},
		{"PATCH /claims/cc:101", envelope(`{"description":"OWN"}`)},
		{"POST /claims/cc:101/notes", envelope(`{"body":"OWN"}`)},
		{"DELETE /documents/cc:201"}, {"GET /claims?include=notes"}, {"GET /documents"},
		{"POST /sandbox/reset"}, {"GET /sandbox/faults"}, {"DELETE /sandbox/calls"},
		{"POST /sandbox/clock", `{"advance":"2h"}`},
		{"POST /sandbox/faults", `{"path":"/claims/**","status":503,"times":1}`},
	}
	const rotation = 11 // it generates a key, so only one case in five has one
	run := func(at *server, name string, chosen []int) (outcomes []string) {
		all := at.minted(fullAccess)
		for i, index := range chosen {
			step := [2]string{"POST /sandbox/keys/rotate", `{"keepOld":false}`}
			if index != rotation {
				step = steps[index]
			}
			reply := all.with("GW-DBTransaction-ID", fmt.Sprint(i/2)).send(step[0], strings.ReplaceAll(step[1], "OWN", name))
			outcomes = append(outcomes, reply.outcome())
			if index != rotation {
				outcomes = append(outcomes, differsBetweenServers.ReplaceAllString(reply.body, ""))
			}
		}
		outcomes = append(outcomes, at.anonymous().do("GET /sandbox/calls").each("calls", "status")...)
		return append(outcomes, differsBetweenServers.ReplaceAllString(at.anonymous().do("GET /sandbox/data").body, ""))
	}
	rapid.Check(t, func(r *rapid.T) {
		shared := start(t).in(r)
		sandboxes := []*server{shared, shared.instance(""), shared.instance(""), shared.instance("")}
		plans := rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(0, len(steps)-1), 5, 20), 4, 4).Draw(r, "calls")
		if rotating := rapid.IntRange(0, 19).Draw(r, "the sandbox that rotates its key"); rotating%5 == 3 {
			plans[rotating/5] = slices.Insert(plans[rotating/5], 2, rotation)
		}
		together := make([][]string, len(sandboxes))
		var running sync.WaitGroup
		for i, at := range sandboxes {
			running.Go(func() { together[i] = run(at, fmt.Sprint(i), plans[i]) })
		}
		running.Wait()
		for i := range sandboxes {
			equal(r, fmt.Sprint("sandbox ", i), together[i], run(start(t).in(r), fmt.Sprint(i), plans[i]))
		}
	})
}
