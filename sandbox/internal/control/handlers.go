package control

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Done is the reply of a route that returns no data.
type Done struct {
	Status string `json:"status"`
}

func done() (Done, error) { return Done{Status: "ok"}, nil }

// Health says that the server is up.
func (*Handler) Health(*http.Request) (Done, error) { return done() }

// Mint returns a token for any caller.
func (h *Handler) Mint(_ context.Context, request controlapi.TokenRequest) (controlapi.TokenReply, error) {
	token, err := h.Backend.Mint(request)
	if err != nil {
		return controlapi.TokenReply{}, err
	}
	reply := controlapi.TokenReply{AccessToken: token}
	roles := h.Backend.Roles()
	for _, name := range request.Roles {
		if roles.Get(name) == nil {
			warning := "the server has no role " + safetext.Quote(name) + ", so that role grants nothing"
			reply.Warnings = append(reply.Warnings, warning+suggest.DidYouMean(name, roles.Names()))
		}
	}
	return reply, nil
}

// Explain runs a call as a dry run.
func (h *Handler) Explain(ctx context.Context, request controlapi.ExplainRequest) (trace.Explanation, error) {
	return h.Backend.Explain(ctx, request)
}

// Reset returns the server to the state that it started in.
func (h *Handler) Reset(context.Context, controlapi.None) (Done, error) {
	h.Faults.Reset() // first, so that no delayed call writes to the fresh data
	h.Backend.ResetData()
	h.Clock.Reset()
	h.Recorder.Reset()
	return done()
}

// ReadClock returns the server's time.
func (h *Handler) ReadClock(*http.Request) (controlapi.ClockReply, error) {
	return controlapi.ClockReply{Now: h.Clock.Now().UTC()}, nil
}

// MoveClock sets or advances the server's time.
func (h *Handler) MoveClock(_ context.Context, request controlapi.ClockRequest) (controlapi.ClockReply, error) {
	instant, setErr := time.Parse(time.RFC3339, request.Set)
	step, advanceErr := time.ParseDuration(request.Advance)
	target := func(now time.Time) time.Time { return now.Add(step) }
	switch {
	case (request.Set == "") == (request.Advance == ""):
		return controlapi.ClockReply{}, errors.New("specify exactly one of set and advance")
	case request.Set != "" && setErr != nil:
		return controlapi.ClockReply{}, errors.New(`set must be an RFC 3339 time, such as "2030-01-01T00:00:00Z"`)
	case request.Set != "":
		target = func(time.Time) time.Time { return instant }
	case advanceErr != nil:
		return controlapi.ClockReply{}, errors.New(`advance must be a duration, such as "90s" or "2h"`)
	}
	if !h.Clock.Move(target) {
		return controlapi.ClockReply{}, errors.New("set and advance must keep the clock within the years 1970 to 9000")
	}
	return h.ReadClock(nil)
}

// RotateKey gives the hub a new signing key.
func (h *Handler) RotateKey(_ context.Context, request controlapi.RotateRequest) (map[string]string, error) {
	keyID, err := h.Backend.RotateKey(request.KeepOld == nil || *request.KeepOld)
	if err != nil {
		return nil, refuse(http.StatusInternalServerError, "%v", err)
	}
	return map[string]string{"kid": keyID}, nil
}

// AddFault makes matching calls fail or wait.
func (h *Handler) AddFault(_ context.Context, fault controlapi.Fault) (controlapi.Fault, error) {
	return fault, h.Faults.Add(fault)
}

// RemoveFaults removes every fault.
func (h *Handler) RemoveFaults(*http.Request) (Done, error) {
	h.Faults.Remove()
	return done()
}

// ListFaults returns the faults, and how often each has fired.
func (h *Handler) ListFaults(*http.Request) (controlapi.FaultsReply, error) {
	return controlapi.FaultsReply{Faults: h.Faults.List()}, nil
}

// RemoveCalls removes the recorded calls.
func (h *Handler) RemoveCalls(*http.Request) (Done, error) {
	h.Recorder.Reset()
	return done()
}

// parameters parses the query. It refuses an unknown parameter, because a misspelled filter would silently select every call.
func parameters(r *http.Request, known ...string) (url.Values, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, fmt.Errorf("the query string is malformed: %w", err)
	}
	for name := range values {
		if !slices.Contains(known, name) || len(values[name]) > 1 {
			return nil, fmt.Errorf("the parameter %s is unknown or repeated; this route accepts %s",
				safetext.Quote(name), strings.Join(known, ", "))
		}
	}
	return values, nil
}

// Suggest returns the smallest role that allows a client's calls so far.
func (h *Handler) Suggest(r *http.Request) (controlapi.SuggestReply, error) {
	query, err := parameters(r, "clientId")
	if err != nil {
		return controlapi.SuggestReply{}, err
	}
	if query.Get("clientId") == "" {
		return controlapi.SuggestReply{}, errors.New("clientId is required")
	}
	file, err := h.Usage.Suggest(query.Get("clientId"), h.Catalogue)
	if err != nil {
		return controlapi.SuggestReply{}, refuse(http.StatusNotFound, "%v", err)
	}
	return controlapi.SuggestReply{Role: file}, nil
}
