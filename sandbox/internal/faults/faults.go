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
	"sync/atomic"
	"time"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace"
)

const (
	maxFaults = 1000
	maxDelay  = 5 * time.Minute
	maxPath   = 1024
	maxBody   = 64 << 10
	// maxHeldBody is how much of a body is read before a delay. The rest of a larger body is read later, within the API's memory
	// budget.
	maxHeldBody = 1 << 20
)

// Table holds the faults. The first fault that matches a call is applied.
type Table struct {
	// Endpoints and IsHubPath describe the known paths, so that Add can refuse a fault that would never match.
	Endpoints []role.Endpoint
	IsHubPath func(path string) bool
	// ClientOf returns the client whose verified token an API call has, or "".
	ClientOf func(r *http.Request) string
	// Stopping ends every delay when it is closed.
	Stopping <-chan struct{}
	// Timeout is the time that a call has left after its delay.
	Timeout time.Duration

	mu     sync.Mutex
	faults []*fault
	// reset is closed by the next reset. It is nil while no call has been delayed.
	reset      chan struct{}
	hasClients atomic.Bool
}

type fault struct {
	controlapi.Fault
	pattern pathpattern.Pattern
	onHub   bool
	delay   time.Duration
	fired   int
}

func (f *fault) isUsedUp() bool { return f.Times != nil && f.fired >= *f.Times }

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
	isFor := func(endpoint role.Endpoint) bool {
		return fits(endpoint.Path) || slices.ContainsFunc(endpoint.Aliases, fits)
	}
	switch {
	case !slices.Contains([]string{"", "*", "GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}, added.Method):
		return errors.New("method must be an HTTP method, or be left out to match every method")
	case given.Status != 0 && (given.Status < 400 || given.Status > 599):
		return errors.New("status must be from 400 to 599")
	case given.RetryAfter != nil && *given.RetryAfter < 0:
		return errors.New("retryAfter must be a number of seconds that is not negative")
	case given.Times != nil && *given.Times < 1:
		return errors.New("times must be 1 or more, or be left out to affect every call")
	case len(given.Path) > maxPath || !added.onHub && !slices.ContainsFunc(t.Endpoints, isFor):
		return errors.New("path must be a hub path, or a pattern that matches an API route, such as /claims/* (without /rest)")
	case strings.Contains(given.Path, "{"):
		return errors.New("path has a parameter in braces, which would never match a call; write * for any id")
	case len(given.ClientID) > maxPath:
		return errors.New("clientId is too long")
	}
	if err := checkResponse(added); err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.faults) == maxFaults {
		t.faults = slices.DeleteFunc(t.faults, (*fault).isUsedUp)
	}
	if len(t.faults) == maxFaults {
		return fmt.Errorf("the limit of %d faults is reached; DELETE /sandbox/faults removes them", maxFaults)
	}
	t.faults = append(t.faults, added)
	if added.ClientID != "" {
		t.hasClients.Store(true)
	}
	return nil
}

func checkResponse(f *fault) error {
	switch {
	case f.Drop != "" && f.Drop != trace.DropBefore && f.Drop != trace.DropAfter:
		return errors.New(`drop must be "before" or "after"`)
	case f.Drop != "" && f.Status != 0:
		return errors.New("drop cannot be combined with status, because a dropped call has no response")
	case f.Body != nil && f.Status == 0:
		return errors.New("body needs a status")
	case len(f.Body) > maxBody:
		return errors.New("body is larger than the limit of 64 KiB")
	case f.Status == 0 && f.delay == 0 && f.Drop == "":
		return errors.New("a fault needs a status, a delay, or both; or else drop")
	}
	return nil
}

// List returns the faults in the order in which they are tried, including those that have fired as often as they may.
func (t *Table) List() []controlapi.ListedFault {
	t.mu.Lock()
	defer t.mu.Unlock()
	var listed []controlapi.ListedFault
	for _, f := range t.faults {
		listed = append(listed, controlapi.ListedFault{Fault: f.Fault, Fired: f.fired})
	}
	return listed
}

// Remove removes every fault. The calls that are being delayed go on.
func (t *Table) Remove() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.faults = nil
	t.hasClients.Store(false)
}

// Reset removes every fault, and ends the calls that are being delayed.
func (t *Table) Reset() {
	t.Remove()
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.reset != nil {
		close(t.reset)
		t.reset = nil
	}
}

// OnAPI fires the fault for an API call, if there is one.
func (t *Table) OnAPI(r *http.Request, target trace.Target) trace.Injection {
	clientID := ""
	if t.hasClients.Load() {
		clientID = t.ClientOf(r)
	}
	return t.fire(r.Method, target, clientID, false)
}

// OnHub fires the fault for a hub call, if there is one. Only a fault on a hub path applies: /** does not match hub calls.
func (t *Table) OnHub(method string, pathForms []string, clientID string) trace.Injection {
	return t.fire(method, trace.Target{Templates: pathForms}, clientID, true)
}

func (t *Table) fire(method string, target trace.Target, clientID string, onHub bool) trace.Injection {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, f := range t.faults {
		matches := func(template string) bool { return f.pattern.Matches(template, target.IDs) }
		sameMethod := f.Method == "" || f.Method == "*" || f.Method == method || f.Method == http.MethodGet && method == http.MethodHead
		sameClient := f.ClientID == "" || f.ClientID == clientID
		if f.onHub == onHub && !f.isUsedUp() && sameMethod && sameClient && slices.ContainsFunc(target.Templates, matches) {
			f.fired++
			return t.injectionOf(f)
		}
	}
	return trace.Injection{}
}

// injectionOf must be called with mu held, so that no reset can come between a fault and its delay.
func (t *Table) injectionOf(f *fault) trace.Injection {
	injection := trace.Injection{Fired: true, Status: f.Status, Body: f.Body, Drop: f.Drop, Delay: f.delay}
	if f.RetryAfter != nil && f.Status != 0 {
		injection.RetryAfter = strconv.Itoa(*f.RetryAfter)
	}
	if f.delay > 0 {
		if t.reset == nil {
			t.reset = make(chan struct{})
		}
		reset := t.reset
		injection.Wait = func(w http.ResponseWriter, r *http.Request) bool { return t.wait(w, r, f.delay, reset) }
	}
	return injection
}

// wait returns false if the delay was ended by a reset.
func (t *Table) wait(w http.ResponseWriter, r *http.Request, delay time.Duration, reset <-chan struct{}) bool {
	// net/http notices that a client has disconnected only after the body has been read.
	if r.Body != http.NoBody {
		held, _ := io.ReadAll(io.LimitReader(r.Body, maxHeldBody)) // the next reader gets the same error
		r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(held), r.Body))
	}
	connection := http.NewResponseController(w)
	deadline := time.Now().Add(delay + t.Timeout)
	_ = connection.SetReadDeadline(deadline) // these fail only if deadlines are unsupported
	_ = connection.SetWriteDeadline(deadline)

	timer := time.NewTimer(delay)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-r.Context().Done():
	case <-t.Stopping:
	case <-reset:
	}
	select {
	case <-reset:
		return false
	default:
		return true
	}
}
