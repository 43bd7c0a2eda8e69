// Package faults makes chosen calls fail or wait, for tests of a client's error handling.
package faults

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace"
)

const (
	maxFaults = 1000
	maxDelay  = 5 * time.Minute
	maxPath   = 1024
	// maxHeldBody is how much of a body is read before a delay. The rest of a larger body is read later, within the API's memory
	// budget.
	maxHeldBody = 1 << 20
)

// Table holds the faults. The first fault that matches a call is applied.
type Table struct {
	// APITemplates and IsHubPath describe the known paths, so that Add can refuse a fault that would never match.
	APITemplates []string
	IsHubPath    func(path string) bool
	// Stopping ends every delay when it is closed.
	Stopping <-chan struct{}
	// Timeout is the time that a call has left after its delay.
	Timeout time.Duration

	mu     sync.Mutex
	faults []*fault
}

type fault struct {
	controlapi.Fault
	pattern pathpattern.Pattern
	onHub   bool
	delay   time.Duration
	fired   int
}

// Add validates a fault and adds it. An error names the invalid field.
func (t *Table) Add(given controlapi.Fault) error {
	added := &fault{Fault: given, onHub: t.IsHubPath(given.Path)}
	added.Method = strings.ToUpper(given.Method)
	var err error
	if added.pattern, err = pathpattern.Parse(given.Path); err != nil {
		return fmt.Errorf("path: %w", err)
	}
	if given.Delay != "" {
		if added.delay, err = time.ParseDuration(given.Delay); err != nil || added.delay < 0 || added.delay > maxDelay {
			return fmt.Errorf(`delay must be a duration such as "250ms", of %v at most`, maxDelay)
		}
	}
	fits := func(template string) bool { _, ok := added.pattern.Bind(template); return ok }
	switch {
	case !slices.Contains([]string{"", "*", "GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}, added.Method):
		return errors.New("method must be an HTTP method, or be left out to match every method")
	case given.Status != 0 && (given.Status < 400 || given.Status > 599):
		return errors.New("status must be from 400 to 599")
	case given.RetryAfter != nil && *given.RetryAfter < 0:
		return errors.New("retryAfter must be a number of seconds that is not negative")
	case given.Times != nil && *given.Times < 1:
		return errors.New("times must be 1 or more, or be left out to affect every call")
	case len(given.Path) > maxPath || !added.onHub && !slices.ContainsFunc(t.APITemplates, fits):
		return errors.New("path must be a hub path, or a pattern that matches an API route, such as /claims/* (without /rest)")
	case strings.Contains(given.Path, "{"):
		return errors.New("path has a parameter in braces, which would never match a call; write * for any id")
	case given.Status == 0 && added.delay == 0:
		return errors.New("a fault needs a status, a delay, or both")
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.faults) == maxFaults {
		return fmt.Errorf("the limit of %d faults is reached; DELETE /sandbox/faults removes them", maxFaults)
	}
	t.faults = append(t.faults, added)
	return nil
}

// Reset removes every fault.
func (t *Table) Reset() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.faults = nil
}

// OnAPI fires the fault for an API call, if there is one.
func (t *Table) OnAPI(w http.ResponseWriter, r *http.Request, target trace.Target) trace.Injection {
	return t.fire(w, r, t.take(r.Method, target, false))
}

// OnHub fires the fault for a hub call, if there is one. Only a fault on a hub path applies: /** does not match hub calls.
func (t *Table) OnHub(w http.ResponseWriter, r *http.Request, pathForms []string) trace.Injection {
	return t.fire(w, r, t.take(r.Method, trace.Target{Templates: pathForms}, true))
}

func (t *Table) take(method string, target trace.Target, onHub bool) *fault {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i, f := range t.faults {
		matches := func(template string) bool { return f.pattern.Matches(template, target.IDs) }
		sameMethod := f.Method == "" || f.Method == "*" || f.Method == method || f.Method == http.MethodGet && method == http.MethodHead
		if f.onHub != onHub || !sameMethod || !slices.ContainsFunc(target.Templates, matches) {
			continue
		}
		if f.fired++; f.Times != nil && f.fired == *f.Times {
			t.faults = slices.Delete(t.faults, i, i+1)
		}
		return f
	}
	return nil
}

func (t *Table) fire(w http.ResponseWriter, r *http.Request, f *fault) trace.Injection {
	if f == nil {
		return trace.Injection{}
	}
	if f.delay > 0 {
		t.wait(w, r, f.delay)
	}
	if f.RetryAfter != nil && f.Status != 0 {
		w.Header().Set("Retry-After", strconv.Itoa(*f.RetryAfter))
	}
	return trace.Injection{Fired: true, Status: f.Status}
}

func (t *Table) wait(w http.ResponseWriter, r *http.Request, delay time.Duration) {
	// net/http notices that a client has disconnected only after the body has been read.
	if r.Body != http.NoBody {
		held, _ := io.ReadAll(io.LimitReader(r.Body, maxHeldBody)) // the next reader gets the same error
		r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(held), r.Body))
	}
	connection, deadline := http.NewResponseController(w), time.Now().Add(delay+t.Timeout)
	_, _ = connection.SetReadDeadline(deadline), connection.SetWriteDeadline(deadline) // fails only if deadlines are unsupported

	timer := time.NewTimer(delay)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-r.Context().Done():
	case <-t.Stopping:
	}
}
