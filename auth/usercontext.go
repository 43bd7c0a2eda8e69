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
	// userContextHeader is GW-User-Context as net/http spells it.
	userContextHeader = "Gw-User-Context"
	// superUser is a tenant's unrestricted user. The name is refused as a context user even if its Account is not Unrestricted.
	superUser = "su"
)

// userContext narrows a standalone service to the user on whose behalf it calls.
func (r *callerBuilder) userContext(headers []string) error {
	if r.caller.Kind == Unauthenticated {
		return refuse(CredentialsMissing, "GW-User-Context needs a service's token, and no Authorization header was sent.")
	}
	if r.caller.Kind != StandaloneService || !slices.Contains(r.caller.Scopes, r.App.UserContextScope()) {
		return refuse(UserContextNotAllowed, "GW-User-Context needs a standalone service's token with the scopes %s and %s. Get those, or drop the header.",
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
		return refuse(UserContextInvalid, "GW-User-Context must name a user's strategy, by a claim such as %s or %s.",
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
		return nil, refuse(UserContextInvalid, "GW-User-Context is empty. Give it a user, or drop the header.")
	case len(headers[0]) > maxCredentialBytes:
		return nil, refuse(UserContextInvalid, "GW-User-Context is larger than the limit of 16 KiB.")
	}
	alphabet := base64.RawStdEncoding
	if strings.ContainsAny(headers[0], "-_") {
		alphabet = base64.RawURLEncoding
	}
	text, err := alphabet.DecodeString(strings.TrimRight(headers[0], "="))
	if err != nil {
		return nil, refuse(UserContextInvalid, "GW-User-Context is not base64. Encode the JSON object, on one line.")
	}
	// This decoder refuses a duplicate key, which two readers might resolve differently.
	var claims claimSet
	if err := json.Unmarshal(text, &claims); err != nil {
		return nil, refuse(UserContextInvalid, "GW-User-Context must be base64 of one JSON object in UTF-8, with no key twice.")
	}
	return claims, nil
}
