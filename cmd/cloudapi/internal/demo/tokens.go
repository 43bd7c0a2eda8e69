package demo

import (
	"context"
	"net/http"
	"net/url"

	"golang.org/x/oauth2"

	"github.com/cloudapi/cloudapi/internal/controlapi"
)

// token gets a service's token from the hub, as a real service would. A user's token comes from the
// control routes, unless the user signs in.
func (r *runner) token(ctx context.Context, c caller) (token, refusal string, err error) {
	if c.anonymous {
		return r.anonymousToken, "", nil
	}
	if c.signsIn != "" {
		return r.signIn(ctx, c)
	}
	if c.minted != nil {
		control := controlapi.Client{URL: r.server.URL, HTTP: r.client}
		reply, err := controlapi.Do[controlapi.TokenReply](ctx, control, http.MethodPost, "tokens", c.minted)
		return reply.AccessToken, "", err
	}
	if c.clientID == "" {
		return "", "", nil
	}
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {c.clientID}, "client_secret": {c.secret}, "scope": {c.scope}}
	return r.askHub(ctx, form)
}

func formHeader() http.Header {
	return http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}
}

func (r *runner) askHub(ctx context.Context, form url.Values) (token, refusal string, err error) {
	outcome, reply, err := r.send(ctx, http.MethodPost, r.server.TokenURL, formHeader(), form.Encode())
	if reply.AccessToken == "" {
		return "", outcome + " (at the hub)", err
	}
	return reply.AccessToken, "", err
}

// signIn runs the code flow with PKCE, and submits the hub's sign-in form for the user.
func (r *runner) signIn(ctx context.Context, c caller) (token, refusal string, err error) {
	verifier := oauth2.GenerateVerifier()
	application := oauth2.Config{
		ClientID:    "acme_webapp",
		RedirectURL: "http://127.0.0.1/callback",
		Endpoint:    oauth2.Endpoint{AuthURL: r.server.Issuer + "/v1/authorize"},
	}
	page := application.AuthCodeURL("", oauth2.S256ChallengeOption(verifier))
	password := url.Values{"username": {c.signsIn}, "password": {c.secret}}
	outcome, reply, err := r.send(ctx, http.MethodPost, page, formHeader(), password.Encode())
	if err != nil || reply.location == nil {
		return "", outcome + " (at the hub)", err
	}
	return r.askHub(ctx, url.Values{
		"grant_type":    {"authorization_code"},
		"client_id":     {application.ClientID},
		"redirect_uri":  {application.RedirectURL},
		"code":          {reply.location.Query().Get("code")},
		"code_verifier": {verifier},
	})
}
