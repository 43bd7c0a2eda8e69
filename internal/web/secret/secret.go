// Package secret compares credentials.
package secret

import (
	"crypto/sha256"
	"crypto/subtle"
)

// Matches reports whether given is the expected secret, in a time that does not depend on the content of either.
// Nothing matches an empty expected secret, so a missing account needs no separate code path.
func Matches(given, expected string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(expected))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && expected != ""
}
