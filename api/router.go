package api

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/cloudapi/cloudapi/api/internal/explain"
	"github.com/cloudapi/cloudapi/api/internal/resource"
)

// quietGin guards Gin's mode, which is global.
var quietGin sync.Once

// newRouter sends every method of every spelling to the pipeline. Gin only finds the route: whether
// a method is allowed comes before whether it exists, and a wrong path must still be authenticated.
func (a *API) newRouter() *gin.Engine {
	quietGin.Do(func() {
		if gin.IsDebugging() {
			gin.SetMode(gin.ReleaseMode)
		}
	})
	router := gin.New()
	router.RedirectTrailingSlash = false // the redirect would run before authentication
	router.ForwardedByClientIP = false
	router.NoRoute(func(g *gin.Context) { a.serve(g.Writer, g.Request, nil, nil) })

	methods := []string{http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodDelete, detourMethod}
	parameters := strings.NewReplacer("{", ":", "}", "")
	for _, endpoint := range a.catalogue.Endpoints {
		full := parameters.Replace(endpoint.Path)
		paths := []string{"/rest" + full, "/" + string(a.config.Auth.App) + "/rest" + full}
		for _, short := range endpoint.Templates[1:] {
			paths = append(paths, parameters.Replace(short))
		}
		for _, path := range paths {
			router.Match(methods, path, func(g *gin.Context) { a.serveRoute(g, endpoint) })
		}
	}
	return router
}

// serveRoute takes back a match that Gin made on a path which is not canonical.
func (a *API) serveRoute(g *gin.Context, endpoint *resource.Endpoint) {
	ids := make([]string, len(g.Params))
	for i, parameter := range g.Params {
		ids[i] = parameter.Value
	}
	// Gin routes on the decoded path, in which an encoded slash has become a separator.
	if slices.ContainsFunc(ids, isNoID) || strings.Contains(strings.ToUpper(g.Request.URL.RawPath), "%2F") {
		endpoint, ids = nil, nil
	}
	a.serve(g.Writer, g.Request, endpoint, ids)
}

func isNoID(segment string) bool { return segment == "" || segment == "." || segment == ".." }

// ServeHTTP answers a request.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch r.Method {
	case http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodDelete:
		a.router.ServeHTTP(w, r)
	default: // Gin has no tree for any other method, and would call its path unknown
		a.serveVia(&detour{method: r.Method}, w, r)
	}
}

// detour carries a request's true method, and whether it is a trial, past Gin.
type detour struct {
	method string
	trial  bool
	facts  *explain.Facts
}

type detourKey struct{}

// detourMethod is the tree in which Gin looks a detour up.
const detourMethod = http.MethodTrace

func (a *API) serveVia(d *detour, w http.ResponseWriter, r *http.Request) {
	r = r.WithContext(context.WithValue(r.Context(), detourKey{}, d))
	r.Method = detourMethod
	a.router.ServeHTTP(w, r)
}

// takeDetour returns the request's detour, if it came by one, and gives it back its method.
func takeDetour(r *http.Request) *detour {
	if r.Method != detourMethod {
		return nil
	}
	d := r.Context().Value(detourKey{}).(*detour) // ServeHTTP sends every TRACE this way
	r.Method = d.method
	return d
}
