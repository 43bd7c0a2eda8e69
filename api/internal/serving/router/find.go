package router

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
)

// Find matches a path that is not being served. Gin has no lookup function, so this sends it a GET and discards the response.
func (r *Router) Find(target *url.URL) Route {
	var found Route
	request := &http.Request{Method: http.MethodGet, URL: target}
	r.Serve(discardingWriter{}, request, func(_ http.ResponseWriter, _ *http.Request, route Route) { found = route })
	return found
}

// FindURI is Find for a path inside a body or a file, which has neither a host nor /rest.
// The error starts with a verb, because it is printed after the path's location.
func (r *Router) FindURI(uri string) (Route, error) {
	if !strings.HasPrefix(uri, "/") || strings.HasPrefix(uri, "//") {
		return Route{}, errors.New("must be a path such as /claim/v1/claims, with no scheme or host")
	}
	if strings.ContainsAny(uri, "?#") {
		return Route{}, errors.New("must be only a path, with no ? or #; in a composite request, put the query under parameters")
	}
	target, err := url.Parse(uri)
	if err != nil {
		return Route{}, errors.New("is not a valid path; percent-encode each % and control character in an id")
	}
	if strings.HasPrefix(target.Path, "/rest/") || strings.HasPrefix(target.Path, "/"+string(r.app)+"/rest/") {
		return Route{}, errors.New("must leave out /rest, as in /claim/v1/claims")
	}
	full := r.Find(&url.URL{Path: "/rest" + target.Path, RawPath: target.RawPath})
	if full.Endpoint != nil {
		return full, nil
	}
	return r.Find(target), nil
}

type discardingWriter struct{}

func (discardingWriter) Header() http.Header            { return http.Header{} }
func (discardingWriter) Write(body []byte) (int, error) { return len(body), nil }
func (discardingWriter) WriteHeader(int)                {}
