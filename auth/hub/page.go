package hub

import (
	"crypto/rand"
	_ "embed"
	"html/template"
	"net/http"
	"net/url"
	"sync"
)

//go:embed page.html
var pageSource string

// pageTemplate escapes every value for its place, so a caller's text stays text.
var pageTemplate = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(pageSource)) })

// page is the sign-in form, a form that hands an outcome over to the client, or an error alone.
type page struct {
	Error string

	SignInAction string
	ClientID     string
	Username     string
	Samples      []User

	HandOverAction template.URL
	HandOver       url.Values

	// Nonce marks the page's own style and script for its Content-Security-Policy.
	Nonce string
}

func errorPage(reason, message string) Answer {
	answer := refusal(http.StatusBadRequest, reason, message)
	answer.page = &page{Error: message}
	return answer
}

func (h *Hub) signInPage(request authorization, username, fault string) *page {
	shown := &page{
		Error:        fault,
		SignInAction: "?" + request.Encode(), // relative, so that it holds behind a proxy
		ClientID:     request.client.ID,
		Username:     username,
	}
	for _, user := range h.config.Users {
		if user.Sample {
			shown.Samples = append(shown.Samples, user)
		}
	}
	return shown
}

// handOverPage is the response mode form_post.
func handOverPage(registeredURI string, outcome url.Values) *page {
	return &page{HandOverAction: template.URL(registeredURI), HandOver: outcome} //nolint:gosec // redirect.Check has passed it
}

// write sets no form-action: a browser would apply that to the redirect too.
func (p page) write(w http.ResponseWriter, status int) {
	p.Nonce = rand.Text()
	own := "'nonce-" + p.Nonce + "'"
	header := w.Header()
	header.Set("Content-Type", "text/html; charset=utf-8")
	header.Set("Content-Security-Policy",
		"default-src 'none'; style-src "+own+"; script-src "+own+"; img-src data:; base-uri 'none'; frame-ancestors 'none'")
	header.Set("X-Frame-Options", "DENY")
	header.Set("Referrer-Policy", "strict-origin")
	w.WriteHeader(status)
	_ = pageTemplate().Execute(w, p) // fails only if the client has left
}
