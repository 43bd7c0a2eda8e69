package tools

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	secret          = "sandbox-secret"
	documentManager = "acme_externaldocumentmanager"
	fullAccess      = "acme_fullaccess"
	letter          = `{"name":"Letter","status":{"code":"final"},"type":{"code":"other"}}`
)

var (
	contains   = rig.Contains
	eventually = rig.Eventually
	writeFile  = rig.WriteFile
)

func must[T any](value T, err error) T { return rig.Must(value, err) }

func equal[T any](t rig.Tester, what string, got, want T) {
	t.Helper()
	rig.Equal(t, what, got, want)
}

func asJSON(value any) string { return string(must(json.Marshal(value))) }

func envelope(attributes string) string { return `{"data":{"attributes":` + attributes + `}}` }

type server struct {
	*sandboxtest.Server
	t *testing.T
}

func start(t *testing.T, options ...sandboxtest.Option) server {
	return server{sandboxtest.Start(t, options...), t}
}

// call makes a call such as "GET /claims" with a token, which may be empty, and requires a status.
func (s server) call(token, call, body string, status int) string {
	s.t.Helper()
	method, path, _ := strings.Cut(call, " ")
	request := must(http.NewRequestWithContext(s.t.Context(), method, s.URL+path, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := http.DefaultClient.Do(request)
	must(0, err)
	defer response.Body.Close()
	equal(s.t, call, response.StatusCode, status)
	return string(must(io.ReadAll(response.Body)))
}

func (s server) tokenOf(clientID string) string {
	return s.Token(sandboxtest.TokenRequest{Client: clientID})
}
