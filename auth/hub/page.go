package hub

import (
	"crypto/rand"
	"net/http"
	"net/url"

	"golang.org/x/net/html"
)

// The headings of the pages.
const (
	signInHeading        = "Sign in"
	formPostHeading      = "Back to the application"
	signInFailedHeading  = "This sign-in request is not valid"
	signedOutHeading     = "You are signed out"
	signOutFailedHeading = "This sign-out request is not valid"
)

// page is the sign-in form, a form that posts the result to the client, an error, or the confirmation of a sign-out.
// pagehtml.go turns it into HTML.
type page struct {
	Heading string
	Error   string

	SignInAction string
	ClientID     string
	Username     string
	Samples      []User

	// FormPostAction must be a registered redirect URI. Registration refuses schemes that run code, such as javascript:.
	FormPostAction string
	FormPostValues url.Values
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
		SignInAction: "?" + request.Encode(), // relative, so that it works behind a proxy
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

// formPostPage is the page for the response mode form_post.
func formPostPage(registeredURI string, result url.Values) *page {
	return &page{Heading: formPostHeading, FormPostAction: registeredURI, FormPostValues: result}
}

// write sends the page. Its policy has no form-action, because a browser would apply that to the redirect too.
func (p page) write(w http.ResponseWriter, status int) {
	nonce := rand.Text()
	own := "'nonce-" + nonce + "'"
	header := w.Header()
	header.Set("Content-Type", "text/html; charset=utf-8")
	header.Set("Content-Security-Policy",
		"default-src 'none'; style-src "+own+"; script-src "+own+"; img-src data:; base-uri 'none'; frame-ancestors 'none'")
	header.Set("X-Frame-Options", "DENY")
	header.Set("Referrer-Policy", "strict-origin")
	w.WriteHeader(status)
	_ = html.Render(w, p.document(nonce)) // fails only if the client has disconnected
}
