package capture

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/serving/query"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// minCopyLength keeps a short secret, such as 1, from being replaced inside unrelated text.
const minCopyLength = 6

var (
	// assignment matches a name and what introduces its value: in a query, in a filter such as pin:eq:1234, or in JSON.
	// The query may be inside another query, and is then percent-encoded.
	assignment = regexp.MustCompile(`([\w%.\[\]-]+?)(=|%(?:25)*3[Dd]|(?::|%3[Aa])(?:` + strings.ReplaceAll(query.Operators, " ", "|") +
		`)(?::|%3[Aa])|"\s*:\s*")`)
	passwordInURL = regexp.MustCompile(`(://[^/?#@:\s]*:)[^/?#\s]+@`)
	signedToken   = regexp.MustCompile(`\beyJ[\w-]+\.[\w-]+\.[\w-]*`)
)

// hideInText hides the secrets inside a longer text, such as a URL.
func (r *redactor) hideInText(text string) string {
	if strings.Contains(text, "eyJ") {
		text = signedToken.ReplaceAllString(text, redacted)
	}
	if strings.Contains(text, "@") {
		text = passwordInURL.ReplaceAllString(text, "${1}"+redacted+"@")
	}
	if !strings.ContainsAny(text, "=%:") {
		return text
	}
	var shown strings.Builder
	for {
		match := assignment.FindStringSubmatchIndex(text)
		if match == nil {
			return shown.String() + text
		}
		before, name, sign := text[:match[0]], text[match[2]:match[3]], text[match[4]:match[5]]
		shown.WriteString(text[:match[1]])
		text = text[match[1]:]
		isInQuery := sign == "=" && strings.TrimRight(before, "?&;#") != before
		if isSecretMember(decode(name)) || r.isWriteOnlyName(name) || isInQuery && isSecretParameter(name) {
			end := endOfValue(text, sign)
			r.noteParameter(name, text[:end])
			shown.WriteString(redacted)
			text = text[end:]
		}
	}
}

func endOfValue(text, sign string) int {
	isQuoted := strings.HasSuffix(sign, `"`) || strings.HasPrefix(text, `"`)
	for i := range len(text) {
		switch {
		case isQuoted && text[i] == '"' && strings.HasSuffix(sign, `"`) && (i == 0 || text[i-1] != '\\'):
			return i
		case !isQuoted && strings.IndexByte("&\"<> \t\r\n", text[i]) >= 0:
			return i
		}
	}
	return len(text)
}

// note remembers a hidden value, so that its copies can be hidden too. A message of the server has a value in quotes.
func (r *redactor) note(value string, isTheSecret bool) {
	if value == "" || value == redacted {
		return
	}
	r.copies[safetext.Quote(value)] = `"` + redacted + `"`
	if isTheSecret && len(value) >= minCopyLength {
		r.copies[value] = redacted
		r.copies[url.QueryEscape(value)] = redacted
	}
}

func (r *redactor) noteParameter(name, value string) {
	isTheSecret := namesTheSecret(name) || r.isWriteOnlyName(name)
	r.note(value, isTheSecret)
	r.note(decode(value), isTheSecret)
}

// copyHider replaces the noted values. The longest comes first, because one secret may be the start of another.
func (r *redactor) copyHider() *strings.Replacer {
	var values []string
	for value := range r.copies {
		values = append(values, value)
	}
	slices.SortFunc(values, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	pairs := []string{redacted, redacted}
	for _, value := range values {
		pairs = append(pairs, value, r.copies[value])
	}
	return strings.NewReplacer(pairs...)
}
