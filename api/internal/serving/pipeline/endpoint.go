package pipeline

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/explain"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/router"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// checkEndpoint is the endpoint stage. It checks the roles (403) before it checks that the method exists (405), so a caller who
// is not allowed to use a path cannot find out which methods the path has.
func (c *Call) checkEndpoint(p *part) error {
	if !p.Endpoint.Open { // an open endpoint requires no role
		p.Decision = AuthorizeEndpoint(c.roles, p.Method, p.Route)
		if !p.Decision.Allowed {
			return explain.EndpointRefusal(p.Decision, c.roles, p.Method, p.Endpoint)
		}
		if err := c.checkLeniencies(p, LenienciesOfRoles(p.Decision)); err != nil {
			return err
		}
	}
	p.Operation = p.Endpoint.Operation(p.Method)
	if p.Operation == nil {
		return problem.New(http.StatusMethodNotAllowed, problem.MethodNotAllowed,
			"This path does not support %s. It supports %s.", safetext.Clip(p.Method, 20), allowedMethods(p.Endpoint))
	}
	if p.inComposite && !AllowedInComposite(p.Method, p.Endpoint.Path, p.Operation) {
		return c.checkLeniencies(p, []lenient.Name{lenient.CompositePart})
	}
	return nil
}

// AuthorizeEndpoint decides whether a caller's API roles allow a method on a route.
func AuthorizeEndpoint(caller *auth.Caller, method string, route router.Route) auth.Decision {
	return auth.Authorize(caller, auth.Request{Method: method, Endpoint: route.Endpoint.Path, IDs: route.IDs})
}

// Allows reports whether the caller is allowed to use an operation. The links in a response list only the methods for which it is true.
func (c *Call) Allows(endpoint *resource.Endpoint, operation *resource.Operation, ids []string) bool {
	if operation.WouldWrite() && c.findings.Scope.ReadOnly && !c.vendorMay(endpoint, operation, ids) {
		return false
	}
	refused := c.pipeline.Refused
	if refused.Has(lenient.ExternalChild) && c.isExternalUser() && c.isHiddenFromExternalUsers(endpoint) {
		return false
	}
	decision := AuthorizeEndpoint(c.roles, operation.Method, router.Route{Endpoint: endpoint, IDs: ids})
	return decision.Allowed && !slices.ContainsFunc(LenienciesOfRoles(decision), refused.Has)
}

// CanView reports whether the caller's API roles allow it to view a field.
func (c *Call) CanView(f *resource.TypeField) bool {
	return f.IsViewable(c.roles.FieldAccess(f.Of.Key).View)
}

func allowedMethods(endpoint *resource.Endpoint) string {
	methods := endpoint.Methods()
	if slices.Contains(methods, http.MethodGet) {
		methods = append(methods, http.MethodHead)
	}
	return strings.Join(methods, ", ")
}
