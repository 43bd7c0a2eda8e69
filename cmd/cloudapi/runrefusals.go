package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"sync"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/sandbox"
)

const (
	maxListedRefusals     = 200
	maxMessagesPerRefusal = 5
)

// refusedCall describes a refused call. Calls with the same description are listed once, with a count.
type refusedCall struct {
	method, path, reason, client, user string
	status                             int
}

func (c refusedCall) String() string {
	text := fmt.Sprintf("%s %s: %d %s", c.method, c.path, c.status, c.reason)
	if c.client != "" {
		text += ", client " + c.client
	}
	if c.user != "" {
		text += ", user " + c.user
	}
	return text
}

// refusals is a log handler that collects refused calls. Unlike the recorded calls, the log
// is not cleared by a reset, and is not turned off by --no-control.
type refusals struct {
	mu       sync.Mutex
	listed   []refusedCall
	counts   map[refusedCall]int
	messages map[refusedCall][]string
	unlisted int
}

func newRefusals() *refusals {
	return &refusals{counts: map[refusedCall]int{}, messages: map[refusedCall][]string{}}
}

func (r *refusals) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelInfo }
func (r *refusals) WithAttrs([]slog.Attr) slog.Handler               { return r }
func (r *refusals) WithGroup(string) slog.Handler                    { return r }

func (r *refusals) Handle(_ context.Context, line slog.Record) error {
	if line.Message != "request" {
		return nil
	}
	call := callOfLogLine(line)
	if call.status < http.StatusBadRequest || call.reason == trace.InjectedReason {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.add(call)
	return nil
}

// add must be called with mu held.
func (r *refusals) add(call refusedCall) {
	if r.counts[call] == 0 {
		if len(r.listed) == maxListedRefusals {
			r.unlisted++
			return
		}
		r.listed = append(r.listed, call)
	}
	r.counts[call]++
}

func callOfLogLine(line slog.Record) refusedCall {
	var call refusedCall
	for attr := range line.Attrs {
		switch attr.Key {
		case "method":
			call.method = attr.Value.String()
		case "path":
			call.path = attr.Value.String()
		case "reason":
			call.reason = attr.Value.String()
		case "clientId":
			call.client = attr.Value.String()
		case "user":
			call.user = attr.Value.String()
		case "status":
			call.status = int(attr.Value.Int64())
		}
	}
	return call
}

// addMessages adds what the log does not have: the explanations of the calls that are still recorded, and their refused parts.
func (r *refusals) addMessages(recorded []controlapi.Call) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, c := range recorded {
		call := refusedCall{method: c.Method, path: c.Path, reason: c.Reason, client: c.ClientID, user: c.User, status: c.Status}
		r.addMessage(call, c.Message)
		if c.Status != http.StatusOK {
			continue
		}
		for _, part := range c.ByPart { // a batch, or a composite with selections, succeeds even if such a part fails
			if part.Status >= http.StatusBadRequest {
				refused := refusedCall{method: part.Method, path: part.URI, reason: part.Reason, client: c.ClientID, user: c.User, status: part.Status}
				r.add(refused)
				r.addMessage(refused, "In "+c.Path+": "+part.Message)
			}
		}
	}
}

func (r *refusals) addMessage(call refusedCall, message string) {
	known := r.messages[call]
	if message != "" && len(known) < maxMessagesPerRefusal && !slices.Contains(known, message) {
		r.messages[call] = append(known, message)
	}
}

func (r *refusals) print(out io.Writer, code int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.listed) == 0 {
		return
	}
	fmt.Fprintf(out, "cloudapi: the command exited with code %d. The server refused these calls:\n", code)
	for _, call := range r.listed {
		line := call.String()
		if r.counts[call] > 1 {
			line += fmt.Sprintf(" (%d times)", r.counts[call])
		}
		fmt.Fprintln(out, "  "+safetext.Plain(line))
		for _, message := range r.messages[call] {
			fmt.Fprintln(out, "    "+safetext.Plain(message))
		}
	}
	if r.unlisted > 0 {
		fmt.Fprintf(out, "  and %d more; to see every call, add --log-level info\n", r.unlisted)
	}
}

// recordedCalls returns the calls of a server and its instances, or nil if the control routes are not available.
func recordedCalls(ctx context.Context, server *sandbox.Server, controlToken string) []controlapi.Call {
	client := controlapi.InProcess(server, controlToken)
	listed, _ := controlapi.Do[controlapi.InstancesReply](ctx, client, http.MethodGet, "instances", controlapi.None{})
	urls := []string{client.URL}
	for _, instance := range listed.Instances {
		urls = append(urls, instance.URL)
	}
	var calls []controlapi.Call
	for _, url := range urls {
		client.URL = url
		reply, _ := controlapi.Do[controlapi.CallsReply](ctx, client, http.MethodGet, "calls", controlapi.None{})
		calls = append(calls, reply.Calls...)
	}
	return calls
}
