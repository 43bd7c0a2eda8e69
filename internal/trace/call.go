// Package trace describes a finished call: its log line, the steps of its explanation, and what it used.
// The API reports these to the sandbox through Hooks, so that it does not depend on the sandbox.
package trace

import (
	"context"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// Headers that any response may have, in net/http's canonical form.
const (
	CorrelationHeader = "X-Correlation-Id"
	ReasonHeader      = "X-Sandbox-Reason"
)

// maxText limits the length of each string in a Call, which the caller would otherwise control.
const maxText = 1024

// Call is one hub or API call. Its JSON keys are the keys of the log line.
type Call struct {
	Time time.Time `json:"time"`
	// Sub is the token's subject, and ClientID its client. User is the calling user, and is empty for a standalone service.
	// SessionUser, often a proxy user, goes into the audit fields. For an API call, noteCaller (pipeline/response.go) sets all four.
	Sub           string  `json:"sub"`
	ClientID      string  `json:"clientId"`
	User          string  `json:"user"`
	SessionUser   string  `json:"sessionUser"`
	Method        string  `json:"method"`
	Path          string  `json:"path"`
	PathTemplate  string  `json:"pathTemplate"`
	Status        int     `json:"status"`
	Reason        string  `json:"reason"`
	ElapsedTimeMs float64 `json:"elapsedTimeMs"`
	CorrelationID string  `json:"correlationId"`
	// Parts counts the requests and selections of a composite, or the entries that a write includes.
	Parts int `json:"parts,omitzero"`
	// Ignored names the scopes, roles and unknown input that had no effect.
	Ignored string `json:"ignored,omitempty"`
	// Learn lists what was allowed only because of learn mode.
	Learn string `json:"learn,omitempty"`
	// Injected is set when a fault changed or delayed the response.
	Injected bool `json:"injected,omitzero"`
	// AsyncRequestID is set for an asynchronous call. The other keys describe its real outcome, and not the 202.
	AsyncRequestID string `json:"asyncRequestId,omitempty"`
	// Dropped is set when a fault closed the connection. If that was before the call ran, the Status is 0.
	Dropped string `json:"dropped,omitempty"`
	// Error is the cause of a 500, or the reason why signing keys are unavailable. It is not sent to the caller.
	Error string `json:"error,omitempty"`
}

// Begin starts the record of a request. The query string is left out, because it may contain secrets.
func Begin(r *http.Request) Call {
	correlationID := Keep(r.Header.Get(CorrelationHeader))
	if correlationID == "" {
		correlationID = uuid.NewString()
	}
	return Call{Time: time.Now(), Method: Keep(r.Method), Path: Keep(r.URL.EscapedPath()), CorrelationID: correlationID}
}

// Keep returns a truncated copy of a caller's string, so that the request that it came from can be garbage collected.
func Keep(text string) string { return strings.Clone(safetext.Clip(text, maxText)) }

// End completes the record and writes its log line.
func (c *Call) End(logger *slog.Logger, status int, reason string) {
	now := time.Now()
	c.Status = status
	if c.Dropped == DropBefore {
		c.Status = 0
	}
	c.Reason = reason
	c.ElapsedTimeMs = float64(now.Sub(c.Time).Microseconds()) / 1000
	c.Sub = safetext.Clip(c.Sub, maxText)
	c.ClientID = safetext.Clip(c.ClientID, maxText)
	c.User = safetext.Clip(c.User, maxText)
	c.Ignored = safetext.Clip(c.Ignored, maxText)

	level := slog.LevelInfo
	if c.Error != "" {
		level = slog.LevelError
	}
	ctx := context.Background()
	if !logger.Enabled(ctx, level) {
		return
	}
	line := slog.NewRecord(now, level, "request", 0)
	line.AddAttrs(
		slog.String("sub", c.Sub), slog.String("clientId", c.ClientID), slog.String("user", c.User),
		slog.String("sessionUser", c.SessionUser), slog.String("method", c.Method), slog.String("path", c.Path),
		slog.String("pathTemplate", c.PathTemplate), slog.Int("status", c.Status), slog.String("reason", c.Reason),
		slog.Float64("elapsedTimeMs", c.ElapsedTimeMs), slog.String("correlationId", c.CorrelationID),
	)
	if c.Parts > 0 {
		line.AddAttrs(slog.Int("parts", c.Parts))
	}
	optionals := [...][2]string{
		{"ignored", c.Ignored}, {"learn", c.Learn}, {"asyncRequestId", c.AsyncRequestID}, {"dropped", c.Dropped}, {"error", c.Error},
	}
	for _, optional := range optionals {
		if optional[1] != "" {
			line.AddAttrs(slog.String(optional[0], optional[1]))
		}
	}
	if c.Injected {
		line.AddAttrs(slog.Bool("injected", true))
	}
	_ = logger.Handler().Handle(ctx, line) // there is nowhere to report a logging error
}
