// Package roletest reads and runs tests of roles: who may make which calls, and who sees which fields.
package roletest

import (
	"strings"

	"github.com/cloudapi/cloudapi/internal/text/parsetree"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Caller says who calls. Exactly one of Client, User, Roles and Anonymous is given.
type Caller struct {
	Client    string
	User      string
	Roles     []string
	Anonymous bool
	// Context is the user for whom a service calls.
	Context string
}

type test struct {
	name   string
	place  userfile.Place
	caller Caller
	calls  []expectedCall
	fields []expectedField
}

type expectedCall struct {
	place   userfile.Place
	allowed bool
	method  string
	path    string
	body    []byte
	// reason, if set, is the reason code that the call must be refused with.
	reason string
}

type expectedField struct {
	place    userfile.Place
	seen     bool
	typeName string
	name     string
}

type reader struct{ *userfile.File }

func read(file *userfile.File) (tests []test, rules []rule, err error) {
	r := reader{file}
	r.Object(file.Root, userfile.Keys{
		"tests": func(list *parsetree.Node) {
			for _, node := range r.List(list) {
				tests = append(tests, r.test(node))
			}
		},
		"rules": func(list *parsetree.Node) {
			for _, node := range r.List(list) {
				rules = append(rules, r.rule(node))
			}
		},
	})
	if len(tests)+len(rules) == 0 && file.Err() == nil {
		r.Failf(file.Root, "this file has no expectation; list some under tests, or add rules")
	}
	return tests, rules, file.Err()
}

func (r reader) placeOf(node *parsetree.Node) userfile.Place {
	return userfile.Place{File: r.Name, Line: node.Line}
}

func (r reader) test(node *parsetree.Node) test {
	t := test{place: r.placeOf(node)}
	errorsBefore := len(r.Errors)
	r.Object(node, userfile.Keys{
		"name":      r.Into(&t.name),
		"as":        func(as *parsetree.Node) { t.caller = r.caller(as) },
		"allow":     func(list *parsetree.Node) { t.calls = append(t.calls, r.calls(list, true)...) },
		"deny":      func(list *parsetree.Node) { t.calls = append(t.calls, r.calls(list, false)...) },
		"sees":      func(types *parsetree.Node) { t.fields = append(t.fields, r.fields(types, true)...) },
		"neverSees": func(types *parsetree.Node) { t.fields = append(t.fields, r.fields(types, false)...) },
	})
	switch {
	case len(r.Errors) > errorsBefore:
	case node.Member("as") == nil:
		r.Failf(node, "this test does not say who calls; add as: {client: ID}")
	case len(t.calls)+len(t.fields) == 0:
		r.Failf(node, "this test has no expectation; add allow, deny, sees or neverSees")
	}
	return t
}

func (r reader) caller(as *parsetree.Node) Caller {
	var c Caller
	errorsBefore := len(r.Errors)
	r.Object(as, userfile.Keys{
		"client":    r.Into(&c.Client),
		"user":      r.Into(&c.User),
		"roles":     r.IntoList(&c.Roles),
		"anonymous": func(node *parsetree.Node) { c.Anonymous = r.Bool(node) },
		"context":   r.Into(&c.Context),
	})
	given := 0
	for _, isGiven := range []bool{c.Client != "", c.User != "", c.Roles != nil, c.Anonymous} {
		if isGiven {
			given++
		}
	}
	switch {
	case len(r.Errors) > errorsBefore:
	case given != 1:
		r.Failf(as, `the key "as" needs exactly one of client, user, roles, and anonymous: true`)
	case as.Member("context") != nil && c.Context == "":
		r.Failf(as, "context is empty; name a user, or leave it out")
	}
	return c
}

// calls reads a list. A single call is treated as a list of one call.
func (r reader) calls(list *parsetree.Node, allowed bool) []expectedCall {
	items := []*parsetree.Node{list}
	if !list.IsScalar() && list.Member("call") == nil {
		items = r.List(list)
	}
	var calls []expectedCall
	for _, item := range items {
		calls = append(calls, r.call(item, allowed))
	}
	return calls
}

func (r reader) call(item *parsetree.Node, allowed bool) expectedCall {
	call := expectedCall{place: r.placeOf(item), allowed: allowed}
	text := item.Text
	errorsBefore := len(r.Errors)
	if item.Kind == parsetree.Map {
		keys := userfile.Keys{"call": r.Into(&text), "body": func(body *parsetree.Node) { call.body = r.body(body) }}
		if !allowed {
			keys["reason"] = r.Into(&call.reason)
		}
		r.Object(item, keys)
	}
	words := strings.Fields(text)
	if len(words) == 2 && strings.HasPrefix(words[1], "/") {
		call.method = strings.ToUpper(words[0])
		call.path = words[1]
	} else if len(r.Errors) == errorsBefore {
		r.Failf(item, "a call must be a method and a path, such as GET /claims/cc:101, and not %s", safetext.Quote(text))
	}
	return call
}

// body accepts an object, or a string that contains JSON.
func (r reader) body(node *parsetree.Node) []byte {
	switch node.Kind {
	case parsetree.String:
		return []byte(node.Text)
	case parsetree.Map:
		return parsetree.AppendJSON(nil, node, nil)
	}
	r.Failf(node, "body must be an object such as {data: {attributes: {...}}}, and not %v", node.Kind)
	return nil
}

func (r reader) fields(types *parsetree.Node, seen bool) []expectedField {
	var fields []expectedField
	for _, ofType := range r.Members(types) {
		names := r.Scalars(ofType)
		if len(names) == 0 {
			r.Failf(ofType, "%s has no field; list some, or leave it out", safetext.Quote(ofType.Key))
		}
		for _, name := range names {
			fields = append(fields, expectedField{r.placeOf(name), seen, ofType.Key, name.Text})
		}
	}
	return fields
}
