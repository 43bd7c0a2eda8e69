package capture

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// secretWords make a value secret if its name contains one, ignoring case and separators. In a body, "key" alone is not among them,
// because Cloud API has typekey and issueKey.
var secretWords = []string{
	"authorization", "cookie", "token", "jwt", "assertion", "secret", "password", "passwd", "passphrase", "credential",
	"apikey", "accesskey", "authkey", "clientkey", "encryptionkey", "privatekey", "sessionkey", "signingkey", "subscriptionkey",
}

func simplify(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || r == ' ' || r == '.' {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

func isSecretMember(name string) bool {
	name = simplify(name)
	return slices.ContainsFunc(secretWords, func(word string) bool { return strings.Contains(name, word) })
}

// isSecretParameter is for the name of a header or a query parameter.
func isSecretParameter(name string) bool {
	name = decode(name)
	return strings.Contains(strings.ToLower(name), "key") || isSecretMember(name)
}

// namesTheSecret is true for accessToken, and false for tokenType, whose value may also be an ordinary word elsewhere in the call.
func namesTheSecret(name string) bool {
	name = simplify(decode(name))
	return slices.ContainsFunc(secretWords, func(word string) bool { return strings.HasSuffix(name, word) })
}

var percentEncoded = regexp.MustCompile(`%[0-9A-Fa-f]{2}`)

// decode decodes each escape separately, so that one invalid escape cannot hide the rest of a name.
func decode(text string) string {
	if !strings.Contains(text, "%") {
		return text
	}
	return percentEncoded.ReplaceAllStringFunc(text, func(escape string) string {
		decoded, _ := url.PathUnescape(escape) // the pattern matches only valid escapes
		return decoded
	})
}
