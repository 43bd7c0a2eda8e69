package sandbox

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// hubHandler returns the Gin handler for one of the hub's routes.
func (s *Server) hubHandler(handler func(*http.Request) hub.Answer) gin.HandlerFunc {
	return func(c *gin.Context) {
		if serverID, hasServerID := c.Params.Get("serverId"); hasServerID && serverID == "" { // Gin matches an empty segment
			s.serveHub(c.Writer, c.Request, s.hub.Answer)
			return
		}
		s.serveHub(c.Writer, c.Request, handler)
	}
}

// serveIfHubPath handles hub requests that have no Gin route: requests under a configured issuer, which can have any path, and
// requests with a wrong path or method. Any other request goes on to the next handler.
func (s *Server) serveIfHubPath(c *gin.Context) {
	if s.hub.Handles(c.Request.URL.Path) {
		s.serveHub(c.Writer, c.Request, s.hub.Answer)
		c.Abort()
	}
}

// serveHub handles a hub call with the same logging, recording and fault injection as an API call.
func (s *Server) serveHub(w http.ResponseWriter, r *http.Request, handler func(*http.Request) hub.Answer) {
	call := &hubCall{Call: trace.Begin(r)}
	pathForms := []string{r.URL.Path}
	// A fault that is set on a standard path of a route applies to every form of that route's path.
	for _, last := range []string{"/token", "/keys", "/authorize", "/userinfo", "/revoke", "/logout"} {
		if strings.HasSuffix(r.URL.Path, last) {
			pathForms = append(pathForms, "/oauth2"+last, "/oauth2/v1"+last, "/oauth2/default/v1"+last,
				"/oauth2/"+s.config.Hub.ServerID+"/v1"+last)
		}
	}
	sent := peekAtTokenRequest(r)
	injection := s.control.Faults.OnHub(r.Method, pathForms, sent.clientID)
	isAfterReset := !injection.Await(w, r)
	answer := hub.Answer{Status: injection.Status, Reason: trace.InjectedReason, Message: "This failure was injected by a fault."}
	switch {
	case isAfterReset:
		answer.Message = trace.EndedByReset
	case injection.Status == 0 && injection.Drop != trace.DropBefore:
		answer = handler(r)
	}
	if strings.HasSuffix(r.URL.Path, "/token") {
		call.scope = trace.Keep(sent.redact(sent.scope))
	}
	call.Dropped = injection.Drop
	call.Sub = answer.User
	clientIsUnauthenticated := strings.HasSuffix(answer.Route, "/authorize") || strings.HasSuffix(answer.Route, "/logout")
	if answer.User == "" && !clientIsUnauthenticated {
		call.Sub = answer.ClientID
	}
	call.ClientID = answer.ClientID
	call.User = answer.User
	call.PathTemplate = answer.Route
	call.checked = answer.Checked
	call.Injected = injection.Fired
	call.message = trace.Keep(sent.redact(answer.Message))
	call.lenient = answer.Lenient()
	call.End(s.config.Logger, answer.Status, answer.Reason)
	if !s.config.NoControl && !isAfterReset {
		s.control.Recorder.Record(call)
	}
	w.Header().Set(trace.CorrelationHeader, call.CorrelationID)
	if !injection.Intervene(w) {
		answer.Write(w)
	}
}

// hubCall is a recorded call to the hub, which has one step.
type hubCall struct {
	trace.Call
	checked string
	scope   string
	message string
	lenient []string
}

func (c *hubCall) Logged() *trace.Call { return &c.Call }

// RequestedScope is shown in the recorded call.
func (c *hubCall) RequestedScope() string { return c.scope }

func (c *hubCall) Explain() trace.Explanation {
	step := trace.Step{Stage: trace.Hub, Outcome: trace.Passed}
	if c.checked != "" {
		step.Details = append(step.Details, c.checked)
	}
	if c.Reason != "" {
		step.Outcome, step.Details = trace.Refused, append(step.Details, c.message)
	}
	return trace.Explanation{
		Allowed: c.Reason == "",
		Status:  c.Status,
		Reason:  c.Reason,
		Message: c.message,
		Steps:   []trace.Step{step},
		Lenient: c.lenient,
	}
}
