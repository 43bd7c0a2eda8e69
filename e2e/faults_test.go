package e2e

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// eventually waits for something that happens in the background. Its deadline only ends a hang.
func TestFaults(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	before := s.state()
	s.anonymous().send("POST /sandbox/faults", `{"method":"patch","path":"/claims/*","status":429,"retryAfter":7,"times":2}`).is("200")
	service.do("GET /claims/cc:101").is("200").logs("injected", "<nil>")
	for _, path := range []string{"/claims/cc:101", "/pc/rest/claim/v1/claims/cc:102"} {
		r := service.do("PATCH "+path, `{"description":"x"}`).is("429 fault_injected").logs("injected", "true", "clientId", fullAccess)
		equal(t, "Retry-After", r.header.Get("Retry-After"), "7")
	}
	equal(t, "the state after faults", s.state(), before)
	service.do("PATCH /claims/cc:101", `{}`).is("200")

	s.AddFault(sandboxtest.Fault{Path: "/**", Status: 401})
	contains(t, s.service(fullAccess).do("GET /documents").is("401 fault_injected").header.Get("WWW-Authenticate"), "invalid_token")
	for _, path := range []string{"/oauth2/default/v1/token", "/oauth2/v1/token", "/oauth2/token"} {
		s.AddFault(sandboxtest.Fault{Path: path, Status: 503, RetryAfter: time.Second, Times: 1})
		s.basic(fullAccess, secret).form("POST /oauth2/other/v1/token", grant).is("503 fault_injected").logs("injected", "true")
	}
	s.anonymous().do("GET /sandbox/health").is("200")
	s.ClearFaults()
	s.service(fullAccess).do("GET /documents").is("200")

	s.AddFault(sandboxtest.Fault{Path: "/documents", Delay: 30 * time.Millisecond})
	if waited := service.do("POST /documents", letter).is("201").logs("injected", "true").logLine()["elapsedTimeMs"].(float64); waited < 30 {
		t.Errorf("the call waited %v ms", waited)
	}
}

func TestConcurrentCallsUseAFaultUpExactly(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	s.AddFault(sandboxtest.Fault{Path: "/claims", Status: 503, Times: 5})
	equal(t, "outcomes", together(20, func(int) string { return service.do("GET /claims").outcome() }), map[string]int{"503 fault_injected": 5, "200": 15})
}

// holdCall arms one long delay, and returns the channel of the call that it holds: of two, the other passes.
func holdCall(ctx context.Context, url string) <-chan error {
	armed, err := http.Post(url+"/sandbox/faults", "", strings.NewReader(`{"path":"/documents","delay":"5m","times":1}`))
	must(0, err)
	armed.Body.Close()
	ended := make(chan error, 2)
	for range 2 {
		go func() {
			response, err := http.DefaultClient.Do(must(http.NewRequestWithContext(ctx, http.MethodPost, url+"/documents", strings.NewReader("{}"))))
			if err == nil {
				err = response.Body.Close()
			}
			ended <- err
		}()
	}
	must(0, <-ended)
	return ended
}

func TestADelayEndsWhenTheClientLeaves(t *testing.T) {
	t.Parallel()
	s := start(t)
	ctx, leave := context.WithCancel(t.Context())
	held := holdCall(ctx, s.URL)
	leave()
	equal(t, "the client left", errors.Is(<-held, context.Canceled), true)
	eventually(t, "the held call is recorded", func() bool { return len(s.Calls()) == 2 })
}

func TestADelayEndsWhenTheServerStops(t *testing.T) {
	t.Parallel()
	running := must(sandbox.New(sandbox.Config{Addr: "127.0.0.1:0", Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}))
	held := holdCall(t.Context(), running.URL)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if err := running.Close(ctx); err != nil {
		t.Error(err)
	}
	if err := <-held; err != nil {
		t.Errorf("the held call got no answer: %v", err)
	}
}
