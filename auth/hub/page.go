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

// The headings of the pages.
const (
	signInHeading        = "Sign in"
	handOverHeading      = "Back to the application"
	signInFailedHeading  = "This sign-in cannot begin"
	signedOutHeading     = "You are signed out"
	signOutFailedHeading = "This sign-out request is not valid"
)

// page is the sign-in form, a form that hands an outcome over to the client, an error, or the end of a sign-out.
type page struct {
	Heading string
	Error   string

	SignInAction string
	ClientID     string
	Username     string
	Samples      []User

	HandOverAction template.URL
	HandOver       url.Values

	// Nonce marks the page's own style and script for its Content-Security-Policy.
	Nonce string
}

func errorPage(heading, reason, message string) Answer {
	answer := refusal(http.StatusBadRequest, reason, message)
	answer.page = &page{Heading: heading, Error: message}
	return answer
}

func (h *Hub) signInPage(request authorization, username, problem string) *page {
	shown := &page{
		Heading:      signInHeading,
		Error:        problem,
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
	action := template.URL(registeredURI) //nolint:gosec // redirect.Check has passed it
	return &page{Heading: handOverHeading, HandOverAction: action, HandOver: outcome}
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
