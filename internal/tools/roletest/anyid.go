package roletest

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// A call with * for an id is checked against the roles alone, and needs no record.

func pathWithAnyID(call expectedCall) (path tenant.Path, hasAnyID bool) {
	path, err := tenant.ParsePath(call.path)
	return path, err == nil && slices.Contains(path.Segments, tenant.AnyID)
}

// checkForAnyID is like checkCall. An allow must hold for every id, and a deny fails if any id is granted.
func (r *runner) checkForAnyID(call expectedCall, path tenant.Path, caller *auth.Caller, authenticationErr error) string {
	asked := tenant.Call{Method: call.method, Path: path, Body: call.body}
	if mistake := r.mistakeIn(asked, call.reason); mistake != "" {
		return "tests no role, because it would fail for every caller: " + safetext.Plain(mistake)
	}
	if refusal, isRefusal := errors.AsType[*auth.Refusal](authenticationErr); isRefusal {
		if call.reason == string(refusal.Reason) {
			return ""
		}
		return "tests no role, because this caller fails authentication; if that is intended, add reason: " + string(refusal.Reason)
	}

	forEveryID := r.Tenant.Check(caller, asked)
	switch {
	case forEveryID.Answer == tenant.CannotTell:
		return cannotCheck(forEveryID)
	case call.allowed && forEveryID.Answer == tenant.Refused:
		return "is not allowed for every id, and should be: " + safetext.Plain(forEveryID.Message)
	case call.allowed:
		r.markUsed(forEveryID)
		return ""
	}

	forSomeID, found := r.Tenant.FindAllowedIDs(caller, asked)
	switch {
	case found && forSomeID.Answer == tenant.CannotTell:
		return cannotCheck(forSomeID)
	case found:
		return "is allowed, and should be denied: " + describeGrant(forSomeID.Access.Own)
	case call.reason != "" && call.reason != forEveryID.Reason:
		return "is denied with " + forEveryID.Reason + ", and not with " + safetext.Quote(call.reason)
	}
	return ""
}

// mistakeIn says why even a caller with every endpoint and field could not make a call, or returns "".
func (r *runner) mistakeIn(call tenant.Call, expectedReason string) string {
	if prefix := call.Path.Prefix; prefix != "" && prefix != "/rest" && prefix != "/"+string(r.App)+"/rest" {
		return "A path starts with /rest or /" + string(r.App) + "/rest."
	}
	unrestricted := &auth.Caller{Parties: []auth.Party{{Unrestricted: true}}}
	result := r.Tenant.Check(unrestricted, call)
	isIntended := result.Reason == tenant.MethodNotAllowed && expectedReason != ""
	if result.Answer == tenant.Allowed || result.Status == http.StatusForbidden || isIntended { // a 403 is for a special permission
		return ""
	}
	return result.Message
}

func cannotCheck(result tenant.Result) string {
	return "cannot be checked with * for an id: " + safetext.Plain(result.Message)
}

func describeGrant(decision tenant.Decision) string {
	var sources []string
	for _, verdict := range decision.Verdicts {
		if verdict.Unrestricted {
			sources = append(sources, "the user's unrestricted setting")
		} else {
			sources = append(sources, verdict.Granting[0].Place())
		}
	}
	if len(sources) == 0 {
		return "the endpoint is open to every caller"
	}
	path := "/" + strings.Join(decision.Endpoint.Path.Segments, "/")
	return safetext.Plain(strings.Join(sources, " and ") + " grants " + path)
}

func (r *runner) markUsed(result tenant.Result) {
	for _, decision := range result.Access.Decisions() {
		for _, verdict := range decision.Verdicts {
			if !verdict.Unrestricted {
				r.used[verdict.Granting[0]] = true
			}
		}
	}
}
