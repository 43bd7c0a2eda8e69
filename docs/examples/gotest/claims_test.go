// Package gotest_test shows how to test against the sandbox in Go. docs/guides/test-in-go.md explains each step.
package gotest_test

import (
	"net/http"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const claimPath = "/rest/claim/v1/claims/cc:101"

func TestBillingCanReadAClaimButNotItsDocuments(t *testing.T) {
	s := sandboxtest.Start(t, sandboxtest.WithRefuse("all"))
	billing := s.Client("acme_externalbillingapp")

	expectStatus(t, billing, s.URL+claimPath, http.StatusOK)
	expectStatus(t, billing, s.URL+claimPath+"/documents", http.StatusForbidden)
}

func expectStatus(t *testing.T, client *http.Client, url string, want int) {
	t.Helper()
	response, err := client.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != want {
		t.Errorf("GET %s returned %d, want %d", url, response.StatusCode, want)
	}
}

func TestACallSucceedsAfterAnOutage(t *testing.T) {
	s := sandboxtest.Start(t, sandboxtest.WithRefuse("all"))
	billing := s.Client("acme_externalbillingapp")
	s.AddFault(sandboxtest.Fault{Path: "/claim/v1/claims/*", Status: http.StatusServiceUnavailable, Times: 1})

	expectStatus(t, billing, s.URL+claimPath, http.StatusServiceUnavailable)
	expectStatus(t, billing, s.URL+claimPath, http.StatusOK)
}

func TestBillingRequestsOnlyTheClaimNumber(t *testing.T) {
	s := sandboxtest.Start(t, sandboxtest.WithRefuse("all"))
	billing := s.Client("acme_externalbillingapp")
	expectStatus(t, billing, s.URL+claimPath+"?fields=claimNumber", http.StatusOK)

	calls := s.Calls()
	if len(calls) != 2 {
		t.Fatalf("the server recorded %d calls, want a token request and an API call", len(calls))
	}
	if query := calls[1].Request.Query; query != "fields=claimNumber" {
		t.Errorf("the query was %q, want fields=claimNumber", query)
	}
}
