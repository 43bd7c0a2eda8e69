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
	// Resource is nil for an endpoint that has no records of its own, such as composite.
	Resource   *Resource
	Operations []*Operation
	// Open is set for an endpoint that needs no role, and Loaded for one of a tenant's definition.
	Open   bool
	Loaded bool
	// ServedInstead is set on the path of an API definition in the format that was not loaded. It is the path of the loaded one.
	ServedInstead string

	// Parents has the records on the way along the path, outermost first.
	Parents []Step
	// NamesRecord is set unless the endpoint is a collection. Find and Only are as in a Route.
	NamesRecord bool
	Find        Finder
	Only        func(domain.Entity) bool

	// The Catalogue fills in the rest.

	// Pattern is the Path with a * for each id.
	Pattern string
	// Element is the endpoint at which a record from this one is read. It may be nil.
	Element *Endpoint
	// Includes has the child endpoints that the include parameter can name.
	Includes []*Endpoint
	// IDCount is how many ids the path has.
	IDCount int
	// OnBranch is set if the Element's path goes on from this one, or this one from it.
	OnBranch bool
	// through has the tables between a root and those of its records that stand further down.
	through []string
}

// Step is one record on the way along a path. Without a Find, the path's next id names it.
type Step struct {
	Resource *Resource
	Find     Finder
	Only     func(domain.Entity) bool
}

// Owner returns the step of the record that the endpoint's own belong to. It is zero if there is none.
func (e *Endpoint) Owner() Step {
	if len(e.Parents) == 0 {
		return Step{}
	}
	return e.Parents[len(e.Parents)-1]
}

// OwnerIndex returns where the Owner's id stands among those of the path, or -1 if it has none there.
func (e *Endpoint) OwnerIndex() int {
	if owner := e.Owner(); owner.Resource == nil || owner.Find != nil {
		return -1
	}
	index := -1
	for _, step := range e.Parents {
		if step.Find == nil {
			index++
		}
	}
	return index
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
