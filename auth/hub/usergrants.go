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

// grantAuthorizationCode implements the authorization code grant (RFC 6749 section 4.1.3), with PKCE (RFC 7636 section 4.6).
func (h *Hub) grantAuthorizationCode(client Client, form url.Values) Answer {
	code := form.Get("code")
	if code == "" {
		return refusal(http.StatusBadRequest, invalidRequest, "The form has no code. Send the code that the sign-in returned.")
	}
	signedIn, known := h.codes.find(code)
	if !known {
		return refusal(http.StatusBadRequest, invalidGrant,
			"The code is unknown. A reset or a restart invalidates all codes. Sign in again.")
	}
	// Even a failed attempt uses up the code: a caller who has the code but not the other values has probably stolen it.
	if !h.codes.spend(code) {
		signedIn.codeReused.Store(true) // section 4.1.2: an attacker may have used the code first
		return refusal(http.StatusBadRequest, invalidGrant,
			"The code has already been used, and works only once. Any refresh token issued for it is now invalid. Sign in again.")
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
		return "The code was issued to another client."
	case !h.config.Now().Before(signedIn.time.Add(codeLifetime)):
		return "The code has expired. A code is valid for one minute."
	case redirectURI == "":
		return "The redirect_uri is missing. It must match the redirect_uri of the sign-in, " + quoteURI(signedIn.redirectURI) + "."
	case !redirect.Equal(redirectURI, signedIn.redirectURI):
		return "The redirect_uri " + quoteURI(redirectURI) + " does not match the redirect_uri of the sign-in, " +
			quoteURI(signedIn.redirectURI) + "."
	case signedIn.challenge == "" && verifier != "": // otherwise an attacker could remove PKCE from a sign-in unnoticed
		return "A code_verifier was sent, but the sign-in had no code_challenge."
	case signedIn.challenge == "":
		return ""
	case !verifierForm.MatchString(verifier):
		return "The sign-in had a code_challenge, so PKCE requires a code_verifier of 43 to 128 characters: letters, digits and -._~ only."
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

// grantRefreshToken implements the refresh token grant (RFC 6749 section 6).
func (h *Hub) grantRefreshToken(client Client, form url.Values) Answer {
	token := form.Get("refresh_token")
	if token == "" {
		return refusal(http.StatusBadRequest, invalidRequest,
			"The form has no refresh_token. To get one, sign in with the scope offline_access.")
	}
	signedIn, known := h.refreshTokens.find(token)
	if !known {
		return refusal(http.StatusBadRequest, invalidGrant,
			"The refresh token is unknown. A reset or a restart invalidates all refresh tokens. Sign in again.")
	}
	switch {
	case signedIn.clientID != client.ID:
		return refusal(http.StatusBadRequest, invalidGrant, "The refresh token was issued to another client.")
	case signedIn.revoked.Load():
		return refusal(http.StatusBadRequest, invalidGrant, "The refresh token has been revoked. Sign in again.")
	case signedIn.codeReused.Load():
		return refusal(http.StatusBadRequest, invalidGrant,
			"The refresh token is no longer valid, because the code of its sign-in was used twice. "+
				"Sign in again, and exchange the code once.")
	}
	scopes := strings.Fields(form.Get("scope"))
	for _, scope := range scopes {
		if !h.hasGranted(signedIn, scope) {
			return refusal(http.StatusBadRequest, invalidScope,
				"The sign-in did not grant "+safetext.Quote(scope)+", and a refresh cannot add a scope.")
		}
	}
	if !h.refreshTokens.spend(token) {
		return refusal(http.StatusBadRequest, invalidGrant,
			"The refresh token has already been used, and works only once. Use the new refresh token that each refresh returns.")
	}
	if len(scopes) == 0 {
		scopes = signedIn.scopes
	}
	return h.issueToUser(client, signedIn, scopes, "") // the nonce is only for the first ID token
}

// issueToUser issues the tokens for an authorization code or a refresh token. scopes is the sign-in's scopes, or a subset of them.
func (h *Hub) issueToUser(client Client, signedIn *signIn, scopes []string, nonce string) Answer {
	user := h.users[signedIn.username]
	grant := h.UserGrant(user, client.ID)
	grant.Lifetime = cmp.Or(client.TokenLifetime, grant.Lifetime)
	if slices.Contains(scopes, emailScope) { // the userinfo endpoint sees only the access token
		grant.Scopes = append(grant.Scopes, emailScope)
	}
	reply, err := h.replyWith(grant)
	if err == nil && slices.Contains(scopes, openID) {
		reply.IDToken, err = h.signIDToken(grant, signedIn, reply.AccessToken, nonce)
	}
	if err != nil {
		return refusal(http.StatusInternalServerError, serverError, err.Error())
	}
	if len(scopes) > 0 { // some libraries fail if the response has different scopes from those they requested
		reply.Scope = strings.Join(scopes, " ")
	}
	if slices.Contains(signedIn.scopes, offlineAccess) {
		reply.RefreshToken = h.refreshTokens.add(signedIn)
	}
	return Answer{Status: http.StatusOK, User: user.Username, body: reply}
}
