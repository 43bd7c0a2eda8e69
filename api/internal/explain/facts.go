// Package explain words why a call went as it did. It decides nothing: it reads the facts that the
// pipeline noted while it enforced, so an explanation cannot disagree with the call.
package explain

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/session"
)

// ErrOtherClaim is a record that the path puts under the wrong claim.
var ErrOtherClaim = fmt.Errorf("%w under this claim", domain.ErrNotFound)

// Server is what all of one server's explanations share.
type Server struct {
	App   auth.App
	Roles func() *role.Set
}

// Facts is what the pipeline found out about one call. It holds no credential, body or record.
type Facts struct {
	trace.Call
	Server *Server
	// Stage is the last one that began; Failure, if not nil, is how it ended.
	Stage   trace.Stage
	Failure *problem.Error
	Relaxed []trace.Stage

	Caller    *auth.Caller
	Endpoint  *resource.Endpoint
	IDs       []string
	Decision  auth.Decision
	Operation *resource.Operation
	Session   *session.Session

	Scope     domain.Scope
	Via       domain.Key // what reached the record
	Unreached error

	BodyOmitted                    bool
	Sent, NotEditable, NotViewable role.FieldSet
	Special                        []string // the special permissions that the input needs
	RefusedInclude                 *resource.Endpoint
	Viewable, Masked               role.FieldSet
}

// Logged implements trace.Explainer.
func (f *Facts) Logged() *trace.Call { return &f.Call }

// These bound each list whose length a caller chooses, and each text in one.
const (
	maxListed     = 32
	maxListedText = 128
)

// Trim cuts what a caller can make large, before the facts are kept among thousands.
func (f *Facts) Trim() {
	for i, id := range f.IDs {
		f.IDs[i] = trace.Keep(id)
	}
	if f.Failure != nil {
		f.Failure = &problem.Error{Status: f.Failure.Status, Reason: f.Failure.Reason, Message: trace.Keep(f.Failure.Message)}
	}
	c := f.Caller
	c.User, f.User, f.Via.Value = trace.Keep(c.User), trace.Keep(f.User), trace.Keep(f.Via.Value)
	c.Scopes, c.IDs, c.Ignored = shortTexts(c.Scopes), shortTexts(c.IDs), shortTexts(c.Ignored)
	for i := range c.Parties {
		c.Parties[i].Roles, c.Parties[i].Missing = shorten(c.Parties[i].Roles), shortTexts(c.Parties[i].Missing)
	}
	f.Scope.Keys = slices.Clone(shorten(f.Scope.Keys))
	for i, key := range f.Scope.Keys {
		f.Scope.Keys[i].Value = shortText(key.Value)
	}
}

func shorten[T any](list []T) []T {
	if len(list) <= maxListed {
		return list
	}
	return slices.Clone(list[:maxListed])
}

func shortText(text string) string { return strings.Clone(hint.Clip(text, maxListedText)) }

// shortTexts never changes its argument, which a cached token may share.
func shortTexts(list []string) []string {
	if len(list) <= maxListed && !slices.ContainsFunc(list, func(text string) bool { return len(text) > maxListedText }) {
		return list
	}
	short := make([]string, min(len(list), maxListed))
	for i := range short {
		short[i] = shortText(list[i])
	}
	return short
}

// Explain implements trace.Explainer.
func (f *Facts) Explain() trace.Explanation {
	e := trace.Explanation{Allowed: true, Status: f.Status, Reason: f.Reason}
	if f.Failure != nil {
		e.Message = f.Failure.Message
		e.Allowed = f.Stage != trace.InjectedFault && f.Reason != problem.NotAccessible && !slices.Contains([]int{
			http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusMethodNotAllowed,
			http.StatusInternalServerError, http.StatusServiceUnavailable,
		}, f.Status)
	} else if f.BodyOmitted {
		e.Status = 0
	}
	e.Steps = f.steps()
	if f.Stage == trace.FieldsOut && f.Failure == nil && f.Status != http.StatusNoContent && f.Endpoint.Resource != nil {
		e.HiddenFields = f.hiddenFields()
	}
	e.Hints, e.Grant = f.hints(), f.grant()
	return e
}
