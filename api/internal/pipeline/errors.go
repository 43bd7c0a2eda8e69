package pipeline

import (
	"errors"
	"net/http"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// fail turns the error that ended a part into an error response, and notes it in the part's findings.
func (c *Call) fail(p *part, err error) *problem.Error {
	p.Failure = c.asProblem(p, err)
	return p.Failure
}

func (c *Call) asProblem(p *part, err error) *problem.Error {
	if worded, ok := errors.AsType[*problem.Error](err); ok {
		return worded
	}
	if refusal, ok := errors.AsType[*auth.Refusal](err); ok {
		if refusal.Cause != nil {
			c.findings.Error = trace.Keep(refusal.Cause.Error())
		}
		return problem.Refused(refusal.Reason, "%s", refusal.Message)
	}
	if broken, ok := errors.AsType[*domain.RuleError](err); ok {
		return ruleProblem(broken, p.attributesPath)
	}
	if lacking, ok := errors.AsType[*domain.PermissionError](err); ok {
		return c.permissionProblem(p, lacking)
	}
	switch {
	case errors.As(err, new(*domain.AuthorityError)):
		return problem.Refused(auth.AuthorityExceeded, "Authority exceeded: %v. Somebody with a higher limit must approve.", err)
	case errors.Is(err, resource.ErrInsured):
		return problem.New(http.StatusNotFound, problem.NotFound,
			"The claim has no stored contact with this id. It is the id of the claim's insured, which can only be read and referred to.")
	case errors.Is(err, domain.ErrNotFound):
		missing := problem.New(http.StatusNotFound, problem.NotFound,
			"No record was found at this path. It does not exist, or the caller's resource access strategy does not reach it.")
		missing.Hidden = errors.Is(err, domain.ErrHidden)
		return missing
	case errors.Is(err, domain.ErrReadOnly):
		return problem.Refused(auth.ResourceReadOnly,
			"The caller's resource access strategy, %s, is read-only.", c.findings.Caller.Strategy.Name())
	case errors.Is(err, domain.ErrReferenced):
		return problem.New(http.StatusBadRequest, problem.BadInput,
			"The record cannot be deleted, because another refers to it. It can be once no record does.")
	case errors.Is(err, domain.ErrAlreadyExecuted):
		return problem.New(http.StatusBadRequest, problem.AlreadyExecuted,
			"A call with this %s has already committed. Use a new one for a new write.", request.TransactionIDHeader)
	case errors.Is(err, domain.ErrStorageFull):
		return problem.New(http.StatusInsufficientStorage, problem.StorageFull,
			"The %v. Delete documents, reset, or raise maxStoredBytes.", err)
	}
	c.findings.Error = trace.Keep(err.Error())
	return problem.New(http.StatusInternalServerError, problem.Internal,
		"The server failed. Its log has the cause, under this call's X-Correlation-ID.")
}

func ruleProblem(broken *domain.RuleError, attributesPath string) *problem.Error {
	bad := problem.New(http.StatusBadRequest, problem.BadInput, "%s", broken.Message)
	bad.Hidden = errors.Is(broken.Cause, domain.ErrHidden)
	if broken.Attribute != "" {
		place := map[string]string{"path": attributesPath + "." + broken.Attribute}
		bad.Details = []problem.Detail{{Message: broken.Message, Properties: place}}
	}
	return bad
}

// permissionProblem names a claim's adjuster only to a caller who may view who that is.
func (c *Call) permissionProblem(p *part, lacking *domain.PermissionError) *problem.Error {
	claims := c.pipeline.Catalogue.Resource("Claim")
	reachesClaim := len(p.Endpoint.Parents) > 0 || c.findings.Scope.All
	viewsAdjuster := c.findings.Caller.FieldAccess(claims.Key).View.Has(claims.Field("assignedUser").Index)
	if lacking.OfClaim && (!reachesClaim || !viewsAdjuster) {
		return problem.Refused(auth.PermissionMissing, "The claim's assigned user lacks the system permission %s.", lacking.Permission)
	}
	return problem.Refused(auth.PermissionMissing, "The %v. Add it to that user's permissions.", lacking)
}
