package sandbox

import (
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/internal/web/ginengine"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
	"github.com/cloudapi/cloudapi/sandbox/internal/swaggerui"
)

// newEngine lists the middleware and the routes of the whole server.
func (s *Server) newEngine() *gin.Engine {
	engine := ginengine.New()
	engine.Use(s.recoverPanic, drainBody)
	cors := s.newCORS()
	serveAPI := gin.WrapH(s.api)
	getOrHead := []string{http.MethodGet, http.MethodHead}

	// The hub issues tokens. auth/hub/routes.go lists its routes.
	hubRoutes := engine.Group("/oauth2", cors)
	s.hub.Register(func(methods []string, path string, handler func(*http.Request) hub.Answer) {
		hubRoutes.Match(methods, path, s.hubHandler(handler))
	})

	// The control routes and the console can mint any token, so they have a guard and no CORS.
	controlRoutes := engine.Group("/sandbox", s.control.RequireAccess)
	controlRoutes.Match(getOrHead, "/health", control.Handle(s.control.Health))
	controlRoutes.POST("/tokens", control.HandleBody(s.control.Mint))
	controlRoutes.POST("/reset", s.logChange, control.HandleBody(s.control.Reset))
	controlRoutes.Match(getOrHead, "/clock", control.Handle(s.control.ReadClock))
	controlRoutes.POST("/clock", s.logChange, control.HandleBody(s.control.MoveClock))
	controlRoutes.POST("/keys/rotate", s.logChange, control.HandleBody(s.control.RotateKey))
	controlRoutes.POST("/faults", s.logChange, control.HandleBody(s.control.AddFault))
	controlRoutes.DELETE("/faults", s.logChange, control.Handle(s.control.RemoveFaults))
	controlRoutes.Match(getOrHead, "/faults", control.Handle(s.control.ListFaults))
	controlRoutes.Match(getOrHead, "/calls", control.Handle(s.control.Calls))
	controlRoutes.DELETE("/calls", s.logChange, control.Handle(s.control.RemoveCalls))
	controlRoutes.POST("/instances", s.logChange, control.Handle(s.control.CreateInstance))
	controlRoutes.Match(getOrHead, "/instances", control.Handle(s.control.ListInstances))
	controlRoutes.DELETE("/instances/:id", s.logChange, control.Handle(s.control.DeleteInstance))
	controlRoutes.Match(getOrHead, "/data", control.Export(s.exportData))
	controlRoutes.POST("/explain", control.HandleBody(s.control.Explain))
	controlRoutes.Match(getOrHead, "/suggest", control.Handle(s.control.Suggest))
	controlRoutes.Match(getOrHead, "/status", control.Handle(s.control.Status))
	controlRoutes.Match(getOrHead, "/personas", control.Handle(s.control.Personas))
	controlRoutes.Match(getOrHead, "/endpoints", control.Handle(s.control.Endpoints))
	controlRoutes.Match(getOrHead, "/access", control.Handle(s.control.Access))
	controlRoutes.Match(getOrHead, "/cell", control.Handle(s.control.Cell))
	controlRoutes.Match(getOrHead, "/types", control.Handle(s.control.Types))
	controlRoutes.Match(getOrHead, "/records", control.Handle(s.control.Records))
	controlRoutes.Match(getOrHead, "/record", control.Handle(s.control.Record))
	for _, path := range control.ConsolePaths() {
		controlRoutes.Match(getOrHead, path, control.ServeConsole)
	}
	if !s.config.NoControl {
		controlRoutes.Match(getOrHead, "", s.control.RedirectToConsole)
		engine.Match(getOrHead, "/", s.control.RequireAccess, s.control.RedirectToConsole)
	}

	// Swagger UI. For a file that it does not have, the API sends its 404.
	swaggerRoutes := engine.Group(swaggerui.Root, cors)
	swaggerRoutes.Match(getOrHead, "", swaggerui.RedirectToPage)
	swaggerRoutes.Match(getOrHead, "/", swaggerui.ServeFile)
	swaggerRoutes.Match(getOrHead, "/:file", swaggerui.ServeFile, serveAPI)

	// The API has its own Gin engine, with a route for each endpoint: see api/internal/serving/router.
	// The hub is asked first, because a configured issuer's path can be anywhere, even below /rest.
	apiRoutes := engine.Group("/", cors, s.serveIfHubPath)
	apiRoutes.Any("/rest/*path", serveAPI)
	apiRoutes.Any("/"+s.config.App+"/rest/*path", serveAPI)

	// Everything else, such as the short path /claims, or a known path with a wrong method.
	// The first of these handlers that recognizes the path sends the response.
	engine.NoRoute(s.refuseUnknownControlRoute, cors, s.serveIfHubPath, serveAPI)
	return engine
}

// refuseUnknownControlRoute handles a control path that Gin has no route for. It returns the guard's error, a 404 or a 405.
func (s *Server) refuseUnknownControlRoute(c *gin.Context) {
	path := c.Request.URL.Path
	if s.control.Handles(path) && !s.hub.Handles(path) {
		s.control.RefuseUnknownRoute(c, s.engine.Routes())
	}
}

// ServeHTTP handles any request to the server.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Body == nil { // as in a request that was built for a client
		r.Body = http.NoBody
	}
	if s.parent == nil && !s.config.NoControl && s.instances.serve(w, r) {
		return
	}
	s.engine.ServeHTTP(w, r)
}
