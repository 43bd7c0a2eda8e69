// Package pasted cleans credentials that a person has copied from a log, a terminal or an HTTP client.
package pasted

import (
	"strings"
	"unicode"
)

const quotes = "\"'`\u2018\u2019\u201c\u201d"

// Token removes quotes, white space, "Authorization:" and "Bearer" from a JWT.
func Token(text string) string {
	return withoutPrefix(HeaderValue("Authorization", text), "Bearer")
}

// HeaderValue removes quotes, white space, invisible characters and the header's name from a base64 value.
func HeaderValue(name, text string) string {
	text = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune(quotes, r) {
			return -1
		}
		return r
	}, text)
	return withoutPrefix(text, name+":")
}

func withoutPrefix(text, prefix string) string {
	if len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix) {
		return text[len(prefix):]
	}
	return text
}
