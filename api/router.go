package api

import (
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/cloudapi/cloudapi/api/internal/findings"
	"github.com/cloudapi/cloudapi/api/internal/resource"
	"github.com/cloudapi/cloudapi/auth"
	_ "github.com/cloudapi/cloudapi/internal/web/ginmode" // it must run before Gin is initialized
)

// quietGin guards Gin's mode, which is global.
var quietGin sync.Once

// router finds the endpoint of a path, for requests and for their parts alike. It knows no method:
// whether a method is allowed comes before whether it exists.
type router struct {
	engine  *gin.Engine
	app     auth.App
	lookups sync.Pool
}

func newRouter(endpoints []*resource.Endpoint, app auth.App) *router {
	quietGin.Do(func() {
		if gin.IsDebugging() {
			gin.SetMode(gin.ReleaseMode)
		}
	})
	r := &router{engine: gin.New(), app: app}
	r.lookups.New = func() any { return &lookup{header: http.Header{}} }
	r.engine.RedirectTrailingSlash = false

	for _, endpoint := range endpoints {
		r.add("/rest"+endpoint.Path, findings.Route{Endpoint: endpoint})
		r.add("/"+string(app)+"/rest"+endpoint.Path, findings.Route{Endpoint: endpoint})
		for _, short := range endpoint.Templates[1:] {
			r.add(short, findings.Route{Endpoint: endpoint, Short: true})
		}
	}
	return r
}

func (r *router) add(template string, route findings.Route) {
	r.engine.GET(ginPattern(template), func(g *gin.Context) { lookupOf(g).matched(route, g.Params) })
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

// findURI is find for a path within a body or a file, which has neither host nor /rest.
// Its error starts with a verb, to follow the path's place.
func (r *router) findURI(uri string) (findings.Route, error) {
	if !strings.HasPrefix(uri, "/") || strings.HasPrefix(uri, "//") {
		return findings.Route{}, errors.New("must be a path such as /claim/v1/claims, with no scheme or host")
	}
	if strings.ContainsAny(uri, "?#") {
		return findings.Route{}, errors.New("must be a path alone, with no ? or #; a composite takes a query under parameters")
	}
	target, err := url.Parse(uri)
	if err != nil {
		return findings.Route{}, errors.New("is not a valid path; percent-encode each % and control character in an id")
	}
	if strings.HasPrefix(target.Path, "/rest/") || strings.HasPrefix(target.Path, "/"+string(r.app)+"/rest/") {
		return findings.Route{}, errors.New("must leave out /rest, as in /claim/v1/claims")
	}
	if full := r.find(&url.URL{Path: "/rest" + target.Path, RawPath: target.RawPath}); full.Endpoint != nil {
		return full, nil
	}
	return r.find(target), nil
}

// find returns the zero Route for a path that is unknown, or not canonical.
func (r *router) find(target *url.URL) findings.Route {
	// Gin routes on the decoded path, in which an encoded slash has become a separator.
	if strings.Contains(strings.ToUpper(target.RawPath), "%2F") {
		return findings.Route{}
	}
	l := r.lookups.Get().(*lookup)
	l.url = url.URL{Path: target.Path}
	l.request = http.Request{Method: http.MethodGet, URL: &l.url}
	r.engine.ServeHTTP(l, &l.request)

	route := l.route
	l.route = findings.Route{}
	r.lookups.Put(l)
	return route
}

// lookup is one question to Gin. Gin takes it as a request, and answers by calling the route's handler,
// which notes the match here. What Gin writes for an unknown path is dropped.
type lookup struct {
	request http.Request
	url     url.URL
	header  http.Header
	route   findings.Route
}

func (l *lookup) Header() http.Header          { return l.header }
func (*lookup) Write(body []byte) (int, error) { return len(body), nil }
func (*lookup) WriteHeader(int)                {}

func lookupOf(g *gin.Context) *lookup {
	return g.Writer.(interface{ Unwrap() http.ResponseWriter }).Unwrap().(*lookup)
}

func (l *lookup) matched(route findings.Route, parameters gin.Params) {
	ids := make([]string, len(parameters))
	for i, parameter := range parameters {
		if parameter.Value == "" || parameter.Value == "." || parameter.Value == ".." {
			return
		}
		ids[i] = parameter.Value
	}
	l.route = route
	l.route.IDs = ids
}
