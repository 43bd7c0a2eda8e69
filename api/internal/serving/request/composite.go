package request

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/variables"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

const compositeShape = `an object such as {"requests":[...],"selections":[...]}`

// Subrequest is one of a composite's requests or selections, with its variables not yet expanded.
type Subrequest struct {
	// Place is the subrequest's position, such as requests[2].
	Place  string
	Method string
	variables.Template
	Vars            []variables.Declaration
	IncludeResponse bool
}

// Parsed is the Source of a body within a composite. Root is nil if there is none.
type Parsed struct{ Root *parsetree.Node }

// Read implements Source. It also reads the body of a DELETE, because a subrequest has no header in which to send a checksum.
func (p Parsed) Read(expected Expected) (Body, error) {
	b := newBodyReader(expected)
	switch {
	case p.Root.Member("included") != nil:
		return Body{}, problem.Bad("included", "cannot be used in a composite; make each entry a separate request")
	case p.Root != nil:
		b.root(p.Root)
	case expected.Operation.TakesBody() && !b.mayBeEmpty():
		return Body{}, b.emptyBody()
	}
	return b.finish()
}

// composite reads everything in each part except its body, which is read after the part's access has been checked.
func (b *bodyReader) composite(root *parsetree.Node) {
	if !b.Object(root, "", compositeShape, "requests", "selections", "requestTag") {
		return
	}
	requests := b.list(root.Member("requests"), "requests")
	selections := b.list(root.Member("selections"), "selections")
	if len(requests)+len(selections) > MaxParts {
		b.Fail(root, "requests", "and selections have more than %d entries in total; split the call", MaxParts)
		return
	}
	for i, node := range requests {
		b.body.Requests = append(b.body.Requests, b.request(node, "requests["+strconv.Itoa(i)+"]"))
	}
	for i, node := range selections {
		b.body.Selections = append(b.body.Selections, b.selection(node, "selections["+strconv.Itoa(i)+"]"))
	}
}

func (b *bodyReader) request(node *parsetree.Node, place string) Subrequest {
	keys := []string{"method", "uri", "body", "parameters", "vars", "includeResponse", "requestTag"}
	if !b.Object(node, place, "a request", keys...) {
		return Subrequest{}
	}
	request := b.subrequest(node, place)
	request.Method = b.method(node, place, "here; a GET is a selection", http.MethodPost, http.MethodPatch, http.MethodDelete)
	if body := node.Member("body"); body != nil && body.Kind != parsetree.Null && b.Object(body, place+".body", envelopeShape) {
		request.Body = body
	}
	for i, declared := range b.list(node.Member("vars"), place+".vars") {
		request.Vars = append(request.Vars, b.variable(declared, place+".vars["+strconv.Itoa(i)+"]"))
	}
	return request
}

func (b *bodyReader) selection(node *parsetree.Node, place string) Subrequest {
	if !b.Object(node, place, "a selection", "method", "uri", "parameters", "includeResponse", "requestTag") {
		return Subrequest{}
	}
	selection := b.subrequest(node, place)
	selection.Method = http.MethodGet
	if node.Member("method") != nil {
		b.method(node, place, "in a selection", http.MethodGet)
	}
	return selection
}

// subrequest reads what requests and selections have in common.
func (b *bodyReader) subrequest(node *parsetree.Node, place string) Subrequest {
	sub := Subrequest{Place: place, IncludeResponse: true}
	sub.URI = b.requiredText(node, place, "uri")
	// Refuse "headers" even if unknown keys are ignored, so that the caller does not think that the headers were applied.
	if headers := node.Member("headers"); headers != nil && b.SkipUnknown {
		b.Fail(headers, place+".headers", "is not supported: the headers of the call apply to every part")
	}
	if include := node.Member("includeResponse"); include != nil && include.Kind != parsetree.Null {
		if include.Kind != parsetree.Bool {
			b.Fail(include, place+".includeResponse", "must be true or false, not %v", include.Kind)
		}
		sub.IncludeResponse = include.Text == "true"
	}
	parameters := node.Member("parameters")
	if parameters != nil && parameters.Kind != parsetree.Null && b.Object(parameters, place+".parameters", "an object") {
		for _, parameter := range parameters.Items {
			sub.Parameters = append(sub.Parameters, b.parameter(parameter, place)...)
		}
	}
	return sub
}

// parameter reads one member of "parameters". An array repeats the parameter, once for each item.
func (b *bodyReader) parameter(member *parsetree.Node, place string) []variables.Parameter {
	values := []*parsetree.Node{member}
	if member.Kind == parsetree.List {
		values = member.Items
	}
	var parameters []variables.Parameter
	for _, value := range values {
		if !value.IsScalar() {
			path := place + ".parameters." + safetext.Clip(member.Key, 100)
			b.Fail(value, path, "must be a string, a number, a boolean or a flat list of such values")
			return nil
		}
		parameters = append(parameters, variables.Parameter{Name: member.Key, Value: value.Text})
	}
	return parameters
}

func (b *bodyReader) variable(node *parsetree.Node, place string) variables.Declaration {
	declared := variables.Declaration{Place: place}
	if !b.Object(node, place, `an object such as {"name":"id","path":"$.data.attributes.id"}`, "name", "path") {
		return declared
	}
	declared.Name = b.requiredText(node, place, "name")
	declared.Path = b.requiredText(node, place, "path")
	if strings.ContainsAny(declared.Name, "{}") {
		b.Fail(node, place+".name", "must be the name alone, with no braces")
	}
	return declared
}
