package sandboxtest

import (
	"context"
	"math"
	"net/http"
	"net/url"
	"time"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// TokenRequest selects the caller to create a token for. Set exactly one of Client, User and Roles.
type TokenRequest struct {
	Client string
	// User is an internal user, or one of the configured external users.
	User string
	// Roles describes a standalone service with these API roles.
	Roles []string
	// ExpiresIn is truncated to whole seconds. Use 0 for the default lifetime, or a negative value for an expired token.
	ExpiresIn time.Duration
	// Claims override the token's claims. A nil value removes a claim.
	Claims map[string]any
}

// ExplainRequest describes a caller and a call. If none of Client, User, Roles and Token is set, the caller sends no credentials.
type ExplainRequest struct {
	Client string
	User   string
	Roles  []string
	Token  string
	// UserContext is the name of a user to send in GW-User-Context.
	UserContext string

	Method  string
	Path    string
	Headers map[string]string
	// Body is JSON. Without it, a write is treated as if it sent only its required fields.
	Body string
}

type (
	// Explanation has the fields Allowed, Status, Reason, Message, Steps, Hints, Grant, HiddenFields and Lenient. For a composite or
	// inclusion request, ByPart has the same fields for each part.
	Explanation = trace.Explanation
	// Call has the keys of a call's log line (Sub, ClientID, User, SessionUser, Method, Path,
	// PathTemplate, Status, Reason, CorrelationID, Parts, Injected), the Steps of its decision, and ByPart.
	// An API call also has its Request: the Query, Headers and Body that were sent, with secrets redacted.
	Call = controlapi.Call
)

// Fault makes matching calls fail or wait. It needs a Path, and a Status, a Delay or Drop.
type Fault struct {
	// Method can be empty to match every method.
	Method string
	// Path is a pattern as in role files, or a hub path.
	Path       string
	Status     int
	Delay      time.Duration
	RetryAfter time.Duration
	// Times is the number of calls to affect. 0 means every call until ClearFaults or Reset.
	Times int
	// ClientID limits the fault to one client.
	ClientID string
	// Body is JSON that replaces the standard error body. It needs a Status.
	Body string
	// Drop closes the connection without a response: "before" the call runs, or "after" it has committed.
	Drop string
}

type none = controlapi.None

func do[Reply, Request any](s *Server, method, route string, request Request) Reply {
	s.t.Helper()
	reply, err := controlapi.Do[Reply](context.Background(), s.control, method, route, request)
	if err != nil {
		s.t.Fatalf("sandboxtest: %s /sandbox/%s: %v", method, route, err)
	}
	return reply
}

// Token creates a token without requiring a secret.
func (s *Server) Token(request TokenRequest) string {
	s.t.Helper()
	body := controlapi.TokenRequest{Client: request.Client, User: request.User, Roles: request.Roles, Claims: request.Claims}
	if request.ExpiresIn != 0 {
		body.ExpiresIn = new(int64(request.ExpiresIn.Seconds()))
	}
	return do[controlapi.TokenReply](s, http.MethodPost, "tokens", body).AccessToken
}

// Reset restores the data, transaction IDs, clock, faults and recorded calls to their initial state. It keeps the signing keys.
func (s *Server) Reset() {
	s.t.Helper()
	do[none](s, http.MethodPost, "reset", none{})
}

// Now returns the server's time.
func (s *Server) Now() time.Time {
	s.t.Helper()
	return do[controlapi.ClockReply](s, http.MethodGet, "clock", none{}).Now
}

// SetClock sets the clock that is used for issuing tokens, verifying tokens and audit fields. The clock keeps running afterwards.
func (s *Server) SetClock(to time.Time) {
	s.t.Helper()
	do[none](s, http.MethodPost, "clock", controlapi.ClockRequest{Set: to.Format(time.RFC3339Nano)})
}

// AdvanceClock moves the clock forward.
func (s *Server) AdvanceClock(by time.Duration) {
	s.t.Helper()
	do[none](s, http.MethodPost, "clock", controlapi.ClockRequest{Advance: by.String()})
}

// RotateKey creates a new signing key. Unless keepOld is set, every earlier token becomes invalid immediately.
func (s *Server) RotateKey(keepOld bool) {
	s.t.Helper()
	do[none](s, http.MethodPost, "keys/rotate", controlapi.RotateRequest{KeepOld: &keepOld})
}

// AddFault adds a fault, which makes matching calls fail or wait.
func (s *Server) AddFault(fault Fault) {
	s.t.Helper()
	request := controlapi.Fault{Method: fault.Method, Path: fault.Path, Status: fault.Status, Delay: fault.Delay.String()}
	request.ClientID = fault.ClientID
	request.Drop = fault.Drop
	if fault.Body != "" {
		request.Body = []byte(fault.Body)
	}
	if fault.RetryAfter != 0 {
		request.RetryAfter = new(int(math.Ceil(fault.RetryAfter.Seconds())))
	}
	if fault.Times != 0 {
		request.Times = &fault.Times
	}
	do[none](s, http.MethodPost, "faults", request)
}

// ClearFaults removes every fault.
func (s *Server) ClearFaults() {
	s.t.Helper()
	do[none](s, http.MethodDelete, "faults", none{})
}

// Calls returns the last 10,000 hub and API calls, oldest first.
func (s *Server) Calls() []Call {
	s.t.Helper()
	return do[controlapi.CallsReply](s, http.MethodGet, "calls", none{}).Calls
}

// Explain reports whether a call would be allowed, and why. It is a dry run: it changes no data and records no call.
func (s *Server) Explain(request ExplainRequest) Explanation {
	s.t.Helper()
	body := controlapi.ExplainRequest{
		TokenRequest: controlapi.TokenRequest{Client: request.Client, User: request.User, Roles: request.Roles},
		Token:        request.Token, UserContext: controlapi.ContextUser(request.UserContext),
		Method: request.Method, Path: request.Path, Headers: request.Headers,
	}
	if request.Body != "" {
		body.Body = []byte(request.Body)
	}
	return do[Explanation](s, http.MethodPost, "explain", body)
}

// SuggestRole returns the smallest role file that covers a client's calls since the last Reset.
func (s *Server) SuggestRole(clientID string) string {
	s.t.Helper()
	return do[controlapi.SuggestReply](s, http.MethodGet, "suggest?clientId="+url.QueryEscape(clientID), none{}).Role
}
