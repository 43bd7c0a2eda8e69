package sandbox

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/rs/cors"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/internal/web/drain"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
)

// recoverPanic handles panics in the hub and the control routes. The API handles its own panics, in its own error format.
func (s *Server) recoverPanic(c *gin.Context) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		if err, isError := cause.(error); isError && errors.Is(err, http.ErrAbortHandler) { // a fault drops the connection
			panic(cause)
		}
		call := trace.Begin(c.Request)
		call.Error = fmt.Sprint("panic: ", cause)
		call.End(s.config.Logger, http.StatusInternalServerError, "internal_error")
		control.Abort(c, &controlapi.Error{Status: call.Status, Message: "internal server error; see the server's log for the cause"})
	}()
	c.Next()
}

// logChange logs a control request that has changed the server, so that others who share the server can see why it changed.
func (s *Server) logChange(c *gin.Context) {
	c.Next()
	if !c.IsAborted() {
		s.config.Logger.Info("control", "method", c.Request.Method, "path", c.Request.URL.EscapedPath(), "from", c.Request.RemoteAddr)
	}
}

// drainBody reads the rest of a request's body before the response is sent. Package drain says why.
func drainBody(c *gin.Context) {
	draining, request := drain.Before(c.Writer, c.Request)
	if request != c.Request {
		c.Request = request
		c.Writer = drainingWriter{c.Writer, draining}
	}
}

// drainingWriter is Gin's writer, with its output sent through the writer of package drain.
type drainingWriter struct {
	gin.ResponseWriter
	draining http.ResponseWriter
}

func (w drainingWriter) WriteHeader(status int)               { w.draining.WriteHeader(status) }
func (w drainingWriter) Write(body []byte) (int, error)       { return w.draining.Write(body) }
func (w drainingWriter) WriteString(body string) (int, error) { return w.draining.Write([]byte(body)) }
func (w drainingWriter) Unwrap() http.ResponseWriter          { return w.ResponseWriter }

// newCORS returns the CORS middleware. The origins of the clients' redirect URIs may call the hub. The configured origins may call the
// hub and the API.
func (s *Server) newCORS() gin.HandlerFunc {
	options := cors.Options{
		AllowedMethods: []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete},
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{
			"Allow", "GW-Access-Token", "GW-Async-Location", "GW-Checksum", "Location", "Retry-After", "WWW-Authenticate",
			trace.CorrelationHeader, trace.ReasonHeader,
		},
		AllowedOrigins: s.config.CORSOrigins,
	}
	forConfiguredOrigins := cors.New(options)
	options.AllowOriginFunc = func(string) bool { return true } // the hub has already checked the origin
	options.AllowedOrigins = nil
	forHubClients := cors.New(options)

	return func(c *gin.Context) {
		r := c.Request
		switch {
		case len(r.Header["Origin"]) > 0 && s.hub.Handles(r.URL.Path) && s.hub.AllowsOrigin(r):
			applyCORS(c, forHubClients)
		case len(s.config.CORSOrigins) > 0: // to the library, an empty list means every origin
			applyCORS(c, forConfiguredOrigins)
		}
	}
}

// applyCORS sets the CORS headers. The library answers a preflight request itself, which ends the chain.
func applyCORS(c *gin.Context, policy *cors.Cors) {
	isPreflight := true
	next := http.HandlerFunc(func(http.ResponseWriter, *http.Request) { isPreflight = false })
	policy.Handler(next).ServeHTTP(c.Writer, c.Request)
	if isPreflight {
		c.Abort()
	}
}
