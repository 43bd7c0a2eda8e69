package api

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/cloudapi/cloudapi/api/internal/found"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
)

// quietGin guards Gin's mode, which is global.
var quietGin sync.Once

// router finds the endpoint of a path, for requests and for their parts alike. It knows no method:
// whether a method is allowed comes before whether it exists.
type router struct {
	engine  *gin.Engine
	lookups sync.Pool
}

func newRouter(catalogue *resource.Catalogue, app auth.App) *router {
	quietGin.Do(func() {
		if gin.IsDebugging() {
			gin.SetMode(gin.ReleaseMode)
		}
	})
	r := &router{engine: gin.New()}
	r.lookups.New = func() any { return &lookup{header: http.Header{}} }
	r.engine.RedirectTrailingSlash = false

	for _, endpoint := range catalogue.Endpoints {
		paths := []string{"/rest" + endpoint.Path, "/" + string(app) + "/rest" + endpoint.Path}
		paths = append(paths, endpoint.Templates[1:]...)
		for _, path := range paths {
			r.engine.GET(ginPattern(path), func(g *gin.Context) { lookupOf(g).matched(endpoint, g.Params) })
		}
	}
	return r
}

// ginPattern names each parameter for its position, since Gin allows only one name at each.
func ginPattern(template string) string {
	segments := strings.Split(template, "/")
	for i, segment := range segments {
		if strings.HasPrefix(segment, "{") {
			segments[i] = ":id" + strconv.Itoa(i)
		}
	}
	return strings.Join(segments, "/")
}

// find returns the zero Route for a path that is unknown, or not canonical.
func (r *router) find(target *url.URL) found.Route {
	// Gin routes on the decoded path, in which an encoded slash has become a separator.
	if strings.Contains(strings.ToUpper(target.RawPath), "%2F") {
		return found.Route{}
	}
	return r.findDecoded(target.Path)
}

func (r *router) findDecoded(path string) found.Route {
	l := r.lookups.Get().(*lookup)
	l.url = url.URL{Path: path}
	l.request = http.Request{Method: http.MethodGet, URL: &l.url}
	r.engine.ServeHTTP(l, &l.request)

	route := l.route
	l.route = found.Route{}
	r.lookups.Put(l)
	return route
}

// lookup is one question to Gin. Gin takes it as a request, and answers by calling the route's handler,
// which notes the match here. What Gin writes for an unknown path is dropped.
type lookup struct {
	request http.Request
	url     url.URL
	header  http.Header
	route   found.Route
}

func (l *lookup) Header() http.Header          { return l.header }
func (*lookup) Write(body []byte) (int, error) { return len(body), nil }
func (*lookup) WriteHeader(int)                {}

func lookupOf(g *gin.Context) *lookup {
	return g.Writer.(interface{ Unwrap() http.ResponseWriter }).Unwrap().(*lookup)
}

func (l *lookup) matched(endpoint *resource.Endpoint, parameters gin.Params) {
	ids := make([]string, len(parameters))
	for i, parameter := range parameters {
		if parameter.Value == "" || parameter.Value == "." || parameter.Value == ".." {
			return
		}
		ids[i] = parameter.Value
	}
	l.route = found.Route{Endpoint: endpoint, IDs: ids}
}
