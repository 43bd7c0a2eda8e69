// Package unverified says whether a user's own roles would allow a call with a tenant's token, which cannot be verified here.
// It makes no call and has no store. Results and errors never contain the token.
package unverified

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Tenant is the user's description of their tenant. It includes no samples.
type Tenant struct {
	// DefaultApp and PlanetClass apply if the token's scopes name none.
	DefaultApp      auth.App
	PlanetClass     string
	Roles           *role.Set
	Accounts        map[string]auth.Account
	ServiceAccounts map[string]string
	Strategies      *access.Registry
	// Endpoints are this server's endpoints. ExplainFields is the method of api.API.
	Endpoints     []role.Endpoint
	ExplainFields func(*http.Request, *auth.Caller) trace.Explanation
	Now           time.Time
}

// UserContext builds a GW-User-Context header, once the application and the planet class are known.
type UserContext func(app auth.App, planetClass string) string

// diagnosis holds one explain request, and the explanation that is being built for it.
type diagnosis struct {
	*Tenant
	question    controlapi.ExplainRequest
	userContext UserContext
	claims      claims
	path        tenant.Path
	request     *http.Request
	matcher     tenant.Matcher

	app    auth.App
	caller *auth.Caller
	why    trace.Explanation
}

// Explain explains a call. userContext may be nil. An error means that the question is invalid.
func (t *Tenant) Explain(ctx context.Context, question controlapi.ExplainRequest, userContext UserContext) (trace.Explanation, error) {
	d := diagnosis{Tenant: t, question: question, userContext: userContext, why: trace.Explanation{Unverified: true}}
	if err := d.readQuestion(ctx); err != nil {
		return trace.Explanation{}, err
	}
	if d.checkCaller() && d.checkEndpoint() {
		d.add(trace.ResourceAccess, trace.NotChecked, d.describeResourceAccess())
		d.checkFields()
	}
	return d.why, nil
}

var methods = []string{
	http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions,
}

func (d *diagnosis) readQuestion(ctx context.Context) (err error) {
	q := d.question
	method := strings.ToUpper(q.Method)
	switch {
	case q.Client != "" || q.User != "" || q.Roles != nil || q.ExpiresIn != nil || q.Claims != nil:
		return errors.New("unverified takes a token, and cannot be combined with client, user, roles, expiresIn or claims")
	case q.App != "" && !auth.App(q.App).Valid():
		return errors.New("app must be pc, cc or bc")
	case slices.Contains(q.UserRoles, ""):
		return errors.New("a user role is empty; give it a name, or leave it out")
	case !slices.Contains(methods, method):
		return errors.New("the method must be one of " + strings.Join(methods, ", "))
	}
	if d.claims, err = readClaims(q); err != nil {
		return err
	}
	if d.path, err = tenant.ParsePath(strings.TrimSpace(q.Path)); err != nil {
		return err
	}
	if d.request, err = http.NewRequestWithContext(ctx, method, "/", bytes.NewReader(q.Body)); err != nil {
		return err
	}
	d.request.URL = &url.URL{Path: "/rest" + d.path.String(), RawQuery: d.path.RawQuery}
	for name, value := range q.Headers {
		d.request.Header.Add(name, value)
	}
	d.request.Header.Set("Content-Type", "application/json")
	d.request.Header.Del("Authorization")
	return nil
}

// checkFields is the last check, so it sets Allowed if the call passes.
func (d *diagnosis) checkFields() {
	fields := d.ExplainFields(d.request, d.caller)
	d.why.Hints = append(d.why.Hints, fields.Hints...)
	d.why.Steps = append(d.why.Steps, fields.Steps...)
	d.why.HiddenFields = fields.HiddenFields
	switch {
	case len(fields.Steps) == 0:
		if !fields.CannotTell && !d.checkIncludes() {
			return
		}
		d.add(trace.FieldsIn, trace.NotChecked, "Fields were not checked. "+fields.Message)
		if fields.CannotTell || len(d.question.Body) > 0 {
			d.cannotTell("The roles allow the endpoint, but the fields were not checked. " + fields.Message)
			return
		}
	case !fields.Allowed:
		d.why.Grant = fields.Grant
		d.refuse(auth.Reason(fields.Reason), fields.Message)
		return
	}
	rules := trace.Step{Stage: trace.DomainRules, Outcome: trace.NotChecked, Details: []string{
		"Business rules, system permissions and authority limits were not checked. They depend on the tenant's records and users.",
	}}
	position := len(d.why.Steps)
	if d.why.Steps[position-1].Stage == trace.FieldsOut {
		position--
	}
	d.why.Steps = slices.Insert(d.why.Steps, position, rules)
	d.why.Allowed = true
}

func (d *diagnosis) add(stage trace.Stage, outcome trace.Outcome, details ...string) {
	d.why.Steps = append(d.why.Steps, trace.Step{Stage: stage, Outcome: outcome, Details: details})
}

func (d *diagnosis) hint(format string, args ...any) {
	const maxHints = 50
	if hint := fmt.Sprintf(format, args...); len(d.why.Hints) < maxHints && !slices.Contains(d.why.Hints, hint) {
		d.why.Hints = append(d.why.Hints, hint)
	}
}

func (d *diagnosis) refuse(reason auth.Reason, message string) {
	d.why.Status = reason.Status()
	d.why.Reason = string(reason)
	d.why.Message = message
}

func (d *diagnosis) cannotTell(message string) {
	d.why.CannotTell = true
	d.why.Message = message
}

func list(items []string) string {
	if len(items) == 0 {
		return "none"
	}
	return safetext.Clip(strings.Join(items, ", "), 4096)
}
