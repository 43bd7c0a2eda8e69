package pipeline

import (
	"maps"
	"net/http"
	"path"
	"strings"

	"github.com/cloudapi/cloudapi/api/internal/problem"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// checkRoute is the route stage. Package router has already matched the path; this reports the result.
func (c *Call) checkRoute(p *part) error {
	if p.Endpoint == nil {
		return c.noSuchPath(p)
	}
	if served := p.Endpoint.ServedInstead; served != "" {
		return problem.New(http.StatusNotFound, problem.NotFound,
			"This API's definition was loaded as %s, and is not converted. It is served at /rest%s.", path.Base(served), served)
	}
	return c.checkLeniencies(p, lenienciesOfRoute(p))
}

// noSuchPath says whether a path is malformed, or is well formed and not served here.
func (c *Call) noSuchPath(p *part) error {
	return problem.New(http.StatusNotFound, problem.NotFound, "There is no such path. %s", c.adviceOnPath(p))
}

func (c *Call) adviceOnPath(p *part) string {
	if p.path != path.Clean(p.path) {
		return "None has a trailing slash, or a segment that is empty, . or .."
	}
	if p.Place != "" {
		return c.notServed("", p.path)
	}
	app := string(c.pipeline.Router.App())
	prefix, within, hasRest := strings.Cut(p.path, "/rest/")
	switch {
	case !hasRest:
		return "A full one starts with /rest, and no id in it has a slash. The nearest is /rest" + c.nearestPath(p.path) + "."
	case prefix != "" && prefix != "/"+app:
		return "This server plays " + app + " (see --app), so a path starts with /rest or /" + app + "/rest."
	}
	return c.notServed("/rest", "/"+within)
}

func (c *Call) notServed(root, given string) string {
	advice := "For a tenant's own APIs, give their definitions with --definitions."
	if c.pipeline.HasDefinitions {
		advice = "Neither a built-in API has it, nor a file of --definitions."
	}
	return "This sandbox does not serve it; the nearest that it does is " + root + c.nearestPath(given) + ". " + advice
}

// nearestPath compares with each id of a path left out, so that a long one does not decide.
func (c *Call) nearestPath(given string) string {
	segments := strings.Split(safetext.Clip(given, 200), "/")
	for i, segment := range segments {
		if strings.Contains(segment, ":") {
			segments[i] = "*"
		}
	}
	bySpelling := map[string]string{}
	ofSameAPI := map[string]string{}
	for _, endpoint := range c.pipeline.Catalogue.Endpoints {
		if endpoint.ServedInstead != "" {
			continue
		}
		bySpelling[endpoint.Pattern] = endpoint.Pattern
		for _, short := range endpoint.Templates[1:] {
			bySpelling[pathpattern.For(short)] = endpoint.Pattern
		}
		if endpoint.BasePath != "" && strings.HasPrefix(given, endpoint.BasePath+"/") {
			ofSameAPI[endpoint.Pattern] = endpoint.Pattern
		}
	}
	if len(ofSameAPI) > 0 {
		bySpelling = ofSameAPI
	}
	nearest, _ := suggest.Nearest(strings.Join(segments, "/"), maps.Keys(bySpelling))
	return bySpelling[nearest]
}
