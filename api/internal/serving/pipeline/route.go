package pipeline

import (
	"maps"
	"net/http"
	"path"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// checkRoute is the route stage. Package router has already matched the path, so this stage only reports the result.
func (c *Call) checkRoute(p *part) error {
	if p.Endpoint == nil {
		return c.noSuchPath(p)
	}
	if served := p.Endpoint.ServedInstead; served != "" {
		return problem.New(http.StatusNotFound, problem.NotFound,
			"This API's definition was loaded as %s, and the server does not convert it to another format. It is served at /rest%s.",
			path.Base(served), served)
	}
	return c.checkLeniencies(p, lenienciesOfRoute(p))
}

// noSuchPath returns a 404. Its message says whether the path is malformed, or is well formed but not served here.
func (c *Call) noSuchPath(p *part) error {
	return problem.New(http.StatusNotFound, problem.NotFound, "There is no such path. %s", c.pathAdvice(p))
}

func (c *Call) pathAdvice(p *part) string {
	if p.path != path.Clean(p.path) {
		return "A path cannot have a trailing slash, an empty segment, or the segment . or .."
	}
	if p.Place != "" {
		return c.notServed("", p.path)
	}
	app := string(c.pipeline.Router.App())
	prefix, within, hasRest := strings.Cut(p.path, "/rest/")
	switch {
	case !hasRest:
		nearest := NearestPath(c.pipeline.Catalogue, p.path)
		return "A full path starts with /rest, and an id cannot contain a slash. The closest path is /rest" + nearest + "."
	case prefix != "" && prefix != "/"+app:
		return "This server simulates " + app + " (see --app), so a path starts with /rest or /" + app + "/rest."
	}
	return c.notServed("/rest", "/"+within)
}

func (c *Call) notServed(root, given string) string {
	advice := "To serve a tenant's own APIs, load their definitions with --definitions."
	if c.pipeline.HasDefinitions {
		advice = "The requested path is not in a built-in API or in a file loaded with --definitions."
	}
	return "The closest path that this sandbox serves is " + root + NearestPath(c.pipeline.Catalogue, given) + ". " + advice
}

// NearestPath returns the served path that is most similar to the given path.
// Ids are replaced with * before the comparison, so that a long id does not affect the result.
func NearestPath(catalogue *resource.Catalogue, given string) string {
	segments := strings.Split(safetext.Clip(given, 200), "/")
	for i, segment := range segments {
		if strings.Contains(segment, ":") {
			segments[i] = "*"
		}
	}
	byForm := map[string]string{}
	ofSameAPI := map[string]string{}
	for _, endpoint := range catalogue.Endpoints {
		if endpoint.ServedInstead != "" {
			continue
		}
		byForm[endpoint.Pattern] = endpoint.Pattern
		for _, short := range endpoint.Templates[1:] {
			byForm[pathpattern.For(short)] = endpoint.Pattern
		}
		if endpoint.BasePath != "" && strings.HasPrefix(given, endpoint.BasePath+"/") {
			ofSameAPI[endpoint.Pattern] = endpoint.Pattern
		}
	}
	if len(ofSameAPI) > 0 {
		byForm = ofSameAPI
	}
	nearest, _ := suggest.Nearest(strings.Join(segments, "/"), maps.Keys(byForm))
	return byForm[nearest]
}
