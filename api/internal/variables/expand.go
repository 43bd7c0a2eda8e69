package variables

import (
	"maps"
	"net/url"
	"regexp"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// maxTarget bounds a part's path and query together, as the limit on headers does a request's.
const maxTarget = 64 << 10

// maxCompared bounds the search for a misspelt name, among names that the caller chooses.
const maxCompared = 50

var placeholder = regexp.MustCompile(`\$\{([^{}]*)\}`)

// Template is what a part has that may hold a ${name}. Body may be nil.
type Template struct {
	URI        string
	Parameters []Parameter
	Body       *parsetree.Node
}

// Parameter is one value of one query parameter.
type Parameter struct{ Name, Value string }

// Expanded is a Template with the values in it.
type Expanded struct {
	URI      string
	RawQuery string
	Body     *parsetree.Node
	// Added is how much memory the inserted values take.
	Added int
}

// Expand fills a Template in. It stops as soon as the body would pass maxBody.
func (s *Set) Expand(template Template, maxBody int) (Expanded, error) {
	var expanded Expanded
	var err error
	target := expansion{Set: s, room: maxTarget, full: tooLarge("The part's uri with its parameters is", maxTarget)}
	if expanded.URI, err = target.text(template.URI, "uri", url.PathEscape); err != nil {
		return Expanded{}, err
	}
	if expanded.RawQuery, err = target.query(template.Parameters); err != nil {
		return Expanded{}, err
	}
	expanded.Added = target.added
	if template.Body != nil {
		full := tooLarge("The part's body, with its variables expanded, is", maxBody)
		body := bodyExpansion{expansion: expansion{Set: s, room: maxBody, full: full}}
		if expanded.Body, err = body.node(template.Body); err != nil {
			return Expanded{}, err
		}
		expanded.Added += body.added
	}
	return expanded, nil
}

// expansion is work in progress that has room bytes left. Past that, its error is full.
type expansion struct {
	*Set
	room int
	full error
	// added is the memory of the values that have been inserted so far.
	added int
}

func (e *expansion) take(size int) error {
	e.room -= size
	if e.room < 0 {
		return e.full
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

// text expands the variables within a string. escape keeps each value from meaning more than it is.
func (e *expansion) text(template, place string, escape func(string) string) (string, error) {
	var out strings.Builder
	rest := template
	for {
		match := placeholder.FindStringSubmatchIndex(rest) // one at a time, since the room may run out early
		if match == nil {
			break
		}
		name := rest[match[2]:match[3]]
		found, err := e.lookUp(name, place)
		if err != nil {
			return "", err
		}
		if !found.node.IsScalar() {
			return "", problem.Bad(place, "has the variable %s within a text, and that is %v", safetext.Quote(name), found.node.Kind)
		}
		if len(found.node.Text) > e.room { // escaping would only copy it and make it longer
			return "", e.full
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
		return e.text(parameter.Value, place, asItIs)
	}
	hasComma := false
	filter, err := e.text(parameter.Value, place, func(text string) string {
		hasComma = hasComma || strings.Contains(text, ",")
		return strings.ReplaceAll(text, ":", "::")
	})
	// The list of in and ni has no escape for a comma, so one value would become two.
	_, rest, _ := strings.Cut(filter, ":")
	takesList := strings.HasPrefix(rest, "in:") || strings.HasPrefix(rest, "ni:")
	if hasComma && takesList {
		return "", problem.Bad(place, "has a variable with a comma in the list of in or ni; use eq or ne")
	}
	return filter, err
}

func asItIs(text string) string { return text }
