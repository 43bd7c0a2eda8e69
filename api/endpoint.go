package api

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

func (c *call) authenticate() error {
	caller, err := c.api.authenticator.Authenticate(c.request)
	c.found.Caller = caller
	c.roles = c.api.rolesOf(caller)
	return err
}

func checkEndpoint(roles *auth.Caller, method string, route findings.Route) (auth.Decision, error) {
	if route.Endpoint.Open {
		return auth.Decision{}, nil
	}
	decision := auth.Authorize(roles, auth.Request{Method: method, Endpoint: route.Endpoint.Path, IDs: route.IDs})
	if !decision.Allowed {
		return decision, explain.EndpointRefusal(decision, roles, method, route.Endpoint)
	}
	return decision, nil
}

func findOperation(method string, endpoint *resource.Endpoint) (*resource.Operation, error) {
	if operation := endpoint.Operation(method); operation != nil {
		return operation, nil
	}
	return nil, problem.New(http.StatusMethodNotAllowed, problem.MethodNotAllowed,
		"This path has no %s; it has %s.", safetext.Clip(method, 20), allowedMethods(endpoint))
}

func allowedMethods(endpoint *resource.Endpoint) string {
	methods := endpoint.Methods()
	if slices.Contains(methods, http.MethodGet) {
		methods = append(methods, http.MethodHead)
	}
	return strings.Join(methods, ", ")
}

// openSession attaches the session user, and the scope that the strategy gives it, once for all parts.
func (c *call) openSession() error {
	if c.found.Session != nil {
		return nil
	}
	caller := c.found.Caller
	opened, err := c.api.config.Sessions.Open(caller)
	if err != nil {
		return err
	}
	c.found.Session = opened
	c.found.Scope = caller.Strategy.Scope(caller.IDs, opened.User())
	if caller.Kind == auth.Unauthenticated {
		c.found.Scope.OpensAccounts = c.api.anonymous != nil
	}
	c.tables = c.api.config.Store.Read(c.found.Scope)
	return nil
}

func (c *call) checkResource(p *part) (findings.Reach, error) {
	if p.Endpoint.Resource == nil && len(p.Endpoint.Parents) == 0 {
		return findings.Reach{}, nil
	}
	if err := c.checkAnonymous(p); err != nil {
		return findings.Reach{}, err
	}
	// A repeated DELETE has no record left, and must still be told that it is a repeat.
	if p.Operation.Writes() && c.api.config.Store.Executed(c.options.Commit.TransactionID) {
		return findings.Reach{}, domain.ErrAlreadyExecuted
	}
	reach := c.locate(p)
	if reach.Unreached != nil {
		return reach, reach.Unreached
	}
	if p.Operation.Writes() && c.found.Scope.ReadOnly {
		return reach, domain.ErrReadOnly
	}
	return reach, nil
}

// locate finds the parents and the record that a part's path names, among what the caller reaches.
func (c *call) locate(p *part) findings.Reach {
	at, err := p.Endpoint.Locate(c.tables, p.IDs)
	if err == nil && p.Operation.Kind == resource.Create {
		err = p.Endpoint.Resource.In(c.tables).Admits(at.Parent)
	}
	p.at = at
	p.record = at.Record
	return findings.Reach{Via: at.Via, Unreached: err}
}

// May reports whether the caller could use an operation: it is what a link's methods say.
func (c *call) May(endpoint *resource.Endpoint, operation *resource.Operation, ids []string) bool {
	if operation.Writes() && c.found.Scope.ReadOnly {
		return false
	}
	return auth.Authorize(c.roles, auth.Request{Method: operation.Method, Endpoint: endpoint.Path, IDs: ids}).Allowed
}
