package hub

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/web/redirect"
	"github.com/cloudapi/cloudapi/internal/web/secret"
)

var verifierForm = regexp.MustCompile(`^[A-Za-z0-9._~-]{43,128}$`)

// grantAuthorizationCode is RFC 6749 section 4.1.3, with RFC 7636 section 4.6.
func (h *Hub) grantAuthorizationCode(client Client, form url.Values) Answer {
	code := form.Get("code")
	if code == "" {
		return refusal(http.StatusBadRequest, invalidRequest, "The form lacks the code that the sign-in gave.")
	}
	signedIn, known := h.codes.find(code)
	if !known {
		return refusal(http.StatusBadRequest, invalidGrant, "The code is unknown. A reset or a restart ends every code: sign in again.")
	}
	// One attempt spends a code even if it fails: whoever has it without the rest has stolen it.
	if !h.codes.spend(code) {
		signedIn.codeReused.Store(true) // section 4.1.2: the first use may have been the thief's
		return refusal(http.StatusBadRequest, invalidGrant,
			"The code has been used, and works once. Any refresh token that came from it has now ended. Sign in again.")
	}
	if problem := h.exchangeProblem(signedIn, client, form); problem != "" {
		return refusal(http.StatusBadRequest, invalidGrant, problem+" Sign in again.")
	}
	return h.issueToUser(client, signedIn, signedIn.scopes, signedIn.nonce)
}

func (h *Hub) exchangeProblem(signedIn *signIn, client Client, form url.Values) string {
	redirectURI := form.Get("redirect_uri")
	verifier := form.Get("code_verifier")
	switch {
	case signedIn.clientID != client.ID:
		return "The code was given to another client."
	case !h.config.Now().Before(signedIn.time.Add(codeLifetime)):
		return "The code has expired: it lasts a minute."
	case redirectURI == "":
		return "The redirect_uri is missing. It must be the one of the sign-in, " + quoteURI(signedIn.redirectURI) + "."
	case !redirect.Equal(redirectURI, signedIn.redirectURI):
		return "The redirect_uri " + quoteURI(redirectURI) + " is not the one of the sign-in, " + quoteURI(signedIn.redirectURI) + "."
	case signedIn.challenge == "" && verifier != "": // or PKCE could be stripped from a sign-in unnoticed
		return "A code_verifier was sent, and the sign-in had no code_challenge."
	case signedIn.challenge == "":
		return ""
	case !verifierForm.MatchString(verifier):
		return "The sign-in had a code_challenge, so PKCE needs its code_verifier: 43 to 128 letters, digits and -._~ signs."
	case !secret.Matches(digest(verifier, sha256.Size), signedIn.challenge):
		return "The code_verifier does not match the code_challenge of the sign-in (PKCE)."
	}
	return ""
}

// digest returns the first bytes of a text's SHA-256, in base64url.
func digest(text string, length int) string {
	sum := sha256.Sum256([]byte(text))
	return base64.RawURLEncoding.EncodeToString(sum[:length])
}

// grantRefreshToken is RFC 6749 section 6.
func (h *Hub) grantRefreshToken(client Client, form url.Values) Answer {
	token := form.Get("refresh_token")
	if token == "" {
		return refusal(http.StatusBadRequest, invalidRequest, "The form lacks the refresh_token. A sign-in with offline_access gives one.")
	}
	signedIn, known := h.refreshTokens.find(token)
	if !known {
		return refusal(http.StatusBadRequest, invalidGrant, "The refresh token is unknown. A reset or a restart ends them all: sign in again.")
	}
	switch {
	case signedIn.clientID != client.ID:
		return refusal(http.StatusBadRequest, invalidGrant, "The refresh token was given to another client.")
	case signedIn.revoked.Load():
		return refusal(http.StatusBadRequest, invalidGrant, "The refresh token has been revoked. Sign in again.")
	case signedIn.codeReused.Load():
		return refusal(http.StatusBadRequest, invalidGrant,
			"The refresh token has ended, because the code of its sign-in was used twice. Sign in again, and exchange the code once.")
	}
	scopes := strings.Fields(form.Get("scope"))
	for _, scope := range scopes {
		if !h.hasGranted(signedIn, scope) {
			return refusal(http.StatusBadRequest, invalidScope, "The sign-in did not grant "+safetext.Quote(scope)+", and a refresh adds no scope.")
		}
	}
	if !h.refreshTokens.spend(token) {
		return refusal(http.StatusBadRequest, invalidGrant,
			"The refresh token has been used, and works once. Keep the new one that each use gives.")
	}
	if len(scopes) == 0 {
		scopes = signedIn.scopes
	}
	return h.issueToUser(client, signedIn, scopes, "") // the nonce is only for the first ID token
}

// issueToUser answers either grant. scopes are the sign-in's, or fewer.
func (h *Hub) issueToUser(client Client, signedIn *signIn, scopes []string, nonce string) Answer {
	user := h.users[signedIn.username]
	grant := h.UserGrant(user, client.ID)
	grant.Lifetime = cmp.Or(client.TokenLifetime, grant.Lifetime)
	if slices.Contains(scopes, emailScope) { // userinfo has only the access token to go by
		grant.Scopes = append(grant.Scopes, emailScope)
	}
	reply, err := h.replyWith(grant)
	if err == nil && slices.Contains(scopes, openID) {
		reply.IDToken, err = h.signIDToken(grant, signedIn, reply.AccessToken, nonce)
	}
	if err != nil {
		return refusal(http.StatusInternalServerError, serverError, err.Error())
	}
	if len(scopes) > 0 { // some libraries fail if the reply has other scopes than they asked for
		reply.Scope = strings.Join(scopes, " ")
	}
	if slices.Contains(signedIn.scopes, offlineAccess) {
		reply.RefreshToken = h.refreshTokens.add(signedIn)
	}
	return Answer{Status: http.StatusOK, User: user.Username, body: reply}
}
