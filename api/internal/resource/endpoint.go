package resource

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/field"
)

// Kind is what an operation does.
type Kind uint8

// The kinds of operation. Those from Create on are writes.
const (
	List Kind = iota
	Read
	Content    // reads a document's file
	Definition // reads an API definition
	Create
	Update
	Action
	Delete
)

// Operation is one method of an endpoint.
type Operation struct {
	Kind    Kind
	Method  string
	Status  int
	Summary string
	// Arguments are an action's. They are not fields: endpoint access alone governs them.
	Arguments *field.Table
	Rule      Rule
}

// Writes reports whether the operation changes the store.
func (o *Operation) Writes() bool { return o.Kind >= Create }

func get(kind Kind, summary string) *Operation {
	return &Operation{Kind: kind, Method: http.MethodGet, Status: http.StatusOK, Summary: summary}
}

func create(summary string, run Rule) *Operation {
	return &Operation{Kind: Create, Method: http.MethodPost, Status: http.StatusCreated, Summary: summary, Rule: run}
}

func update(summary string, run Rule) *Operation {
	return &Operation{Kind: Update, Method: http.MethodPatch, Status: http.StatusOK, Summary: summary, Rule: run}
}

func action(summary string, run Rule) *Operation {
	return &Operation{
		Kind: Action, Method: http.MethodPost, Status: http.StatusOK, Summary: summary, Rule: run,
		Arguments: field.NewTable("this action, which takes no arguments"),
	}
}

// Endpoint is one route.
type Endpoint struct {
	// Path is the full path without /rest. Templates has it, and then the short path if there is one.
	Path      string
	Templates []string
	BasePath  string
	// Resource is nil for the API definitions, which are open to every caller.
	Resource   *Resource
	Operations []*Operation

	// UnderClaim is set when the first id in the path is a parent claim's, and
	// NamesRecord when the last is that of the record itself.
	UnderClaim  bool
	NamesRecord bool
	// Element is the endpoint at which a record from this one is read.
	Element *Endpoint
	// Includes has the child collections that the include parameter can name.
	Includes []*Endpoint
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
