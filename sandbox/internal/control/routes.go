package control

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
)

func done() (any, error) { return map[string]string{"status": "ok"}, nil }

func (*Handler) health(*http.Request) (any, error) { return done() }

func (h *Handler) mint(_ context.Context, request controlapi.TokenRequest) (any, error) {
	token, err := h.Backend.Mint(request)
	return controlapi.TokenReply{AccessToken: token}, err
}

func (h *Handler) explain(ctx context.Context, request controlapi.ExplainRequest) (any, error) {
	return h.Backend.Explain(ctx, request)
}

func (h *Handler) reset(context.Context, controlapi.None) (any, error) {
	h.Backend.ResetData()
	h.Clock.Reset()
	h.Faults.Reset()
	h.Recorder.Reset()
	h.Usage.Reset()
	return done()
}

func (h *Handler) readClock(*http.Request) (any, error) {
	return controlapi.ClockReply{Now: h.Clock.Now().UTC()}, nil
}

func (h *Handler) moveClock(_ context.Context, request controlapi.ClockRequest) (any, error) {
	instant, setErr := time.Parse(time.RFC3339, request.Set)
	step, advanceErr := time.ParseDuration(request.Advance)
	target := func(now time.Time) time.Time { return now.Add(step) }
	switch {
	case (request.Set == "") == (request.Advance == ""):
		return nil, errors.New("give one of set and advance")
	case request.Set != "" && setErr != nil:
		return nil, errors.New(`set must be an RFC 3339 time, such as "2030-01-01T00:00:00Z"`)
	case request.Set != "":
		target = func(time.Time) time.Time { return instant }
	case advanceErr != nil:
		return nil, errors.New(`advance must be a duration, such as "90s" or "2h"`)
	}
	if !h.Clock.Move(target) {
		return nil, errors.New("set and advance must keep the clock within the years 1970 to 9000")
	}
	return h.readClock(nil)
}

func (h *Handler) rotateKey(_ context.Context, request controlapi.RotateRequest) (any, error) {
	keyID, err := h.Backend.RotateKey(request.KeepOld == nil || *request.KeepOld)
	if err != nil {
		return nil, refuse(http.StatusInternalServerError, "%v", err)
	}
	return map[string]string{"kid": keyID}, nil
}

func (h *Handler) addFault(_ context.Context, fault controlapi.Fault) (any, error) {
	return fault, h.Faults.Add(fault)
}

func (h *Handler) removeFaults(*http.Request) (any, error) {
	h.Faults.Reset()
	return done()
}

// parameters refuses an unknown one: a misspelt filter would silently select every call.
func parameters(r *http.Request, known ...string) (url.Values, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, fmt.Errorf("the query does not parse: %w", err)
	}
	for name := range values {
		if !slices.Contains(known, name) || len(values[name]) > 1 {
			return nil, fmt.Errorf("the parameter %s is unknown or repeated; this route takes %s", safetext.Quote(name), strings.Join(known, ", "))
		}
	}
	return values, nil
}

func (h *Handler) calls(r *http.Request) (any, error) {
	filters, err := parameters(r, "clientId", "correlationId", "status", "limit")
	if err != nil {
		return nil, err
	}
	numbers := map[string]int{}
	for _, name := range []string{"status", "limit"} {
		if numbers[name], err = strconv.Atoi(filters.Get(name)); filters.Has(name) && (err != nil || numbers[name] < 1) {
			return nil, fmt.Errorf("%s must be a positive whole number", name)
		}
	}
	differs := func(name, value string) bool { return filters.Has(name) && filters.Get(name) != value }
	recorded := slices.DeleteFunc(h.Recorder.Calls(), func(call trace.Explainer) bool {
		logged := call.Logged()
		return differs("clientId", logged.ClientID) || differs("correlationId", logged.CorrelationID) ||
			filters.Has("status") && numbers["status"] != logged.Status
	})
	if filters.Has("limit") {
		recorded = recorded[max(0, len(recorded)-numbers["limit"]):]
	}
	var reply controlapi.CallsReply
	for _, call := range recorded {
		why := call.Explain()
		reply.Calls = append(reply.Calls, controlapi.Call{
			Call: *call.Logged(), Allowed: why.Allowed, Message: why.Message,
			Steps: why.Steps, Hints: why.Hints, Grant: why.Grant, HiddenFields: why.HiddenFields,
			Lenient: why.Lenient, ByPart: why.ByPart,
		})
	}
	return reply, nil
}

func (h *Handler) suggest(r *http.Request) (any, error) {
	query, err := parameters(r, "clientId")
	if err != nil {
		return nil, err
	}
	if query.Get("clientId") == "" {
		return nil, errors.New("clientId is required")
	}
	file, err := h.Usage.Suggest(query.Get("clientId"), h.Catalogue)
	if err != nil {
		return nil, refuse(http.StatusNotFound, "%v", err)
	}
	return controlapi.SuggestReply{Role: file}, nil
}
