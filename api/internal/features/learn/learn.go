// Package learn implements learn mode. The pipeline checks a role that grants everything instead of the caller's own roles.
// Afterwards, this package checks what the caller's own roles would have refused.
package learn

import (
	"embed"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/findings"
	"github.com/cloudapi/cloudapi/api/internal/serving/pipeline"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/trace"
)

//go:embed learn.role.yaml
var roleFile embed.FS

// AllPowerfulCaller returns a service whose one role grants every endpoint and field.
func AllPowerfulCaller(catalogue *resource.Catalogue) (*auth.Caller, error) {
	roles, _, err := role.Load(roleFile, "built-in", catalogue.ForRoles())
	if err != nil {
		return nil, err
	}
	parties := []auth.Party{{Roles: []*role.Role{roles.Get("learn")}}}
	return &auth.Caller{Kind: auth.StandaloneService, Strategy: access.Service{}, Parties: parties}, nil
}

// RolesOf returns the Pipeline.RolesOf function for learn mode.
// The caller's own resource access strategy, masking and system permissions still apply.
func RolesOf(allPowerful *auth.Caller) func(*auth.Caller) *auth.Caller {
	return func(caller *auth.Caller) *auth.Caller {
		if caller.Kind == auth.Unauthenticated || caller.Kind == auth.AnonymousUser { // these need no credentials, so anyone could use them
			return caller
		}
		return allPowerful
	}
}

// NoteRefusals records, in a finished call's findings, what the caller's own roles would have refused or hidden.
// Outside learn mode it does nothing.
func NoteRefusals(call *pipeline.Call) {
	found := call.Findings()
	if call.Roles() == nil || call.Roles() == found.Caller {
		return
	}
	for _, p := range found.All() {
		if !p.Decision.Allowed { // the part ended before the roles were checked, or it requires no role
			continue
		}
		noteRefusedAccess(found, p)
		noteHiddenFields(found, p)
	}
}

func noteRefusedAccess(found *findings.Call, p *findings.Part) {
	relax := func(stage trace.Stage, reason auth.Reason) {
		p.Relaxed = append(p.Relaxed, stage)
		note(found, p, "let through; would be refused with "+string(reason))
	}
	p.Decision = pipeline.AuthorizeEndpoint(found.Caller, p.Method, p.Route)
	if !p.Decision.Allowed {
		relax(trace.EndpointAccess, p.Decision.Reason)
	}
	verdict := pipeline.AuthorizeFields(found.Caller, p.Route, p.Needs)
	p.Lenient = append(p.Lenient, pipeline.LenienciesOfRoles(append(verdict.Includes, p.Decision)...)...)
	p.Fields.Viewable = verdict.Viewable
	p.Fields.Missing = verdict.Missing
	for _, missing := range verdict.Missing {
		relax(trace.FieldsIn, missing.Reason)
	}
}

func noteHiddenFields(found *findings.Call, p *findings.Part) {
	for _, shown := range p.Shown {
		of := shown.Endpoint.Resource
		hidden := of.NotGranted(shown.Written, found.Caller.FieldAccess(of.Key).View)
		if !hidden.Empty() {
			note(found, p, "shown; would be hidden in "+of.Name+": "+strings.Join(of.NamesOf(hidden), ", "))
		}
	}
}

func note(found *findings.Call, p *findings.Part, text string) {
	if p.Place != "" {
		text = p.Place + " " + text
	}
	found.NoteLearned(text)
}
