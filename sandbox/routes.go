package sandbox

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/rs/cors"

	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/web/drain"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
	"github.com/cloudapi/cloudapi/sandbox/internal/swaggerui"
)

// ServeHTTP answers any request to the server.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	defer s.survivePanic(w, r)
	if r.Body == nil { // as in a request made for a client
		r.Body = http.NoBody
	}
	w, r = drain.Before(w, r)
	if s.control.Handles(r.URL.Path) && !s.hub.Handles(r.URL.Path) {
		s.control.ServeHTTP(w, r)
	} else {
		s.public.ServeHTTP(w, r)
	}
}

// survivePanic is for the hub and the control routes. The API answers its own panics, in its own form.
func (s *Server) survivePanic(w http.ResponseWriter, r *http.Request) {
	if cause := recover(); cause != nil {
		call := trace.Begin(r)
		call.Error = fmt.Sprint("panic: ", cause)
		call.End(s.config.Logger, http.StatusInternalServerError, "internal_error")
		control.WriteJSON(w, call.Status, controlapi.Error{Status: call.Status, Message: "the server failed; its log has the cause"})
	}
}

func (s *Server) servePublic(w http.ResponseWriter, r *http.Request) {
	if s.hub.Handles(r.URL.Path) {
		s.serveHub(w, r)
	} else if !swaggerui.Serve(w, r) {
		s.api.ServeHTTP(w, r)
	}
}

// withCORS opens the hub to the pages at its clients' redirect URIs, and everything to the configured origins.
func (s *Server) withCORS(next http.Handler) http.Handler {
	options := cors.Options{
		AllowedMethods: []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete},
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{
			"Allow", "GW-Access-Token", "GW-Checksum", "Location", "Retry-After", "WWW-Authenticate",
			trace.CorrelationHeader, trace.ReasonHeader,
		},
	}
	forOthers := next
	if len(s.config.CORSOrigins) > 0 { // to the library, no origin means every origin
		configured := options
		configured.AllowedOrigins = s.config.CORSOrigins
		forOthers = cors.New(configured).Handler(next)
	}
	options.AllowOriginFunc = func(string) bool { return true } // it is asked only after the hub
	forClients := cors.New(options).Handler(next)

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if len(r.Header["Origin"]) > 0 && s.hub.Handles(r.URL.Path) && s.hub.AllowsOrigin(r) {
			forClients.ServeHTTP(w, r)
		} else {
			forOthers.ServeHTTP(w, r)
		}
	})
}

// serveHub gives hub calls the log line, the record and the faults that API calls have.
func (s *Server) serveHub(w http.ResponseWriter, r *http.Request) {
	call := &hubCall{Call: trace.Begin(r)}
	spellings := []string{r.URL.Path}
	// Every spelling of a route answers to a fault on a standard one.
	for _, last := range []string{"/token", "/keys", "/authorize", "/userinfo"} {
		if strings.HasSuffix(r.URL.Path, last) {
			spellings = append(spellings, "/oauth2"+last, "/oauth2/v1"+last, "/oauth2/default/v1"+last, "/oauth2/"+s.config.Hub.ServerID+"/v1"+last)
		}
	}
	injection := s.control.Faults.OnHub(w, r, spellings)
	answer := hub.Answer{Status: injection.Status, Reason: trace.InjectedReason, Message: "This failure was injected by a fault."}
	if injection.Status == 0 {
		answer = s.hub.Answer(r)
	}

	call.Sub = answer.User
	if answer.User == "" && !strings.HasSuffix(answer.Route, "/authorize") { // there, anybody can name a client
		call.Sub = answer.ClientID
	}
	call.ClientID = answer.ClientID
	call.User = answer.User
	call.PathTemplate = answer.Route
	call.checked = answer.Checked
	call.Injected, call.message = injection.Fired, trace.Keep(answer.Message)
	call.lenient = answer.Lenient()
	call.End(s.config.Logger, answer.Status, answer.Reason)
	if !s.config.NoControl {
		s.control.Recorder.Record(call)
	}
	w.Header().Set(trace.CorrelationHeader, call.CorrelationID)
	answer.Write(w)
}

// hubCall is a recorded call to the hub, which has one step.
type hubCall struct {
	trace.Call
	checked string
	message string
	lenient []string
}

func (c *hubCall) Logged() *trace.Call { return &c.Call }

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
