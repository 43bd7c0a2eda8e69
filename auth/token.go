package auth

import (
	"crypto/rsa"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// token is a JWT whose signature has been verified. Its claims do not change, so it can be cached.
type token struct {
	registered jwt.RegisteredClaims
	clientID   string
	scopes     []string
	custom     claimSet // groups and the strategies' IDs
	malformed  error    // a claim is missing or of the wrong type

	// The signature was verified with this key of this issuer.
	issuer *trustedIssuer
	keyID  string
	key    *rsa.PublicKey
}

// claimSet is the JSON object of a token or a user context. It is a map, because an issuer can add any claim.
type claimSet map[string]any

// text returns a claim that is a string, or "".
func (c claimSet) text(name string) string {
	text, _ := c[name].(string)
	return text
}

// texts returns a claim that is a string or an array of strings. A missing claim is an empty list.
func (c claimSet) texts(name string) (texts []string, ok bool) {
	switch value := c[name].(type) {
	case nil:
		return nil, true
	case string:
		return []string{value}, true
	case []string:
		return slices.Clone(value), true
	case []any:
		texts = make([]string, len(value))
		for i, item := range value {
			if texts[i], ok = item.(string); !ok {
				return nil, false
			}
		}
		return texts, true
	}
	return nil, false
}

// scopes reads scp, which is an array or one space-separated string.
func (c claimSet) scopes() (scopes []string, ok bool) {
	if text, isText := c["scp"].(string); isText {
		return strings.Fields(text), true
	}
	return c.texts("scp")
}

// latestTime is the end of the year 9999, in seconds. golang-jwt lets a larger number overflow, which
// would turn an nbf in the far future into a time in the past.
const latestTime = 253402300799

func (c claimSet) time(name string) (date *jwt.NumericDate, ok bool) {
	seconds, isNumber := c[name].(float64)
	if !isNumber {
		return nil, c[name] == nil
	}
	return jwt.NewNumericDate(time.Unix(int64(max(0, min(seconds, latestTime))), 0)), true
}

// isIDToken reports whether the claims belong to an OpenID Connect ID token: they describe a sign-in, and have no cid or scp.
func (c claimSet) isIDToken() bool {
	describesSignIn := c["auth_time"] != nil || c["nonce"] != nil || c["at_hash"] != nil
	return describesSignIn && c["cid"] == nil && c["scp"] == nil
}

func newToken(claims claimSet) *token {
	t := &token{clientID: claims.text("cid")}
	t.registered.Issuer, t.registered.Subject = claims.text("iss"), claims.text("sub")
	check := func(name, kind string, ok bool) {
		if !ok && t.malformed == nil {
			t.malformed = refuse(TokenClaims, "The token claim %s must be %s.", name, kind)
		}
	}
	if claims.isIDToken() {
		t.malformed = refuse(TokenClaims,
			"This is an ID token, which tells a client who signed in. Send the access_token from the same response.")
	}
	var ok bool
	check("sub", "present, and a string", t.registered.Subject != "")
	check("cid", "present, and a string", t.clientID != "")
	t.registered.Audience, ok = claims.texts("aud")
	check("aud", "a string or an array of strings", ok)
	t.registered.ExpiresAt, ok = claims.time("exp")
	check("exp", "a number of seconds", ok)
	t.registered.NotBefore, ok = claims.time("nbf")
	check("nbf", "a number of seconds", ok)
	t.scopes, ok = claims.scopes()
	check("scp", "an array of strings, or one space-separated string", ok)
	_, ok = claims.texts("groups")
	check("groups", "an array of strings", ok)

	for name, value := range claims {
		if _, app, _ := SplitScope(name); name == "groups" || app.Valid() {
			if t.custom == nil {
				t.custom = claimSet{}
			}
			t.custom[name] = value
		}
	}
	return t
}
