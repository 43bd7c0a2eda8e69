package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestService(t *testing.T) {
	hub := sandboxtest.Start(t)
	handler, err := newHandler(hub.Issuer)
	if err != nil {
		t.Fatal(err)
	}
	reader := []string{"Quote_Reader"}
	for want, holder := range map[string]sandboxtest.TokenRequest{
		`200 {"premium":"480.00"}`: {Roles: reader},
		"401 token_expired":        {Roles: reader, ExpiresIn: -time.Minute},
		"403 endpoint_not_allowed": {Client: "acme_fullaccess"},
		"404 404 page not found":   {User: "ray", Claims: map[string]any{"groups": "gwa.lower.pc.Quote_Reader"}},
	} {
		request, answer := httptest.NewRequest(http.MethodGet, "/quotes/q1", nil), httptest.NewRecorder()
		request.Header.Set("Authorization", "Bearer "+hub.Token(holder))
		handler.ServeHTTP(answer, request)
		if got := fmt.Sprint(answer.Code, " ", answer.Body); got != want+"\n" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
