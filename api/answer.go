package api

import (
	"errors"
	"net/http"
	"strconv"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/api/internal/render"
	"github.com/cloudapi/cloudapi/api/internal/request"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// conclude turns the pipeline's outcome into the call's status and reason.
func (c *call) conclude(err error) {
	if c.Caller == nil { // a panic came before there was one
		c.Caller = &auth.Caller{}
	}
	if c.Endpoint != nil {
		c.PathTemplate = c.Endpoint.Path
	}
	if err == nil {
		c.Status = c.Operation.Status
		return
	}
	c.Failure = c.asProblem(err)
	c.Status, c.Reason = c.Failure.Status, c.Failure.LogReason()
}

func (c *call) asProblem(err error) *problem.Error {
	if worded, ok := errors.AsType[*problem.Error](err); ok {
		return worded
	}
	if refusal, ok := errors.AsType[*auth.Refusal](err); ok {
		return problem.Refused(refusal.Reason, "%s", refusal.Message)
	}
	if broken, ok := errors.AsType[*domain.RuleError](err); ok {
		return ruleProblem(broken)
	}
	if lacking, ok := errors.AsType[*domain.PermissionError](err); ok {
		return c.permissionProblem(lacking)
	}
	switch {
	case errors.As(err, new(*domain.AuthorityError)):
		return problem.Refused(auth.AuthorityExceeded, "Authority exceeded: %v. Somebody with a higher limit must approve.", err)
	case errors.Is(err, domain.ErrNotFound):
		missing := problem.New(http.StatusNotFound, problem.NotFound,
			"No record was found at this path. It does not exist, or the caller's resource access strategy does not reach it.")
		missing.Hidden = errors.Is(err, domain.ErrHidden)
		return missing
	case errors.Is(err, domain.ErrReadOnly):
		return problem.Refused(auth.ResourceReadOnly, "The caller's resource access strategy, %s, is read-only.", c.Caller.Strategy.Name())
	case errors.Is(err, domain.ErrAlreadyExecuted):
		return problem.New(http.StatusBadRequest, problem.AlreadyExecuted,
			"A call with this %s has already committed. Use a new one for a new write.", request.TransactionIDHeader)
	case errors.Is(err, domain.ErrStorageFull):
		return problem.New(http.StatusInsufficientStorage, problem.StorageFull, "The %v. Delete documents, reset, or raise maxStoredBytes.", err)
	}
	c.Error = trace.Keep(err.Error())
	return problem.New(http.StatusInternalServerError, problem.Internal, "The server failed. Its log has the cause, under this call's X-Correlation-ID.")
}

func ruleProblem(broken *domain.RuleError) *problem.Error {
	bad := problem.New(http.StatusBadRequest, problem.BadInput, "%s", broken.Message)
	bad.Hidden = errors.Is(broken.Cause, domain.ErrHidden)
	if broken.Attribute != "" {
		bad.Details = []problem.Detail{{Message: broken.Message, Properties: map[string]string{"path": "data.attributes." + broken.Attribute}}}
	}
	return bad
}

// permissionProblem names a claim's adjuster only to a caller who may view who that is.
func (c *call) permissionProblem(lacking *domain.PermissionError) *problem.Error {
	claims := c.api.catalogue.Claims
	mayView := c.Endpoint.UnderClaim || c.Scope.All
	if lacking.OfClaim && (!mayView || !c.Caller.Fields(claims.Name).View.Has(claims.Field("assignedUser").Index)) {
		return problem.Refused(auth.PermissionMissing, "The claim's assigned user lacks the system permission %s.", lacking.Permission)
	}
	return problem.Refused(auth.PermissionMissing, "The %v. Add it to that user's permissions.", lacking)
}

// send logs and records the call, and then answers it: whoever has the answer finds the call recorded.
func (c *call) send() {
	header, status := c.response.Header(), c.Status
	header[trace.CorrelationHeader] = []string{c.CorrelationID}
	if c.Failure != nil {
		c.answer.Out = append(c.answer.Out[:0], c.Failure.Body()...)
		header.Set(trace.ReasonHeader, c.Failure.Reason)
		if status == http.StatusUnauthorized {
			header.Set("WWW-Authenticate", c.challenge())
		}
	} else if c.Operation.Kind == resource.Create {
		header.Set("Location", c.Endpoint.Element.Href(render.ElementIDs(c.Endpoint, c.record)))
	}
	if status != http.StatusNoContent {
		values := []string{"application/json", "nosniff", strconv.Itoa(len(c.answer.Out))}
		header["Content-Type"], header["X-Content-Type-Options"], header["Content-Length"] = values[0:1:1], values[1:2:2], values[2:]
	}

	c.reportUse()
	c.End(c.api.config.Logger, status, c.Reason)
	if record := c.api.config.Hooks.Record; record != nil {
		c.Trim()
		record(c.Facts)
	}
	c.response.WriteHeader(status)
	_, _ = c.response.Write(c.answer.Out) // fails only if the client has left
}

func (c *call) challenge() string {
	if challenge := auth.Reason(c.Failure.Reason).Challenge(); challenge != "" {
		return challenge
	}
	return auth.TokenExpired.Challenge() // an injected 401 stands for a token that the client should replace
}

// note adds to one of the log line's lists, up to a length that the line would keep.
func note(list *string, item string) {
	switch {
	case *list == "":
		*list = item
	case len(*list) < 1024:
		*list += "; " + item
	}
}
