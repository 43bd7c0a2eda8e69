package variables

import (
	"maps"
	"net/url"
	"regexp"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// maxTarget limits the total length of a part's path and query, as the header size limit does for an ordinary request.
const maxTarget = 64 << 10

// maxCompared limits the search for a "did you mean" suggestion, because the caller controls how many variables there are.
const maxCompared = 50

var placeholder = regexp.MustCompile(`\$\{([^{}]*)\}`)

// Template is the pieces of a part that can contain a ${name}. Body may be nil.
type Template struct {
	URI        string
	Parameters []Parameter
	Body       *parsetree.Node
}

// Parameter is one value of one query parameter.
type Parameter struct{ Name, Value string }

// Expanded is a Template whose variables have been replaced with their values.
type Expanded struct {
	URI      string
	RawQuery string
	Body     *parsetree.Node
	// Added is how much memory the inserted values take.
	Added int
}

// Expand replaces the variables in a Template. It stops as soon as the body would exceed maxBody bytes.
func (s *Set) Expand(template Template, maxBody int) (Expanded, error) {
	var expanded Expanded
	var err error
	target := expansion{Set: s, remaining: maxTarget, limitErr: tooLarge("The part's uri with its parameters is", maxTarget)}
	if expanded.URI, err = target.text(template.URI, "uri", url.PathEscape); err != nil {
		return Expanded{}, err
	}
	if expanded.RawQuery, err = target.query(template.Parameters); err != nil {
		return Expanded{}, err
	}
	expanded.Added = target.added
	if template.Body != nil {
		limitErr := tooLarge("The part's body, with its variables expanded, is", maxBody)
		body := bodyExpansion{expansion: expansion{Set: s, remaining: maxBody, limitErr: limitErr}}
		if expanded.Body, err = body.node(template.Body); err != nil {
			return Expanded{}, err
		}
		expanded.Added += body.added
	}
	return expanded, nil
}

// expansion is an expansion in progress. It fails with limitErr if it produces more than the remaining number of bytes.
type expansion struct {
	*Set
	remaining int
	limitErr  error
	// added is the memory of the values that have been inserted so far.
	added int
}

func (e *expansion) take(size int) error {
	e.remaining -= size
	if e.remaining < 0 {
		return e.limitErr
	}
	return nil
}

func (e *expansion) lookUp(name, place string) (value, error) {
	found, exists := e.values[name]
	if exists {
		return found, nil
	}
	advice := ""
	if len(e.values) <= maxCompared {
		advice = suggest.DidYouMean(name, maps.Keys(e.values))
	}
	return value{}, problem.Bad(place, "has the variable %s, which no earlier request sets%s", safetext.Quote(name), advice)
}

// text expands the variables in a string. Each value is passed through escape, so that it cannot change the string's syntax.
func (e *expansion) text(template, place string, escape func(string) string) (string, error) {
	var out strings.Builder
	rest := template
	for {
		match := placeholder.FindStringSubmatchIndex(rest) // one at a time, because the limit may be exceeded early
		if match == nil {
			break
		}
		name := rest[match[2]:match[3]]
		found, err := e.lookUp(name, place)
		if err != nil {
			return "", err
		}
		if !found.node.IsScalar() {
			return "", problem.Bad(place, "has the variable %s inside a longer string, but its value is %v",
				safetext.Quote(name), found.node.Kind)
		}
		if len(found.node.Text) > e.remaining { // escaping would only copy it and make it longer
			return "", e.limitErr
		}
		inserted := escape(found.node.Text)
		e.added += len(inserted)
		piece := rest[:match[0]] + inserted
		if err := e.take(len(piece)); err != nil {
			return "", err
		}
		out.WriteString(piece)
		rest = rest[match[1]:]
	}
	out.WriteString(rest)
	return out.String(), e.take(len(rest))
}

func (e *expansion) query(parameters []Parameter) (string, error) {
	query := url.Values{}
	for _, parameter := range parameters {
		if err := e.take(len(parameter.Name) + len("&=")); err != nil {
			return "", err
		}
		text, err := e.parameter(parameter)
		if err != nil {
			return "", err
		}
		query.Add(parameter.Name, text)
	}
	return query.Encode(), nil
}

func (e *expansion) parameter(parameter Parameter) (string, error) {
	place := "parameters." + safetext.Clip(parameter.Name, 100)
	if parameter.Name != "filter" {
		return e.text(parameter.Value, place, noEscape)
	}
	hasComma := false
	filter, err := e.text(parameter.Value, place, func(text string) string {
		hasComma = hasComma || strings.Contains(text, ",")
		return strings.ReplaceAll(text, ":", "::")
	})
	// The operators in and ni have no escape for a comma, so a value with a comma would become two values.
	_, rest, _ := strings.Cut(filter, ":")
	takesList := strings.HasPrefix(rest, "in:") || strings.HasPrefix(rest, "ni:")
	if hasComma && takesList {
		return "", problem.Bad(place,
			"has a variable whose value contains a comma, which the operators in and ni cannot escape; use eq or ne")
	}
	return filter, err
}

func noEscape(text string) string { return text }
