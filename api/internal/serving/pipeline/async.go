package pipeline

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/async"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// api/async.go accepts an asynchronous call, and stores its response. This file has the stages of the call that reads it.

// findAsyncRequest is the resource stage of the Async API. Another caller's request gets the same 404 as a missing one.
func (c *Call) findAsyncRequest(p *part) error {
	found, exists := c.pipeline.AsyncRequests.Find(p.IDs[0], async.OwnerOf(c.request, c.findings.Caller))
	if !exists {
		return problem.New(http.StatusNotFound, problem.NotFound, "There is no such asynchronous request. "+
			"Only the caller who made it can read it, with the same roles and resource access. Old results are dropped.")
	}
	p.asyncRequest = &found
	return nil
}

func (c *Call) renderAsyncResult(p *part) error {
	found := p.asyncRequest
	if p.Operation.Kind == resource.AsyncStatus {
		names, err := asyncAttributesIn(p.query.Values()["fields"])
		if err == nil {
			c.response.AsyncStatus(*found, p.Endpoint.Href(p.IDs), names)
		}
		return err
	}
	if found.Response == nil {
		return problem.New(http.StatusBadRequest, problem.BadInput, "The call is still in progress. Poll %s until its status is Complete.",
			builtin.AsyncRequestsPath+found.ID)
	}
	c.repeated = found.Response
	c.response.Out = append(c.response.Out, found.Response.Body...)
	return nil
}

func asyncAttributesIn(fields []string) ([]string, error) {
	if fields == nil {
		return render.AsyncAttributes, nil
	}
	var names []string
	for name := range strings.SplitSeq(strings.Join(fields, ","), ",") {
		switch {
		case slices.Contains([]string{"*all", "*default", "*detail", "*summary"}, name):
			names = append(names, render.AsyncAttributes...)
		case slices.Contains(render.AsyncAttributes, name):
			names = append(names, name)
		default:
			return nil, problem.Bad("fields", "is invalid: %s", suggest.Unknown("attribute", name, slices.Values(render.AsyncAttributes)))
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}
