package api

import (
	"embed"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/trace"
)

//go:embed learn.role.yaml
var learnRole embed.FS

// ownRoles is API.rolesOf outside learn mode.
func ownRoles(caller *auth.Caller) *auth.Caller { return caller }

// withEveryRight returns a service whose one role grants every endpoint and field.
func withEveryRight(catalogue *resource.Catalogue) (*auth.Caller, error) {
	roles, _, err := role.Load(learnRole, "built-in", catalogue.ForRoles())
	if err != nil {
		return nil, err
	}
	parties := []auth.Party{{Roles: []*role.Role{roles.Get("learn")}}}
	return &auth.Caller{Kind: auth.StandaloneService, Strategy: access.Service{}, Parties: parties}, nil
}

// standingIn returns API.rolesOf for learn mode. Strategies, masks and system permissions stay the caller's own.
func standingIn(standIn *auth.Caller) func(*auth.Caller) *auth.Caller {
	return func(caller *auth.Caller) *auth.Caller {
		if caller.Kind == auth.Unauthenticated || caller.Kind == auth.AnonymousUser { // anybody can be either
			return caller
		}
		return standIn
	}
}

// noteWhatWasRelaxed asks the caller's own roles, afterwards, what they would have said to each part.
func (c *call) noteWhatWasRelaxed() {
	if c.roles == nil || c.roles == c.found.Caller {
		return
	}
	for _, p := range c.found.All() {
		if !p.Decision.Allowed { // it ended before its roles were asked, or it needs none
			continue
		}
		c.judgeByOwnRoles(p)
		c.noteWhatWouldBeHidden(p)
	}
}

func (c *call) judgeByOwnRoles(p *findings.Part) {
	caller := c.found.Caller
	p.Decision, _ = checkEndpoint(caller, p.Method, p.Route) // the Decision says it all
	if !p.Decision.Allowed {
		c.noteRelaxed(p, trace.EndpointAccess, p.Decision.Reason)
	}
	verdict := judgeFields(caller, p.Route, p.Demands)
	p.Fields.Viewable = verdict.Viewable
	p.Fields.Lacks = verdict.Lacks
	for _, lack := range p.Fields.Lacks {
		c.noteRelaxed(p, trace.FieldsIn, lack.Reason)
	}
}

func (c *call) noteRelaxed(p *findings.Part, stage trace.Stage, reason auth.Reason) {
	p.Relaxed = append(p.Relaxed, stage)
	c.noteLearned(p, "let through; would be refused with "+string(reason))
}

func (c *call) noteWhatWouldBeHidden(p *findings.Part) {
	for _, shown := range p.Shown {
		of := shown.Endpoint.Resource
		hidden := outside(of, shown.Written, c.found.Caller.FieldAccess(of.Key).View)
		if !hidden.Empty() {
			c.noteLearned(p, "shown; would be hidden in "+of.Name+": "+strings.Join(of.NamesOf(hidden), ", "))
		}
	}
}

func (c *call) noteLearned(p *findings.Part, text string) {
	if p.Place != "" {
		text = p.Place + " " + text
	}
	note(&c.found.Learn, text)
}
