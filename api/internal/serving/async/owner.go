package async

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/golang-jwt/jwt/v5"
	"github.com/cloudapi/cloudapi/auth"
)

// Owner is a digest of everything that decides what a caller may see. Two calls with one Owner would get the same response, so a
// renewed token has the same Owner, and a narrower token of the same client has another.
type Owner [sha256.Size]byte

// OwnerOf returns the Owner of a request whose credentials have been verified, and identify this caller.
func OwnerOf(r *http.Request, caller *auth.Caller) Owner {
	facts := [][]string{
		{string(caller.Kind), issuerOf(r), caller.Subject, caller.ClientID, caller.User, userContextOf(r), caller.Strategy.Name()},
		sortedSet(caller.IDs),
	}
	for _, party := range caller.Parties {
		names := slices.Clone(party.Missing)
		for _, held := range party.Roles {
			names = append(names, held.Name)
		}
		facts = append(facts, sortedSet(names))
	}
	return sha256.Sum256(fmt.Appendf(nil, "%q", facts))
}

func sortedSet(texts []string) []string { return slices.Compact(slices.Sorted(slices.Values(texts))) }

// issuerOf returns "" for basic authentication.
func issuerOf(r *http.Request) string {
	_, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	claims := jwt.MapClaims{}
	_, _, _ = jwt.NewParser().ParseUnverified(strings.TrimLeft(token, " "), claims) // the authenticate stage has verified it
	issuer, _ := claims.GetIssuer()
	return issuer
}

// userContextOf returns the header's JSON in a form that does not depend on its encoding, its spaces or the order of its keys.
func userContextOf(r *http.Request) string {
	header := r.Header.Get("GW-User-Context")
	standard := strings.NewReplacer("-", "+", "_", "/", "=", "").Replace(header)
	decoded, err := base64.RawStdEncoding.DecodeString(standard)
	context := jsontext.Value(decoded)
	if err != nil || context.Canonicalize() != nil {
		return header
	}
	return string(context)
}
