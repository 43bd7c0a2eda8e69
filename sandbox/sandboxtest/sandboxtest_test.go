package sandboxtest_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/fstest"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace/logging"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestClients(t *testing.T) {
	s := sandboxtest.Start(t,
		sandboxtest.WithConfig(sandbox.Config{Clients: []sandbox.Client{{ID: "mine", Secret: "own secret", Roles: []string{"Reader"}}}}),
		sandboxtest.WithRoles(fstest.MapFS{"Reader.role.yaml": {Data: []byte("endpoints: [{endpoint: /claims/*, methods: GET}]")}}))
	for client, want := range map[*http.Client]int{s.Client("mine"): http.StatusOK, s.UserClient("ray"): http.StatusNotFound} {
		response, err := client.Get(s.URL + "/claims/cc:103")
		if err != nil {
			t.Fatal(err)
		}
		if response.Body.Close(); response.StatusCode != want {
			t.Errorf("got %d, want %d", response.StatusCode, want)
		}
	}
}

// closing lets a benchmark close each server at the end of its iteration.
type closing struct {
	testing.TB
	close func()
}

func (c *closing) Cleanup(clean func()) { c.close = clean }

// BenchmarkStart includes closing the server, and leaves out the first start, which makes the key.
func BenchmarkStart(b *testing.B) {
	sandboxtest.Start(b)
	for test := (&closing{TB: b}); b.Loop(); test.close() {
		sandboxtest.Start(test)
	}
}

// BenchmarkReadClaim measures only the handler, for profiling.
func BenchmarkReadClaim(b *testing.B) {
	server, err := sandbox.New(sandbox.Config{Offline: true, Logger: logging.JSON(logging.NewBatch(io.Discard), slog.LevelInfo)})
	if err != nil {
		b.Fatal(err)
	}
	minted, err := controlapi.Do[controlapi.TokenReply](b.Context(), controlapi.InProcess(server, ""), http.MethodPost, "tokens", controlapi.TokenRequest{Client: "acme_fullaccess"})
	if err != nil {
		b.Fatal(err)
	}
	request := httptest.NewRequest(http.MethodGet, "/claims/cc:101", nil)
	request.Header.Set("Authorization", "Bearer "+minted.AccessToken)
	b.ReportAllocs()
	for b.Loop() {
		answer := &httptest.ResponseRecorder{}
		if server.ServeHTTP(answer, request); answer.Code != http.StatusOK {
			b.Fatal(answer.Code)
		}
	}
}

// This is the example in docs/testing.md.
func TestTheManualsExamplePassesUnderStrict(t *testing.T) {
	roles := fstest.MapFS{"My_Role.role.yaml": {Data: []byte("endpoints: [{endpoint: /claim/v1/claims, methods: GET}]")}}
	s := sandboxtest.Start(t, sandboxtest.WithStrict(), sandboxtest.WithRoles(roles), sandboxtest.WithClient("my_service", "My_Role"))
	s.AddFault(sandboxtest.Fault{Path: "/claims", Status: 503, Times: 2})
	for _, want := range []int{503, 503, 200} {
		response, err := s.Client("my_service").Get(s.URL + "/rest/claim/v1/claims")
		if err != nil || response.StatusCode != want || response.Body.Close() != nil {
			t.Fatalf("got %v, %v; want %d", response, err, want)
		}
	}
}
