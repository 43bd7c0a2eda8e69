package e2e

import (
	"fmt"
	"net/http"
	"strconv"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestSoakOfReadsWritesAndResets(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, ann, ray := s.service(fullAccess), s.user("ann"), s.user("ray")
	together(8, func(worker int) string {
		for i := range 150 {
			switch (worker + i) % 10 {
			case 0:
				s.anonymous().do("POST /sandbox/reset").is("200")
			case 1, 2:
				same := strconv.Itoa(worker*1000 + i)
				service.do("PATCH /documents/cc:201", `{"author":"`+same+`","description":"`+same+`"}`).is("200").has("author", same)
			case 3:
				ann.do("POST /claims/cc:101/check-sets", payment("3000")).is("201")
			case 4:
				service.do("POST /claims/cc:105/assign", `{"userId":"`+[]string{"ann", "abe"}[i%2]+`"}`).is("200")
			case 5:
				ray.upload("POST /claims/cc:102/documents", metadataPart(letter), contentPart("x")).is("201")
			case 6:
				s.anonymous().do("GET /sandbox/calls?limit=5").is("200")
			case 7:
				ray.do("GET /claims?include=documents").lists("101 102")
			default:
				// A response shows one snapshot: a write is visible entirely or not at all, and a claim's documents change with it.
				r := ann.do("GET /claims?include=documents").is("200")
				equal(t, "two attributes of one write", r.text("included.Document.0.attributes.author"), r.text("included.Document.0.attributes.description"))
				equal(t, "documents for these claims", len(r.each("included.Document", "attributes.id")), len(r.ids()))
			}
		}
		return ""
	})
}

func TestSoakOfSignInsKeepsCodesAndRefreshTokensBounded(t *testing.T) {
	t.Parallel()
	const bound, workers = 4096, 4
	s := start(t)
	oldestCode, nextCode := s.code(), s.code()
	s.AdvanceClock(time.Minute) // so that the outcome does not depend on how long the rest takes
	together(workers, func(int) string {
		for range bound/workers - 1 {
			s.code()
		}
		return ""
	})
	for range workers - 1 {
		s.code()
	}
	s.exchange(oldestCode).is("400 invalid_grant").says("unknown")
	s.exchange(nextCode).is("400 invalid_grant").says("expired")

	signIn := func() string {
		return s.exchange(s.signIn("ray", "scope", "offline_access").sentBack("code")).is("200").text("refresh_token")
	}
	oldestToken, nextToken := signIn(), signIn()
	together(3, func(int) string {
		for range (bound - 1) / 3 {
			signIn()
		}
		return ""
	})
	s.refresh(oldestToken).is("400 invalid_grant").says("unknown")
	s.refresh(nextToken).is("200")
}

// It is not parallel, so that the goroutines which it counts are its own.
func TestFiftyServersShareNothing(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	t.Run("servers", func(t *testing.T) {
		const count = 50
		servers, tokens := make([]*sandboxtest.Server, count), make([]string, count)
		together(count, func(i int) string {
			servers[i] = sandboxtest.Start(t)
			tokens[i] = servers[i].Token(sandboxtest.TokenRequest{Client: fullAccess})
			return ""
		})
		together(count, func(i int) string {
			s := &server{Server: servers[i], t: t, http: servers[i].Client(fullAccess)}
			name := fmt.Sprint("server ", i)
			s.anonymous().do("PATCH /documents/cc:201", `{"name":"`+name+`"}`).is("200")
			s.anonymous().do("POST /documents", letter).is("201")
			list := s.anonymous().do("GET /documents")
			equal(t, "the documents", []string{list.text("count"), list.text("data.0.attributes.name")}, []string{"6", name})

			s.http = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
			s.bearer(tokens[i]).do("GET /claims").is("200")
			s.bearer(tokens[(i+1)%count]).do("GET /claims").is("401 token_issuer")
			equal(t, "recorded calls", len(s.Calls()), 6)
			return ""
		})
	})
}
