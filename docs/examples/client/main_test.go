package main

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2/clientcredentials"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestClient(t *testing.T) {
	s := sandboxtest.Start(t, sandboxtest.WithStrict())
	client := &Client{BaseURL: s.URL, HTTP: http.DefaultClient, Credentials: clientcredentials.Config{
		ClientID: "acme_externalbillingapp", Scopes: s.Scopes("acme_externalbillingapp"), ClientSecret: "sandbox-secret", TokenURL: s.TokenURL,
	}}
	expectCalls := func(want ...int) {
		t.Helper()
		var statuses []int
		for _, call := range s.Calls() {
			statuses = append(statuses, call.Status)
		}
		if !slices.Equal(statuses, want) {
			t.Errorf("the recorded calls have the statuses %v, want %v", statuses, want)
		}
		s.Reset()
	}

	if claims, err := client.Claims(t.Context()); err != nil || len(claims) != 7 || claims[6].ID != "cc:107" {
		t.Fatalf("got %v, %v", claims, err)
	}
	expectCalls(200, 200, 200, 200) // one token request, then three pages

	s.RotateKey(false)
	if _, err := client.Claims(t.Context()); err != nil {
		t.Error(err)
	}
	expectCalls(401, 200, 200, 200, 200) // the old token is refused, then one token request and three pages

	s.AddFault(sandboxtest.Fault{Path: "/claims", Status: http.StatusUnauthorized})
	if _, err := client.Claims(t.Context()); err == nil || !strings.Contains(err.Error(), "401") {
		t.Errorf("got %v", err)
	}
	expectCalls(401, 200, 401) // the client gets a new token, and retries only once
}

func TestReport(t *testing.T) {
	s := sandboxtest.Start(t, sandboxtest.WithStrict())
	client := &Client{BaseURL: s.URL, HTTP: http.DefaultClient, Credentials: clientcredentials.Config{
		ClientID: "acme_portal", Scopes: s.Scopes("acme_portal"), ClientSecret: "sandbox-secret", TokenURL: s.TokenURL,
	}}
	loss := Loss{PolicyNumber: "PA-1001", Date: time.Now().AddDate(0, 0, -1), Reporter: "Okoro"}
	if claim, err := client.Report(t.Context(), loss); err != nil || !strings.HasPrefix(claim.Number, "000-00-") {
		t.Fatalf("got %v, %v", claim, err)
	}

	loss.Note = "The portal's role does not allow creating notes."
	if _, err := client.Report(t.Context(), loss); err == nil || !strings.Contains(err.Error(), "403 Forbidden: included.Note[0]") {
		t.Errorf("got %v", err)
	}
	if claims, err := client.Claims(t.Context()); err != nil || len(claims) != 8 {
		t.Errorf("want 8 claims, because a refused report must not create a draft; got %v, %v", claims, err)
	}
}
