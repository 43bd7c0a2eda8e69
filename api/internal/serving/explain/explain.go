// Package explain describes why a call was allowed or refused. It makes no decisions. It only reads the pipeline's findings, so
// an explanation cannot disagree with the call.
package explain

import (
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Server is what all of one server's explanations share.
type Server struct {
	App       auth.App
	Roles     func() *role.Set
	Catalogue *resource.Catalogue
}

// Call is a trace.Explainer.
type Call struct {
	Found  findings.Call
	Server *Server
}

// Logged implements trace.Explainer.
func (c *Call) Logged() *trace.Call { return &c.Found.Call }

// Explain implements trace.Explainer.
func (c *Call) Explain() trace.Explanation {
	root := c.part(&c.Found.Root)
	why := root.explain()
	why.Hints = append(c.callerHints(), why.Hints...)
	why.Grant = c.MissingGrants().String()
	why.Allowed, why.Reason = c.Verdict()
	c.addParts(&why)
	return why
}

// part is one part, with the call that it belongs to.
type part struct {
	*findings.Part
	call   *findings.Call
	server *Server
}

func (c *Call) part(findings *findings.Part) part { return part{findings, &c.Found, c.Server} }

func (p part) explain() trace.Explanation {
	why := trace.Explanation{Allowed: true, Steps: p.steps(), Hints: p.patternHints()}
	why.Hints = append(why.Hints, p.levelHints()...)
	for _, name := range p.Lenient {
		why.Lenient = append(why.Lenient, string(name))
	}
	switch {
	case p.Failure != nil:
		var hint string
		if why.Allowed, hint = p.allowedDespiteFailure(); hint != "" {
			why.Hints = append(why.Hints, hint)
		}
		why.Status = p.Failure.Status
		why.Reason = p.Failure.LogReason()
		why.Message = p.Failure.Message
	case !p.BodyOmitted:
		why.Status = p.Operation.Status
	}
	if p.showsRecords() {
		why.HiddenFields = p.hiddenFields()
	}
	return why
}

// allowedDespiteFailure reports whether a failed part passed every access check. If it did not, hint may say why.
func (p part) allowedDespiteFailure() (allowed bool, hint string) {
	if p.refusedAccess() {
		return false, ""
	}
	checked := p
	if p.Corrected != nil {
		checked.Part = p.Corrected
	}
	switch {
	case checked.Failure != nil && checked.refusedAccess():
		return false, "If the body were fixed, the call would be refused with " +
			checked.Failure.LogReason() + ". " + checked.Failure.Message
	case checked.Failure != nil && !checked.AccessChecked:
		return false, "The call fails before its last access checks, so it is not known to be allowed. Fix the error and try again."
	}
	return true, ""
}

// refusedAccess reports whether the part failed because of its caller or its target, as opposed to its input.
func (p part) refusedAccess() bool {
	if p.Stage == trace.InjectedFault || p.Failure.Hidden || p.Failure.Reason == lenient.Reason {
		return true
	}
	switch p.Failure.Status {
	case http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusMethodNotAllowed,
		http.StatusInternalServerError, http.StatusServiceUnavailable:
		return true
	}
	return false
}

func (p part) showsRecords() bool {
	succeeded := p.Stage == trace.FieldsOut && p.Failure == nil
	return succeeded && p.Endpoint.Resource != nil && p.Operation.Status != http.StatusNoContent
}
