package capture

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

const redacted = "[redacted]"

// redactor hides the secrets of one call in two passes. The first finds them by their names, and the second finds their copies.
type redactor struct {
	*Model
	// copies maps each form of a hidden value to its replacement.
	copies map[string]string
}

func (r *redactor) hideInHeaders(packed string) map[string]string {
	headers := map[string]string{}
	lines := strings.Split(packed, "\n")
	for i := 0; i+1 < len(lines); i += 2 {
		name, value := lines[i], lines[i+1]
		if isSecretParameter(name) {
			r.note(withoutScheme(value), namesTheSecret(name))
			value = redacted
		}
		headers[name] = r.hideInText(value)
	}
	return headers
}

func (r *redactor) hideInBody(body *parsetree.Node, endpoint *resource.Endpoint) {
	r.hideWriteOnly(body, nil, r.layoutOf(body, endpoint))
	parts := partsOf(body)
	if endpoint != nil && slices.ContainsFunc(endpoint.Operations, (*resource.Operation).HasParts) {
		parts = possibleParts(body) // a mistake in the body may have put a part anywhere
	}
	for _, part := range parts {
		r.hideInPart(part)
	}
	r.hideByName(body)
}

// hideInQuery keeps the rest of a query as it was sent.
func (r *redactor) hideInQuery(query string) string {
	pairs := strings.Split(query, "&")
	for i, pair := range pairs {
		pairs[i] = r.hideInText(r.hideInPair(pair))
	}
	return strings.Join(pairs, "&")
}

// hideInPair also looks after each semicolon, which some clients use as a separator.
func (r *redactor) hideInPair(pair string) string {
	offset := 0
	for part := range strings.SplitSeq(pair, ";") {
		if name, value, hasValue := strings.Cut(part, "="); hasValue && isSecretParameter(name) {
			r.noteParameter(name, value)
			return pair[:offset] + name + "=" + redacted
		}
		offset += len(part) + len(";")
	}
	return pair
}

// hide replaces a whole value. isTheSecret says that a copy of it is secret too.
func (r *redactor) hide(node *parsetree.Node, isTheSecret bool) {
	r.note(node.Text, isTheSecret)
	for _, item := range node.Items {
		r.hide(item, namesTheSecret(item.Key) || isTheSecret && node.Kind == parsetree.List)
	}
	*node = parsetree.Node{Kind: parsetree.String, Key: node.Key, Text: redacted}
}

// partsOf returns the requests and selections of a composite or a batch, and the included entries of a write.
func partsOf(body *parsetree.Node) []*parsetree.Node {
	parts := slices.Concat(itemsOf(body.Member("requests")), itemsOf(body.Member("selections")))
	for _, list := range itemsOf(body.Member("included")) {
		parts = append(parts, itemsOf(list)...)
	}
	return parts
}

// possibleParts returns every object in a body, except for the attributes of records.
func possibleParts(node *parsetree.Node) []*parsetree.Node {
	var parts []*parsetree.Node
	if node.Kind == parsetree.Map {
		parts = append(parts, node)
	}
	for _, item := range node.Items {
		if item.Key != "attributes" {
			parts = append(parts, possibleParts(item)...)
		}
	}
	return parts
}

func itemsOf(node *parsetree.Node) []*parsetree.Node {
	if node == nil {
		return nil
	}
	return node.Items
}

// hideInPart treats a part's query, parameters and headers like those of a request.
func (r *redactor) hideInPart(part *parsetree.Node) {
	for _, target := range []*parsetree.Node{part.Member("uri"), part.Member("path")} {
		if target != nil && strings.Contains(target.Text, "?") {
			path, query, _ := strings.Cut(target.Text, "?")
			target.Text = path + "?" + r.hideInQuery(query)
		}
	}
	for _, parameters := range []*parsetree.Node{part.Member("query"), part.Member("parameters")} {
		if parameters != nil && parameters.Kind == parsetree.String {
			parameters.Text = r.hideInQuery(parameters.Text)
		} else {
			r.hideInPairs(parameters)
		}
	}
	r.hideInPairs(part.Member("headers"))
}

// hideInPairs takes headers or parameters, as an object or as a list of names and values. It hides any other form as a whole.
func (r *redactor) hideInPairs(pairs *parsetree.Node) {
	if pairs != nil && pairs.Kind == parsetree.String {
		r.hide(pairs, false)
	}
	for _, pair := range itemsOf(pairs) {
		name := pair.Key
		value := pair
		if pairs.Kind == parsetree.List && len(pair.Items) == 2 && pair.Member("name") != nil && pair.Member("value") != nil {
			name = pair.Member("name").Text
			value = pair.Member("value")
		}
		if name == "" || isSecretParameter(name) {
			r.note(withoutScheme(value.Text), namesTheSecret(name))
			r.hide(value, namesTheSecret(name))
		}
	}
}

// hideByName hides the members that have a secret name, and the secrets inside strings.
func (r *redactor) hideByName(node *parsetree.Node) {
	if node.Kind == parsetree.String {
		node.Text = r.hideInText(node.Text)
	}
	for _, label := range []*parsetree.Node{node.Member("name"), node.Member("key")} { // as in {"name": "password", "value": "x"}
		if value := node.Member("value"); value != nil && label != nil && isSecretMember(label.Text) {
			r.hide(value, namesTheSecret(label.Text))
		}
	}
	for _, item := range node.Items {
		if isSecretMember(item.Key) {
			r.hide(item, namesTheSecret(item.Key))
		}
		r.hideByName(item)
	}
}

func hideCopies(node *parsetree.Node, copies *strings.Replacer) {
	if node.Kind == parsetree.String || node.Kind == parsetree.Number {
		if shown := copies.Replace(node.Text); shown != node.Text {
			node.Kind = parsetree.String
			node.Text = shown
		}
	}
	for _, item := range node.Items {
		hideCopies(item, copies)
	}
}
