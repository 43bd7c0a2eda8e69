package sandbox

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// tokenRequest is what a request to the hub says about itself, before the hub has checked it.
type tokenRequest struct {
	clientID string
	scope    string
	secrets  []string
}

// peekAtTokenRequest leaves the body for the hub to read.
func peekAtTokenRequest(r *http.Request) tokenRequest {
	const maxFormBytes = 64 << 10
	var form url.Values
	if r.Body != http.NoBody {
		body, _ := io.ReadAll(io.LimitReader(r.Body, maxFormBytes)) // the hub gets the same error
		r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(body), r.Body))
		form, _ = url.ParseQuery(strings.TrimRight(string(body), "\r\n")) // the hub refuses a form that is not valid
	}
	query := r.URL.Query()
	username, password, _ := r.BasicAuth()
	return tokenRequest{
		clientID: cmp.Or(unescaped(username), form.Get("client_id"), query.Get("client_id")),
		scope:    cmp.Or(form.Get("scope"), query.Get("scope")),
		secrets:  []string{password, unescaped(password), form.Get("client_secret"), query.Get("client_secret")},
	}
}

func unescaped(text string) string {
	decoded, err := url.QueryUnescape(text)
	if err != nil {
		return text
	}
	return decoded
}

// redact hides each requested scope that may hold a secret. A form that was encoded wrongly has its other fields inside its scope.
func (t tokenRequest) redact(text string) string {
	const minSecretLength = 6 // a shorter one could be part of any word
	for scope := range strings.FieldsSeq(t.scope) {
		isInScope := func(secret string) bool { return len(secret) >= minSecretLength && strings.Contains(scope, secret) }
		if strings.Contains(scope, "=") || slices.ContainsFunc(t.secrets, isInScope) {
			text = strings.ReplaceAll(text, safetext.Quote(scope), `"[redacted]"`)
			text = strings.ReplaceAll(text, scope, "[redacted]")
		}
	}
	return text
}
