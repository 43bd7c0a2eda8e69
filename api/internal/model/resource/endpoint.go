package resource

import (
	"iter"
	"net/http"
	"net/url"
	"strings"

	"github.com/cloudapi/cloudapi/domain"
)

// Endpoint is one route.
type Endpoint struct {
	// Path is the full path without /rest. Templates contains Path, followed by the short path if there is one.
	Path      string
	Templates []string
	BasePath  string
	// Resource is nil for an endpoint that has no records of its own, such as composite.
	Resource   *Resource
	Operations []*Operation
	// Open is set for an endpoint that needs no role. Loaded is set for an endpoint from a tenant's definition.
	Open   bool
	Loaded bool
	// ServedInstead is set on the path of an API definition in the format that was not loaded. It is the path of the loaded format.
	ServedInstead string

	// Parents has a step for each parent record in the path, outermost first.
	Parents []Step
	// NamesRecord is set unless the endpoint is a collection. Find, Only and All are as in a Route.
	NamesRecord bool
	Find        Finder
	Only        func(domain.Entity) bool
	All         iter.Seq[domain.Entity]
	// InFiles, if set, replaces the endpoint in a data file. Released versions stored records at the list of typelists.
	InFiles *Endpoint

	// The Catalogue fills in the rest.

	// Pattern is the Path with a * for each id.
	Pattern string
	// Element is the endpoint that reads a single record of this endpoint. It may be nil.
	Element *Endpoint
	// Includes has the child endpoints that the include parameter can name.
	Includes []*Endpoint
	// IDCount is how many ids the path has.
	IDCount int
	// SharesPathWithElement is set if the Element's path starts with this endpoint's path, or the other way round.
	SharesPathWithElement bool
	// through has the intermediate tables between a root and those listed records that are not its direct children.
	through []string
}

// Step is one record in a path. If Find is nil, the next id in the path identifies the record.
type Step struct {
	Resource *Resource
	Find     Finder
	Only     func(domain.Entity) bool
}

// Admits reports whether a record of the step's table can be at this place in a path. For example, a verified policy cannot be
// below /unverified-policies.
func (s Step) Admits(record domain.Entity) bool { return s.Only == nil || s.Only(record) }

// Owner returns the step for the direct parent of the endpoint's records. It returns the zero Step if there is no parent.
func (e *Endpoint) Owner() Step {
	if len(e.Parents) == 0 {
		return Step{}
	}
	return e.Parents[len(e.Parents)-1]
}

// OwnerIndex returns the index of the Owner's id among the ids in the path, or -1 if the path has no id for the Owner.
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

// Methods returns the endpoint's methods, except HEAD.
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
