package unverified

import (
	"encoding/base64"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/pasted"
)

const maxTokenBytes = 16 << 10

// claims is the payload of a token. It is a map, because an issuer may add any claim.
type claims map[string]any

// readClaims drops the errors of the decoders, which may quote the token.
func readClaims(question controlapi.ExplainRequest) (claims, error) {
	token := pasted.Token(question.Token)
	parts := strings.Split(token, ".")
	switch {
	case token == "":
		return nil, errors.New("unverified needs a token")
	case len(token) > maxTokenBytes:
		return nil, errors.New("the token is larger than the limit of 16 KiB")
	case len(parts) != 3 || strings.ContainsAny(token, "{}:,"):
		return nil, errors.New("the token is not a JWT, which has three parts separated by dots; pass one complete access_token")
	}
	var payload claims
	text, err := base64.RawURLEncoding.DecodeString(strings.NewReplacer("+", "-", "/", "_", "=", "").Replace(parts[1]))
	if err != nil || json.Unmarshal(text, &payload) != nil || payload == nil {
		return nil, errors.New("the token is not a JWT: its second part must be base64 of one JSON object with no duplicate keys; " +
			"copy it again")
	}
	// An explanation quotes these values, so they must not contain the token.
	quoted := append([]string{question.Path, string(question.Body), string(question.UserContext)}, question.UserRoles...)
	for name, value := range question.Headers {
		if !strings.EqualFold(name, "Authorization") {
			quoted = append(quoted, value)
		}
	}
	if slices.ContainsFunc(quoted, func(text string) bool { return strings.Contains(text, "."+parts[1]+".") }) {
		return nil, errors.New("the token is also in the path, the body, a header or a user role; pass it only as the token")
	}
	return payload, nil
}

// time returns a claim that is a number of seconds.
func (c claims) time(name string) (instant time.Time, isSet bool) {
	const endOfYear9999 = 253402300799
	seconds, isSet := c[name].(float64)
	return time.Unix(int64(max(0, min(seconds, endOfYear9999))), 0).UTC(), isSet
}

// texts returns the strings in a claim that is a string or an array.
func (c claims) texts(name string) []string {
	items, isArray := c[name].([]any)
	if !isArray {
		items = []any{c[name]}
	}
	var texts []string
	for _, item := range items {
		if text, isText := item.(string); isText {
			texts = append(texts, text)
		}
	}
	return texts
}

// appsOf returns the applications of the scopes that name a strategy, or else those of all scopes.
func appsOf(scopes []string) []string {
	var ofStrategies, ofAll []string
	for _, scope := range scopes {
		prefix, app, suffix := auth.SplitScope(scope)
		if !app.Valid() {
			continue
		}
		ofAll = append(ofAll, string(app))
		if prefix == "" && (suffix == ".service" || suffix[0] == '_') {
			ofStrategies = append(ofStrategies, string(app))
		}
	}
	if len(ofStrategies) == 0 {
		ofStrategies = ofAll
	}
	slices.Sort(ofStrategies)
	return slices.Compact(ofStrategies)
}

// planetClassOf returns the planet class that the scopes name, or "".
func planetClassOf(scopes []string) string {
	for _, scope := range scopes {
		if name, found := strings.CutPrefix(scope, "planet_class."); found {
			return name
		}
	}
	return ""
}
