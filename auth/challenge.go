package auth

import (
	"net/http"
	"strings"
)

const (
	bearerChallenge = `Bearer realm="cloudapi"` //nolint:gosec // a challenge, not a credential
	basicChallenge  = `Basic realm="cloudapi", charset="UTF-8"`
)

// Challenge returns the Bearer challenge (RFC 6750 section 3.1) for the reason, or "" if there is
// none. Challenges is more precise, because it also looks at the request.
func (r Reason) Challenge() string {
	switch r {
	case CredentialsMissing, CredentialsInvalid: // no token was sent, so there is no token error to report
		return bearerChallenge
	case UserContextInvalid: // a new token would not help
		return r.bearerError("invalid_request")
	case EndpointNotAllowed, OperationNotAllowed, FieldNotEditable, FieldNotViewable,
		ResourceReadOnly, PermissionMissing, AuthorityExceeded, UserContextNotAllowed:
		return r.bearerError("insufficient_scope")
	}
	if r.Status() == http.StatusUnauthorized {
		return r.bearerError("invalid_token")
	}
	return ""
}

func (r Reason) bearerError(code string) string {
	return bearerChallenge + `, error="` + code + `", error_description="` + string(r) + `"`
}

// Challenges returns the WWW-Authenticate headers for a request that is refused with this reason.
func (r Reason) Challenges(request *http.Request) []string {
	credentials := request.Header["Authorization"]
	unauthorized := r.Status() == http.StatusUnauthorized
	sentToken := len(credentials) == 1 && hasBearerScheme(credentials[0])
	namesContextUser := r == UserUnknown && len(request.Header[userContextHeader]) > 0
	switch {
	case r.Challenge() == "", !sentToken && !unauthorized:
		return nil
	case len(credentials) > 1, sentToken && namesContextUser:
		return []string{r.bearerError("invalid_request")}
	case sentToken:
		return []string{r.Challenge()}
	case isFromBrowser(request): // a Basic challenge would make the browser prompt for a password
		return []string{bearerChallenge}
	}
	// Some clients send a password only when they are asked for one.
	return []string{bearerChallenge, basicChallenge}
}

func hasBearerScheme(credentials string) bool {
	scheme, _, _ := strings.Cut(credentials, " ")
	return strings.EqualFold(scheme, "Bearer")
}

// isFromBrowser also looks at Origin and Referer, since a browser sends no Sec-Fetch header to a plain http host.
func isFromBrowser(request *http.Request) bool {
	for _, name := range []string{"Sec-Fetch-Site", "Sec-Fetch-Mode", "Sec-Fetch-Dest", "Origin", "Referer"} {
		if request.Header.Get(name) != "" {
			return true
		}
	}
	return false
}
