package tenant

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
)

// callQuestion asks who may make at least one call that matches a pattern.
type callQuestion struct {
	*Review
	methods []string
	pattern pathpattern.Pattern
	// asked has the ways in which the pattern matches each known route.
	asked map[int][]match
	// shared caches what each entry has in common with the question, by the entry's methods and pattern.
	shared map[string]Grant
	byRole map[*role.Role][]Grant
}

var pathParameter = regexp.MustCompile(`\{[^/{}]*\}`)

func (r *Review) askAboutCalls(methods []string, written string) (Question, error) {
	text := pathParameter.ReplaceAllString(written[len(restPrefix(written)):], "*")
	pattern, err := pathpattern.Parse(text)
	hasPartialWildcard := slices.ContainsFunc(pattern.Segments(), func(segment string) bool { return strings.Contains(segment, "*") })
	switch {
	case err != nil:
		return Question{}, fmt.Errorf("the pattern %s is not valid: %w", safetext.Quote(written), err)
	case pattern.Len() == 0 && !pattern.IsOpen() || hasPartialWildcard || strings.ContainsAny(text, "?#"):
		return Question{}, errors.New("a pattern is a path with no query, in which * is one whole segment, such as /claim/v1/claims/*, " +
			"and not " + safetext.Quote(written))
	}
	q := &callQuestion{
		Review: r, methods: methods, pattern: pattern,
		asked: map[int][]match{}, shared: map[string]Grant{}, byRole: map[*role.Role][]Grant{},
	}
	hasOpenRoute := false
	for _, found := range r.routes.matches(text) {
		route := r.routes.routes[found.route]
		switch {
		case found.isShort && (Path{Segments: split(text)}).NamesAPI(): // /documents/v1 is an API, and not the document with the id v1
		case route.Open:
			hasOpenRoute = hasOpenRoute || slices.Contains(methods, route.Methods[0])
		default:
			q.asked[found.route] = append(q.asked[found.route], found)
		}
	}

	question := Question{judge: q.judge}
	switch {
	case hasOpenRoute && len(q.asked) == 0:
		question.judge = func(*Subject) ([]Grant, []Doubt) {
			return []Grant{{What: "GET " + text, Note: "this path needs no role"}}, nil
		}
	case hasOpenRoute:
		question.Notes = []string{"The API definitions also match. They are left out, because everyone may read them."}
	case len(q.asked) == 0:
		question.Notes = []string{"No known path matches, so the patterns were compared as they are written."}
		return question, q.checkForTypo(text)
	case q.sharedWith(everyMethod(), "/**").What == "":
		question.Notes = []string{"No path that matches has this method."}
	}
	return question, nil
}

// checkForTypo is for a pattern that matches no known route. It may be right, unless its API is loaded.
func (q *callQuestion) checkForTypo(text string) error {
	model := q.Definitions.Offline()
	isKnown, isLoaded := model.APIOf(text)
	asked := split(text)
	apiNames := map[string]bool{}
	for _, route := range q.Catalogue.Endpoints {
		apiNames[split(route.Path)[0]] = true
	}
	for entry, pattern := range q.patterns {
		apiNames[split(entry.Endpoint)[0]] = true
		if !isLoaded && spellsOut(pattern, q.pattern) {
			return nil
		}
	}
	message := "no known path matches " + safetext.Quote(text)
	meant, isTypo := suggest.Typo(asked[0], maps.Keys(apiNames))
	switch {
	case isLoaded:
		return errors.New(message + "; the nearest is " + safetext.Quote(model.NearestPath(text)))
	case isKnown || !(Path{Segments: asked}).NamesAPI():
		return errors.New(message + ", and no role names it; the nearest is " + safetext.Quote(model.NearestPath(text)) +
			"; if your tenant has the path, pass --definitions")
	case isTypo && meant != asked[0]:
		return errors.New(message + ", and no role names it; did you mean the API " + safetext.Quote("/"+meant+"/"+asked[1]) + "?")
	}
	return nil
}

// spellsOut reports whether a role's pattern overlaps the question's, and has the question's last name in the same place.
func spellsOut(written, asked pathpattern.Pattern) bool {
	_, overlaps := written.Intersect(asked)
	path := Path{Segments: withAnyID(asked.Segments())}
	last := len(path.Segments) - 1
	for last > 0 && path.IsCertain(last) {
		last--
	}
	return overlaps && last >= 0 && last < written.Len() && written.Segments()[last] == path.Segments[last]
}

