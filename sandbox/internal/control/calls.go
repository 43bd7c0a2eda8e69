package control

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/sandbox/internal/recorder"
)

// Calls returns the recorded calls that match the filters in the query.
func (h *Handler) Calls(r *http.Request) (controlapi.CallsReply, error) {
	filter, err := h.readCallFilter(r)
	if err != nil {
		return controlapi.CallsReply{}, err
	}
	calls := h.Recorder.Calls()
	var reply controlapi.CallsReply
	if filter.given.Has("search") {
		reply.Recorded = len(calls)
	}
	for _, call := range slices.Backward(calls) {
		if !filter.passes(call.Logged()) || !filter.search.mayMatch(call.Logged()) {
			continue
		}
		if shown := describeCall(call); filter.search.matches(shown) {
			reply.Calls = append(reply.Calls, shown)
		}
		if filter.limit > 0 && len(reply.Calls) == filter.limit {
			break
		}
	}
	slices.Reverse(reply.Calls)
	return reply, nil
}

func describeCall(call recorder.Recorded) controlapi.Call {
	why := call.Explain()
	logged := *call.Logged()
	var request *trace.Request
	if call.Request != nil {
		var redact func(string) string
		request, redact = call.Request.Redacted()
		logged.Path = redact(logged.Path)
		logged.CorrelationID = redact(logged.CorrelationID)
		redactExplanation(&why, redact)
	}
	shown := controlapi.Call{
		Call: logged, Request: request, Allowed: why.Allowed, Message: why.Message,
		Steps: why.Steps, Hints: why.Hints, Grant: why.Grant, HiddenFields: why.HiddenFields,
		Lenient: why.Lenient, ByPart: why.ByPart,
	}
	if tokenRequest, isHubCall := call.Explainer.(interface{ RequestedScope() string }); isHubCall {
		shown.Scope = tokenRequest.RequestedScope()
	}
	return shown
}

// redactExplanation covers the texts that can repeat what a client sent.
func redactExplanation(why *trace.Explanation, redact func(string) string) {
	if message := redact(why.Message); message != why.Message {
		why.Message = message
		for i, step := range why.Steps { // one of them repeats the message
			why.Steps[i].Details = redactEach(step.Details, redact)
		}
	}
	why.Hints = redactEach(why.Hints, redact)
	for i := range why.ByPart {
		part := &why.ByPart[i]
		part.URI = redact(part.URI)
		redactExplanation(&part.Explanation, redact)
	}
}

// redactEach returns a copy, because other calls may share the texts.
func redactEach(texts []string, redact func(string) string) []string {
	var shown []string
	for _, text := range texts {
		shown = append(shown, redact(text))
	}
	return shown
}

type callFilter struct {
	given         url.Values
	status, limit int
	path          pathpattern.Pattern
	search        callSearch
	// pathForms maps each endpoint's full path to its full and short paths.
	pathForms map[string][]string
}

func (h *Handler) readCallFilter(r *http.Request) (callFilter, error) {
	given, err := parameters(r, "clientId", "correlationId", "method", "path", "status", "limit", "search", "failed")
	if err != nil {
		return callFilter{}, err
	}
	filter := callFilter{given: given, pathForms: map[string][]string{}}
	if filter.status, err = positiveNumber(given, "status"); err != nil {
		return callFilter{}, err
	}
	if filter.limit, err = positiveNumber(given, "limit"); err != nil {
		return callFilter{}, err
	}
	if filter.search, err = readCallSearch(given); err != nil {
		return callFilter{}, err
	}
	if !given.Has("path") {
		return filter, nil
	}
	// Refuse a pattern that can never match. Otherwise a test that expects no matching calls would pass by mistake.
	path := given.Get("path")
	if filter.path, err = pathpattern.Parse(path); err != nil {
		return callFilter{}, fmt.Errorf("path: %w", err)
	}
	if !strings.HasPrefix(path, "/") || strings.ContainsAny(path, "{?") || restPrefix.MatchString(path) {
		return callFilter{}, errors.New("path must be a pattern as in a role file, " +
			"such as /claim/v1/claims/*: without /rest, and with * for an id")
	}
	for _, endpoint := range h.Catalogue.Endpoints {
		filter.pathForms[endpoint.Path] = append([]string{endpoint.Path}, endpoint.Aliases...)
	}
	return filter, nil
}

var restPrefix = regexp.MustCompile(`^(/(pc|cc|bc))?/rest(/|$)`)

// positiveNumber returns 0 for a parameter that is not given.
func positiveNumber(given url.Values, name string) (int, error) {
	if !given.Has(name) {
		return 0, nil
	}
	number, err := strconv.Atoi(given.Get(name))
	if err != nil || number < 1 {
		return 0, fmt.Errorf("%s must be a positive whole number", name)
	}
	return number, nil
}

func (f callFilter) passes(call *trace.Call) bool {
	switch {
	case f.given.Has("clientId") && f.given.Get("clientId") != call.ClientID,
		f.given.Has("correlationId") && f.given.Get("correlationId") != call.CorrelationID,
		f.given.Has("method") && !strings.EqualFold(f.given.Get("method"), call.Method),
		f.status != 0 && f.status != call.Status:
		return false
	}
	return !f.given.Has("path") || f.matchesPath(call)
}

// matchesPath matches a call to a known route by its full or short path, as a role does. It matches any other call by the path that
// was sent.
func (f callFilter) matchesPath(call *trace.Call) bool {
	sent, err := tenant.ParsePath(call.Path)
	if err != nil {
		return false
	}
	pathForms := f.pathForms[call.PathTemplate]
	for _, form := range pathForms {
		segments := strings.Split(form, "/")[1:]
		if len(segments) != len(sent.Segments) {
			continue
		}
		var ids []string
		for i, segment := range segments {
			if strings.HasPrefix(segment, "{") {
				ids = append(ids, sent.Segments[i])
			}
		}
		return slices.ContainsFunc(pathForms, func(template string) bool { return f.path.Matches(template, ids) })
	}
	return f.path.Matches(strings.Repeat("/{}", len(sent.Segments)), sent.Segments)
}
