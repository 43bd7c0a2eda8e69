package auth

import (
	"encoding/base64"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const (
	// userContextHeader is GW-User-Context in the canonical form that net/http uses for header names.
	userContextHeader = "Gw-User-Context"
	// superUser is a tenant's unrestricted user. The name is refused as a context user even if its Account is not Unrestricted.
	superUser = "su"
)

// userContext applies the GW-User-Context header. It limits a standalone service to what the user in the header may do.
func (r *callerBuilder) userContext(headers []string) error {
	if r.caller.Kind == Unauthenticated {
		return refuse(CredentialsMissing, "GW-User-Context requires a service's token, but no Authorization header was sent.")
	}
	if r.caller.Kind != StandaloneService || !slices.Contains(r.caller.Scopes, r.App.UserContextScope()) {
		return refuse(UserContextNotAllowed,
			"GW-User-Context requires a standalone service's token with the scopes %s and %s. Request those scopes, or remove the header.",
			r.App.ServiceScope(), r.App.UserContextScope())
	}
	claims, err := decodeUserContext(headers)
	if err != nil {
		return err
	}
	scopes, readable := claims.scopes()
	strategy, err := r.namedStrategy(slices.AppendSeq(scopes, maps.Keys(claims)), UserContextInvalid)
	if err != nil {
		return err
	}
	subject := claims.text("sub")
	usernameClaim := r.App.StrategyClaim(access.Username{}.Name())
	usernames, _ := claims.texts(usernameClaim)
	switch {
	case strategy == nil || strategy == access.Service{} || !readable:
		return refuse(UserContextInvalid, "GW-User-Context must name a user's strategy, with a key such as %s or %s.",
			usernameClaim, r.App.StrategyClaim("policyNumbers"))
	case subject == "":
		return refuse(UserContextInvalid, "GW-User-Context must have a sub that is a string.")
	case strategy == access.Username{} && !slices.Equal(usernames, []string{subject}):
		return refuse(UserContextInvalid, "In GW-User-Context, sub and %s must be the same user name.", usernameClaim)
	case subject == superUser || r.Accounts[subject].Unrestricted:
		return refuse(UserContextNotAllowed, "The unrestricted user %s can never be the context user. Name another user.",
			safetext.Plain(subject))
	}
	if err := r.user(strategy, subject, claims, UserContextInvalid); err != nil {
		return err
	}
	r.caller.Kind = ServiceWithUserContext
	return nil
}

func decodeUserContext(headers []string) (claimSet, error) {
	switch {
	case len(headers) > 1:
		return nil, refuse(UserContextInvalid, "GW-User-Context is repeated. Send it once.")
	case headers[0] == "":
		return nil, refuse(UserContextInvalid, "GW-User-Context is empty. Name a user in the header, or remove the header.")
	case len(headers[0]) > maxCredentialBytes:
		return nil, refuse(UserContextInvalid, "GW-User-Context is larger than the limit of 16 KiB.")
	}
	alphabet := base64.RawStdEncoding
	if strings.ContainsAny(headers[0], "-_") {
		alphabet = base64.RawURLEncoding
	}
	text, err := alphabet.DecodeString(strings.TrimRight(headers[0], "="))
	if err != nil {
		return nil, refuse(UserContextInvalid, "GW-User-Context is not base64. Encode the JSON object as base64, on one line.")
	}
	// This decoder rejects duplicate keys, because two JSON parsers might choose different values for such a key.
	var claims claimSet
	if err := json.Unmarshal(text, &claims); err != nil {
		return nil, refuse(UserContextInvalid, "GW-User-Context must be one base64-encoded JSON object in UTF-8, with no duplicate keys.")
	}
	return claims, nil
}