func apiOf(segments []string) string {
	return "/" + strings.Join(segments[:min(2, len(segments))], "/")
}

func (q *callQuestion) judge(subject *Subject) ([]Grant, []Doubt) {
	if subject.Unrestricted {
		grant := q.sharedWith(everyMethod(), "/**")
		if grant.What == "" {
			return nil, nil
		}
		grant.Source = subject.UnrestrictedAt()
		grant.Note = unrestrictedNote
		return []Grant{grant}, nil
	}
	var grants []Grant
	for _, held := range subject.Roles {
		grants = append(grants, q.grantsOf(held)...)
	}
	return grants, nil
}

const unrestrictedNote = "unrestricted user"

func (q *callQuestion) grantsOf(held *role.Role) []Grant {
	grants, isKnown := q.byRole[held]
	if isKnown {
		return grants
	}
	for _, entry := range held.Entries {
		if grant := q.sharedWith(MethodsOf(entry), entry.Endpoint); grant.What != "" {
			grant.Source = q.SourceOf(entry.File, entry.Line)
			grants = append(grants, grant)
		}
	}
	q.byRole[held] = grants
	return grants
}

// sharedWith returns the zero Grant if an entry allows no call that the question matches.
func (q *callQuestion) sharedWith(methods []string, endpoint string) Grant {
	methods = slices.DeleteFunc(methods, func(method string) bool { return !slices.Contains(q.methods, method) })
	key := strings.Join(methods, ",") + " " + endpoint
	grant, isKnown := q.shared[key]
	if isKnown {
		return grant
	}
	var allowed []string
	needsShortPath := true
	for _, method := range methods {
		path, isShort := q.sharedPath(method, endpoint)
		if path != "" {
			allowed = append(allowed, method)
			grant.Example = cmp.Or(grant.Example, method+" "+path)
			needsShortPath = needsShortPath && isShort
		}
	}
	if len(allowed) == len(everyMethod()) {
		allowed = []string{"*"}
	}
	if len(allowed) > 0 {
		grant.What = strings.Join(allowed, ",") + " " + endpoint
		if needsShortPath {
			grant.Note = "a short pattern, which a tenant would likely not match"
		}
	}
	q.shared[key] = grant
	return grant
}

// sharedPath returns a path that both an entry and the question match, or "". It prefers a known operation, by its full path.
func (q *callQuestion) sharedPath(method, endpoint string) (path string, isShort bool) {
	var byShortPath string
	var withoutMethod string
	for _, granted := range q.routes.matches(endpoint) {
		route := q.routes.routes[granted.route]
		hasMethod := slices.Contains(route.Methods, method)
		for _, asked := range q.asked[granted.route] {
			ids, agree := pathpattern.Merge(granted.ids, asked.ids)
			if !agree || route.Loaded && !hasMethod { // a tenant's version of a built-in route may have the method
				continue
			}
			switch found := q.routes.pathTo(granted.route, ids); {
			case found == "":
			case granted.isShort:
				byShortPath = cmp.Or(byShortPath, found)
			case hasMethod:
				return found, false
			default:
				withoutMethod = cmp.Or(withoutMethod, found)
			}
		}
	}
	if withoutMethod != "" {
		return withoutMethod, false
	}
	other, isOtherShort := q.sharedUnknownPath(endpoint)
	if byShortPath != "" && (other == "" || isOtherShort) {
		return byShortPath, true
	}
	return other, isOtherShort
}

// sharedUnknownPath returns a shared path that is outside the loaded APIs, where the tenant may have any path. Only a wildcard
// matches AnyID, so if any such path exists, one exists with AnyID for each wildcard.
func (q *callQuestion) sharedUnknownPath(endpoint string) (path string, isShort bool) {
	written, _ := pathpattern.Parse(endpoint) // the role would not have loaded with an invalid pattern
	both, overlaps := written.Intersect(q.pattern)
	if !overlaps {
		return "", false
	}
	segments := withAnyID(both.Segments())
	if both.IsOpen() {
		segments = append(segments, AnyID)
		for q.Resolve(Path{Segments: segments}).Kind == KnownRoute {
			segments = append(segments, AnyID)
		}
	}
	shared := Path{Segments: segments}
	if kind := q.Resolve(shared).Kind; kind == KnownRoute || kind == NoSuchPath {
		return "", false
	}
	return readable(shared.String()), q.LooksShortOrPrefixed(endpoint)
}
