package api

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/internal/trace"
)

func (c *call) authenticate() (err error) {
	c.Caller, err = c.api.authenticator.Authenticate(c.request)
	c.Sub, c.ClientID, c.User = c.Caller.Subject, c.Caller.ClientID, c.Caller.User
	for _, entry := range c.Caller.Ignored {
		note(&c.Ignored, entry+" is not for this server")
	}
	for _, party := range c.Caller.Parties {
		for _, name := range party.Missing {
			note(&c.Ignored, "role "+name+" has no file")
		}
	}
	return err
}

func (c *call) route() error {
	if c.Endpoint == nil {
		return problem.New(http.StatusNotFound, problem.NotFound,
			"There is no such path. A full one starts with /rest, as in /rest/claim/v1/claims, and none has a trailing slash or an empty segment.")
	}
	return nil
}

func (c *call) checkEndpoint() error {
	if c.Endpoint.Resource != nil { // the API definitions are open to every caller
		c.Decision = auth.Authorize(c.Caller, auth.Request{Method: c.request.Method, Endpoint: c.Endpoint.Path, IDs: c.IDs})
		if !c.Decision.Allowed {
			if err := c.enforce(explain.EndpointRefusal(c.Decision, c.Caller, c.Method, c.Endpoint)); err != nil {
				return err
			}
		}
	}
	if c.Operation = c.Endpoint.Operation(c.request.Method); c.Operation == nil {
		methods := c.Endpoint.Methods()
		if slices.Contains(methods, http.MethodGet) {
			methods = append(methods, http.MethodHead)
		}
		allow := strings.Join(methods, ", ")
		c.response.Header().Set("Allow", allow)
		return problem.New(http.StatusMethodNotAllowed, problem.MethodNotAllowed, "This path has no %s; it has %s.", hint.Clip(c.Method, 20), allow)
	}
	return nil
}

func (c *call) openSession() (err error) {
	if c.Session, err = c.api.config.Sessions.Open(c.Caller); err == nil {
		c.SessionUser = c.Session.User().Username
	}
	return err
}

func (c *call) checkResource() error {
	if c.Endpoint.Resource == nil {
		return nil
	}
	// A repeated DELETE has no record left, and must still be told that it is a repeat.
	if c.Operation.Writes() && c.api.config.Store.Executed(c.request.Header.Get(request.TransactionIDHeader)) {
		return domain.ErrAlreadyExecuted
	}
	c.Scope = c.Caller.Strategy.Scope(c.Caller.IDs, c.Session.User())
	c.tables = c.api.config.Store.Read(c.Scope)
	if err := c.locate(c.tables); err != nil {
		return err
	}
	if c.Operation.Writes() && c.Scope.ReadOnly {
		return domain.ErrReadOnly
	}
	return nil
}

// locate finds the claim and the record that the path names, within the scope of tables.
func (c *call) locate(tables domain.Tables) error {
	var err error
	if c.Endpoint.UnderClaim {
		_, c.Via, err = tables.Claims.Get(c.IDs[0])
	}
	if err == nil && c.Endpoint.NamesRecord {
		c.record, c.Via, err = c.Endpoint.Resource.Get(tables, c.IDs[len(c.IDs)-1])
		if err == nil && c.Endpoint.UnderClaim && c.record.Meta().ClaimID != c.IDs[0] {
			err = explain.ErrOtherClaim
		}
	}
	c.Unreached = err
	return err
}

// parentID returns the id of the claim that the path is under, or "".
func (c *call) parentID() string {
	if c.Endpoint.UnderClaim {
		return c.IDs[0]
	}
	return ""
}

// may reports whether the caller could use an operation: it is what a link's methods say.
func (c *call) may(endpoint *resource.Endpoint, operation *resource.Operation, ids []string) bool {
	if operation.Writes() && c.Scope.ReadOnly {
		return false
	}
	return c.learning() || auth.Authorize(c.Caller, auth.Request{Method: operation.Method, Endpoint: endpoint.Path, IDs: ids}).Allowed
}

// injectFault lets a test's fault delay or answer the call.
func (c *call) injectFault() error {
	intercept := c.api.config.Hooks.Intercept
	if intercept == nil || c.trial {
		return nil
	}
	target := trace.Target{IDs: c.IDs}
	if c.Endpoint != nil {
		target.Templates = c.Endpoint.Templates
	}
	injection := intercept(c.response, c.request, target)
	if c.Injected = injection.Fired; injection.Status == 0 {
		return nil
	}
	_ = c.authenticate() // the fault answers whoever calls; this only puts the caller's name in the log
	return problem.New(injection.Status, trace.InjectedReason, "This failure was injected by a fault; DELETE /sandbox/faults removes them all.")
}
