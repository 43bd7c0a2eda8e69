// Package router has the Gin routes of the API. Requests, and the paths inside a composite or an inclusion,
// are matched by the same routes, so that no path can mean one endpoint in a request and another in a part.
package router

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/web/ginengine"
)

// routedMethods each get a Gin tree. Every endpoint is in every tree, whichever methods it has, for two reasons:
// the roles must be checked before a 405, and trees with different routes can match one path differently.
var routedMethods = []string{
	http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete,
}

// Route is the result of matching a path. Endpoint is nil if there is no such path.
type Route struct {
	Endpoint *resource.Endpoint
	IDs      []string
	// Short is set if the request used a short path, such as /claims.
	Short bool
}

// Handler gets every request, matched or not, so that a 401 can come before a 404.
type Handler func(w http.ResponseWriter, r *http.Request, route Route)

// writerWithHandler carries one server's Handler through the shared engine. A context value would cost a copy of each request.
type writerWithHandler struct {
	http.ResponseWriter
	handler Handler
}

// Unwrap is for http.ResponseController.
func (w *writerWithHandler) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// Router holds no server's state, so servers with the same endpoints can share one.
type Router struct {
	engine *gin.Engine
	app    auth.App
}

// New registers each endpoint under /rest, under /<app>/rest, and at its short path if it has one.
func New(endpoints []*resource.Endpoint, app auth.App) *Router {
	r := &Router{engine: ginengine.New(), app: app}
	rest := r.engine.Group("/rest")
	appRest := r.engine.Group("/" + string(app) + "/rest")
	for _, endpoint := range endpoints {
		path := ginPath(endpoint.Path)
		handler := handleEndpoint(Route{Endpoint: endpoint})
		rest.Match(routedMethods, path, handler)
		appRest.Match(routedMethods, path, handler)
		for _, shortPath := range endpoint.Templates[1:] {
			r.engine.Match(routedMethods, ginPath(shortPath), handleEndpoint(Route{Endpoint: endpoint, Short: true}))
		}
	}
	r.engine.NoRoute(r.handleNoRoute)
	return r
}

// Serve sends a request through Gin, which calls handler with the route that matched.
// Servers share the engine, so each passes its own handler (serveRoute, in api/serve.go) along with the request.
func (r *Router) Serve(w http.ResponseWriter, request *http.Request, handler Handler) {
	r.engine.ServeHTTP(&writerWithHandler{w, handler}, request)
}

// App returns the application whose name may come before /rest.
func (r *Router) App() auth.App { return r.app }

// Routes lists Gin's routes.
func (r *Router) Routes() gin.RoutesInfo { return r.engine.Routes() }

func handleEndpoint(route Route) gin.HandlerFunc {
	return func(c *gin.Context) {
		ids, isCanonical := pathIDs(c)
		if !isCanonical {
			callHandler(c, Route{})
			return
		}
		callHandler(c, Route{Endpoint: route.Endpoint, IDs: ids, Short: route.Short})
	}
}

// handleNoRoute gets unknown paths, and known paths with a method that has no tree, such as PROPFIND.
func (r *Router) handleNoRoute(c *gin.Context) {
	if slices.Contains(routedMethods, c.Request.Method) {
		callHandler(c, Route{})
		return
	}
	callHandler(c, r.Find(c.Request.URL))
}

func callHandler(c *gin.Context, route Route) {
	ginWriter := c.Writer.(interface{ Unwrap() http.ResponseWriter })
	served := ginWriter.Unwrap().(*writerWithHandler)
	served.handler(c.Writer, c.Request, route)
}

// pathIDs returns the values of the path's parameters. It reports false for a path that a proxy could read differently.
func pathIDs(c *gin.Context) (ids []string, isCanonical bool) {
	// Gin matches the decoded path, in which an encoded slash has become a separator.
	if strings.Contains(strings.ToUpper(c.Request.URL.RawPath), "%2F") {
		return nil, false
	}
	ids = make([]string, len(c.Params))
	for i, parameter := range c.Params {
		if parameter.Value == "" || parameter.Value == "." || parameter.Value == ".." {
			return nil, false
		}
		ids[i] = parameter.Value
	}
	return ids, true
}

// ginPath turns /claims/{claimId} into /claims/:id2. Gin allows only one parameter name at each position.
func ginPath(template string) string {
	segments := strings.Split(template, "/")
	for i, segment := range segments {
		if strings.HasPrefix(segment, "{") {
			segments[i] = ":id" + strconv.Itoa(i)
		}
	}
	return strings.Join(segments, "/")
}
