// Package unverified says whether a user's own roles would allow a call with a tenant's token, which cannot be verified here.
// It makes no call and has no store. Results and errors never contain the token.
package unverified

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/roles/rolefile"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// diagnosis holds one explain request, and the explanation that is being built for it.
type diagnosis struct {
	tenant   *tenant.Tenant
	question controlapi.ExplainRequest
	now      time.Time
	claims   claims
	call     tenant.Call
	// contextUser is the name in the question's user context, if that is a name and not an object.
	contextUser *string

	app    auth.App
	caller *auth.Caller
	why    trace.Explanation
	// grant has what the roles lack.
	grant rolefile.Role
}

// Explain explains a call. now is compared with the token's times. An error means that the question is invalid.
func Explain(t *tenant.Tenant, question controlapi.ExplainRequest, now time.Time) (trace.Explanation, error) {
	d := diagnosis{tenant: t, question: question, now: now, why: trace.Explanation{Unverified: true}}
	if err := d.readQuestion(); err != nil {
		return trace.Explanation{}, err
	}
	if d.checkCaller() {
		d.describeCall(t.Check(d.caller, d.call))
	}
	d.hintAtExpansion()
	return d.why, nil
}

var methods = []string{
	http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions,
}

func (d *diagnosis) readQuestion() (err error) {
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
	d.call = tenant.Call{Method: method, Header: http.Header{}, Body: q.Body}
	if d.call.Path, err = tenant.ParsePath(strings.TrimSpace(q.Path)); err != nil {
		return err
	}
	for name, value := range q.Headers {
		d.call.Header.Add(name, value)
	}
	d.call.Header.Del("Authorization")
	if q.UserContext != nil && q.UserContext.Kind() != '{' {
		d.contextUser = new(string)
		if err := json.Unmarshal(q.UserContext, d.contextUser); err != nil {
			return errors.New("userContext must be a user's name, or an object")
		}
	}
	return nil
}

func (d *diagnosis) addAuthentication(outcome trace.Outcome, details ...string) {
	d.why.Steps = append(d.why.Steps, newStep(trace.Authenticate, outcome, details...))
}

func (d *diagnosis) hint(format string, args ...any) {
	const maxHints = 50
	if hint := fmt.Sprintf(format, args...); len(d.why.Hints) < maxHints && !slices.Contains(d.why.Hints, hint) {
		d.why.Hints = append(d.why.Hints, hint)
	}
}

// warn adds a hint that changes what a yes is worth, so that it is shown next to the answer.
func (d *diagnosis) warn(format string, args ...any) {
	d.hint(format, args...)
	d.why.Warnings = append(d.why.Warnings, fmt.Sprintf(format, args...))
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
