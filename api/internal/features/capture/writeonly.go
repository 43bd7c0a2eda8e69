package capture

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/internal/text/parsetree"
)

// typesOfBody returns the types that may describe the attributes in a body for an endpoint, which may be nil.
func typesOfBody(endpoint *resource.Endpoint) []field.Type {
	if endpoint == nil {
		return nil
	}
	var types []field.Type
	if endpoint.Resource != nil {
		types = append(types, field.Nested{Table: endpoint.Resource.Table})
	}
	for _, operation := range endpoint.Operations {
		if operation.Arguments != nil {
			types = append(types, field.Nested{Table: operation.Arguments})
		}
	}
	return types
}

// Model is what redaction needs to know about a server's APIs.
type Model struct {
	router *router.Router
	// writeOnlyNames has the lower-case name of every write-only field of every type.
	writeOnlyNames func() map[string]bool
}

// NewModel reads the catalogue only when a recorded call is first shown.
func NewModel(routes *router.Router, catalogue *resource.Catalogue) *Model {
	return &Model{router: routes, writeOnlyNames: sync.OnceValue(func() map[string]bool { return findWriteOnlyNames(catalogue) })}
}

func (m *Model) isWriteOnlyName(name string) bool { return m.writeOnlyNames()[strings.ToLower(name)] }

func findWriteOnlyNames(catalogue *resource.Catalogue) map[string]bool {
	names := map[string]bool{}
	seen := map[*field.Field]bool{}
	var visit func(field.Type)
	visit = func(t field.Type) {
		for _, f := range fieldsInside(t) {
			if f == nil || seen[f] {
				continue
			}
			seen[f] = true
			if f.Is(field.WriteOnly) && f.Name != "" {
				names[strings.ToLower(f.Name)] = true
			}
			visit(f.Type)
		}
	}
	for _, endpoint := range catalogue.Endpoints {
		for _, t := range typesOfBody(endpoint) {
			visit(t)
		}
	}
	return names
}

// fieldsInside may return nil fields.
func fieldsInside(t field.Type) []*field.Field {
	switch declared := t.(type) {
	case field.Nested:
		return append([]*field.Field{declared.Other}, declared.Fields...)
	case field.AnyReference:
		return fieldsInside(declared.Members)
	case field.Map:
		return []*field.Field{declared.Item}
	case field.List:
		return []*field.Field{declared.Item}
	case *field.Union:
		return declared.Alternatives
	}
	return nil
}

// bodyLayout says what the server would make of the nodes of a body.
type bodyLayout struct {
	// attributes has the types of each object of attributes. envelope has the nodes around them.
	attributes map[*parsetree.Node][]field.Type
	envelope   map[*parsetree.Node]bool
}

func (m *Model) layoutOf(body *parsetree.Node, endpoint *resource.Endpoint) bodyLayout {
	layout := bodyLayout{attributes: map[*parsetree.Node][]field.Type{}, envelope: map[*parsetree.Node]bool{}}
	addEnvelope := func(root *parsetree.Node, types []field.Type) {
		data := root.Member("data")
		layout.envelope[root] = true
		layout.envelope[data] = true
		layout.attributes[data.Member("attributes")] = types
	}
	addEnvelope(body, typesOfBody(endpoint))
	for _, part := range partsOf(body) {
		var types []field.Type
		if uri := part.Member("uri"); uri != nil {
			path, _, _ := strings.Cut(uri.Text, "?")
			route, _ := m.router.FindURI(path) // an unknown path has no types
			types = typesOfBody(route.Endpoint)
			layout.envelope[uri] = true
		}
		if path := part.Member("path"); path != nil && endpoint != nil { // in a batch
			route, _ := m.router.FindURI(endpoint.BasePath + path.Text)
			types = append(types, typesOfBody(route.Endpoint)...)
			layout.envelope[path] = true
		}
		layout.attributes[part.Member("attributes")] = types
		addEnvelope(part.Member("body"), types)
	}
	return layout
}

// hideWriteOnly hides each value that any of the types makes write-only. The body need not be valid: a member that the types
// do not declare in its place is judged by its name alone.
func (r *redactor) hideWriteOnly(node *parsetree.Node, types []field.Type, layout bodyLayout) {
	for _, item := range node.Items {
		itemTypes, isDeclared := layout.attributes[item]
		isDeclared = isDeclared || layout.envelope[item]
		isWriteOnly := false
		for _, f := range fieldsFor(item.Key, node.Kind, types) {
			isWriteOnly = isWriteOnly || f.Is(field.WriteOnly)
			isDeclared = isDeclared || f.Name == item.Key
			itemTypes = append(itemTypes, f.Type)
		}
		if isWriteOnly || !isDeclared && r.isWriteOnlyName(item.Key) {
			r.hide(item, true)
		}
		r.hideWriteOnly(item, itemTypes, layout)
	}
}

// fieldsFor returns the distinct fields that describe one member of an object, or the items of a list.
func fieldsFor(key string, container parsetree.Kind, types []field.Type) []*field.Field {
	var fields []*field.Field
	add := func(f *field.Field) {
		if f != nil && !slices.Contains(fields, f) {
			fields = append(fields, f)
		}
	}
	for _, t := range types {
		switch declared := t.(type) {
		case field.Nested:
			add(cmp.Or(declared.Field(key), declared.Other))
		case field.AnyReference:
			add(cmp.Or(declared.Members.Field(key), declared.Members.Other))
		case field.Map:
			add(declared.Item)
		case field.List:
			if container == parsetree.List {
				add(declared.Item)
			}
		case *field.Union:
			for _, alternative := range declared.Alternatives {
				for _, f := range fieldsFor(key, container, []field.Type{alternative.Type}) {
					add(f)
				}
			}
		}
	}
	return fields
}
