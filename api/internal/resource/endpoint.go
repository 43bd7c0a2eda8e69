package resource

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/cloudapi/cloudapi/domain"
)

// Endpoint is one route.
type Endpoint struct {
	// Path is the full path without /rest. Templates has it, and then the short path if there is one.
	Path      string
	Templates []string
	BasePath  string
	// Resource is nil for the API definitions and for composite, which have no records of their own.
	Resource   *Resource
	Operations []*Operation
	// Open is set for an endpoint that needs no role.
	Open bool

	// Parents has the resource of each id in the path, outermost first, that is not the record's own.
	Parents []*Resource
	// NamesRecord is set unless the endpoint is a collection.
	NamesRecord bool
	// Element is the endpoint at which a record from this one is read. It may be nil.
	Element *Endpoint
	// Includes has the child endpoints that the include parameter can name.
	Includes []*Endpoint

	find Finder
	only func(domain.Entity) bool
}

// Has reports whether the endpoint has an operation of this kind.
func (e *Endpoint) Has(kind Kind) bool {
	for _, operation := range e.Operations {
		if operation.Kind == kind {
			return true
		}
	}
	return false
}

// Operation returns the operation for a method, or nil. HEAD counts as GET.
func (e *Endpoint) Operation(method string) *Operation {
	if method == http.MethodHead {
		method = http.MethodGet
	}
	for _, operation := range e.Operations {
		if operation.Method == method {
			return operation
		}
	}
	return nil
}

// Methods returns the methods that the endpoint has, HEAD aside.
func (e *Endpoint) Methods() []string {
	methods := make([]string, len(e.Operations))
	for i, operation := range e.Operations {
		methods[i] = operation.Method
	}
	return methods
}

// LastSegment returns the end of the path, which is a child collection's name in include.
func (e *Endpoint) LastSegment() string { return e.Path[strings.LastIndexByte(e.Path, '/')+1:] }

// Href returns the path with these ids for its parameters.
func (e *Endpoint) Href(ids []string) string {
	var href strings.Builder
	rest := e.Path
	href.Grow(len(rest) + 32*len(ids))
	for _, id := range ids {
		before, after, _ := strings.Cut(rest, "{")
		_, rest, _ = strings.Cut(after, "}")
		href.WriteString(before)
		href.WriteString(url.PathEscape(id))
	}
	href.WriteString(rest)
	return href.String()
}
