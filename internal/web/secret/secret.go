// Package secret compares credentials.
package secret

import (
	"crypto/sha256"
	"crypto/subtle"
)

// Matches reports whether given is the expected secret, in a time that depends on neither's content.
// Nothing matches an empty expected secret, so a missing account needs no path of its own.
func Matches(given, expected string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(expected))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && expected != ""
}
