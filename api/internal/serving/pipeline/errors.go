package pipeline

import (
	"errors"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/request"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// fail turns the error that ended a part into an error response, and records it in the part's findings.
func (c *Call) fail(p *part, err error) *problem.Error {
	p.Failure = c.asProblem(p, err)
	return p.Failure
}

// asProblem maps each kind of error to a status, a reason code and a message. An unexpected error becomes a 500.
func (c *Call) asProblem(p *part, err error) *problem.Error {
	if response, ok := errors.AsType[*problem.Error](err); ok {
		return response
	}
	if refusal, ok := errors.AsType[*auth.Refusal](err); ok {
		if refusal.Cause != nil {
			c.findings.Error = trace.Keep(refusal.Cause.Error())
		}
		return problem.Refused(refusal.Reason, "%s", refusal.Message)
	}
	if violation, ok := errors.AsType[*domain.RuleError](err); ok {
		return ruleProblem(violation, p.attributesPath)
	}
	if denied, ok := errors.AsType[*domain.PermissionError](err); ok {
		return c.permissionProblem(p, denied)
	}
	switch {
	case errors.As(err, new(*domain.AuthorityError)):
		return problem.Refused(auth.AuthorityExceeded, "Authority exceeded: %v. A user with a higher authority limit must approve.", err)
	case errors.Is(err, resource.ErrInsured):
		return problem.New(http.StatusNotFound, problem.NotFound,
			"The claim has no stored contact with this id. The id belongs to the claim's insured, which can only be read or referenced.")
	case errors.Is(err, domain.ErrNotFound):
		missing := problem.New(http.StatusNotFound, problem.NotFound,
			"No record was found at this path. It does not exist, or the caller's resource access strategy does not give access to it.")
		missing.Hidden = errors.Is(err, domain.ErrHidden)
		return missing
	case errors.Is(err, domain.ErrReadOnly):
		return problem.Refused(auth.ResourceReadOnly,
			"The caller's resource access strategy, %s, is read-only.", c.findings.Caller.Strategy.Name())
	case errors.Is(err, domain.ErrReferenced):
		return problem.New(http.StatusBadRequest, problem.BadInput,
			"The record cannot be deleted, because another record refers to it. Remove those references first.")
	case errors.Is(err, domain.ErrAlreadyExecuted):
		return problem.New(http.StatusBadRequest, problem.AlreadyExecuted,
			"A call with this %s has already committed. Use a new ID for each new write.", request.TransactionIDHeader)
	case errors.Is(err, domain.ErrStorageFull):
		return problem.New(http.StatusInsufficientStorage, problem.StorageFull,
			"The %v. Delete documents, reset the server, or raise maxStoredBytes.", err)
	}
	c.findings.Error = trace.Keep(err.Error())
	return problem.New(http.StatusInternalServerError, problem.Internal,
		"The server had an internal error. To find the cause, search its log for this call's X-Correlation-ID.")
}

func ruleProblem(violation *domain.RuleError, attributesPath string) *problem.Error {
	bad := problem.New(http.StatusBadRequest, problem.BadInput, "%s", violation.Message)
	bad.Hidden = errors.Is(violation.Cause, domain.ErrHidden)
	if violation.Attribute != "" {
		place := map[string]string{"path": attributesPath + "." + violation.Attribute}
		bad.Details = []problem.Detail{{Message: violation.Message, Properties: place}}
	}
	return bad
}

// permissionProblem returns the 403 for a missing system permission.
// The message names a claim's assigned user only if the caller is allowed to view that field of the claim.
func (c *Call) permissionProblem(p *part, denied *domain.PermissionError) *problem.Error {
	claims := c.pipeline.Catalogue.Resource("Claim")
	canAccessClaim := len(p.Endpoint.Parents) > 0 || c.findings.Scope.All
	canViewAdjuster := c.findings.Caller.FieldAccess(claims.Key).View.Has(claims.Field("assignedUser").Index)
	if denied.OfClaim && (!canAccessClaim || !canViewAdjuster) {
		return problem.Refused(auth.PermissionMissing, "The claim's assigned user lacks the system permission %s.", denied.Permission)
	}
	return problem.Refused(auth.PermissionMissing, "The %v. Add it to that user's permissions.", denied)
}
