package control

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// callSearch finds calls by what their rows in the console show. It must agree with row in console/calls.js.
type callSearch struct {
	words      []string
	onlyFailed bool
}

func readCallSearch(given url.Values) (callSearch, error) {
	if given.Has("failed") && given.Get("failed") != "true" {
		return callSearch{}, errors.New("failed must be true, or be left out")
	}
	return callSearch{words: strings.Fields(strings.ToLower(given.Get("search"))), onlyFailed: given.Has("failed")}, nil
}

// mayMatch rules out most calls by their log line, because explaining every call would be slow.
func (s callSearch) mayMatch(line *trace.Call) bool {
	if line.Parts > 0 {
		return true
	}
	return s.matches(controlapi.Call{Call: *line, Lenient: []string{"not known yet"}})
}

func (s callSearch) matches(call controlapi.Call) bool {
	if s.onlyFailed && !hasFailed(call) {
		return false
	}
	if len(s.words) == 0 {
		return true
	}
	text := strings.ToLower(strings.Join(shownTexts(call), " "))
	for _, word := range s.words {
		if !strings.Contains(text, word) && !strings.EqualFold(word, call.CorrelationID) {
			return false
		}
	}
	return true
}

func hasFailed(call controlapi.Call) bool {
	hasFailedPart := slices.ContainsFunc(call.ByPart, func(part trace.Part) bool { return part.Reason != "" })
	return call.Status >= http.StatusBadRequest || call.Reason != "" || call.Dropped != "" || hasFailedPart
}

func shownTexts(call controlapi.Call) []string {
	texts := []string{call.Reason, call.Method, call.Path, call.ClientID, call.User, call.SessionUser}
	if call.Status != 0 {
		texts = append(texts, strconv.Itoa(call.Status))
	}
	if call.Dropped != "" {
		texts = append(texts, "dropped")
	}
	if call.AsyncRequestID != "" {
		texts = append(texts, "async")
	}
	if call.Injected {
		texts = append(texts, "fault")
	}
	if call.Learn != "" {
		texts = append(texts, "learn")
	}
	if len(call.Lenient) > 0 {
		texts = append(texts, "lenient")
	}
	for _, part := range call.ByPart {
		if part.Reason != "" {
			texts = append(texts, strconv.Itoa(part.Status), part.Reason, part.Method, part.URI)
		}
	}
	return texts
}
