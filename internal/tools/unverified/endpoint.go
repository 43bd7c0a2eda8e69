package unverified

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/roles/rolefile"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// checkEndpoint reports whether the roles allow the path and the method.
func (d *diagnosis) checkEndpoint() bool {
	endpoint := d.endpointOf(d.path)
	switch {
	case endpoint != nil:
		d.add(trace.Route, trace.Passed, "Matched "+endpoint.Path+".")
	case d.isShortPath():
		d.cannotTell("The path does not name its API, and a tenant likely has no short paths. Use the full path, as in /rest/claim/v1/claims.")
		return false
	default:
		d.add(trace.Route, trace.NotChecked, "This server does not have the path, so it is matched against the role patterns as written.")
	}
	if endpoint != nil && endpoint.Open {
		d.add(trace.EndpointAccess, trace.Passed, "The API definitions are open to every caller.")
		return true
	}
	return d.authorize(trace.EndpointAccess, d.request.Method, d.path)
}

// checkIncludes is for a path whose definition is not loaded. Each child that the query includes needs GET.
func (d *diagnosis) checkIncludes() bool {
	query, err := url.ParseQuery(d.path.RawQuery)
	if err != nil {
		d.cannotTell("The query string is malformed. Percent-encode each % and ; in it.")
		return false
	}
	parent := slices.Clone(d.path.Segments)
	if !strings.HasSuffix(d.templateOf(d.path), "}") {
		parent = append(parent, "*") // a list needs the child of any record
	}
	for name := range strings.SplitSeq(strings.Join(query["include"], ","), ",") {
		if name == "" || name == "*none" {
			continue
		}
		child := tenant.Path{Segments: slices.Concat(parent, []string{name})}
		if d.endpointOf(child) == nil && !d.allAllow(http.MethodGet, child) {
			d.cannotTell("The roles allow the endpoint, but this server does not know what include=" +
				safetext.Clip(name, 100) + " needs. " +
				"Pass the tenant's API definitions with --definitions, or ask without include.")
			return false
		}
		if !d.authorize(trace.FieldsIn, http.MethodGet, child) {
			return false
		}
	}
	return true
}

func (d *diagnosis) allAllow(method string, path tenant.Path) bool {
	return !slices.ContainsFunc(d.caller.Parties, func(party auth.Party) bool { return !d.verdict(party, method, path).Allowed })
}

func (d *diagnosis) verdict(party auth.Party, method string, path tenant.Path) auth.Verdict {
	if party.Unrestricted {
		return auth.Verdict{Allowed: true, Unrestricted: true}
	}
	var nearest auth.Verdict
	for _, held := range party.Roles {
		for _, entry := range held.Entries {
			if d.matcher.Grants(entry, method, path) {
				return auth.Verdict{Allowed: true, Entry: entry}
			}
			if nearest.Entry == nil && d.matcher.Covers(entry, path) {
				nearest.Entry = entry
			}
		}
	}
	return nearest
}

// authorize adds a step that says what each party's roles decide, and reports whether all parties allow the call.
func (d *diagnosis) authorize(stage trace.Stage, method string, path tenant.Path) bool {
	if method == http.MethodHead {
		method = http.MethodGet
	}
	var details, refusing []string
	reason := auth.OperationNotAllowed
	for i, party := range d.caller.Parties {
		verdict := d.verdict(party, method, path)
		details = append(details, describeVerdict(d.partyName(i), verdict))
		if verdict.Allowed {
			continue
		}
		refusing = append(refusing, d.partyName(i))
		if verdict.Entry == nil {
			reason = auth.EndpointNotAllowed
		}
		d.hintAtPatterns(party, path)
	}
	if len(refusing) == 0 {
		d.add(stage, trace.Passed, details...)
		return true
	}
	template := d.templateOf(path)
	message := fmt.Sprintf("No API role of %s allows %s %s.", strings.Join(refusing, " or of "), method, pathpattern.For(template))
	d.add(stage, trace.Refused, append(details, message)...)
	d.refuse(reason, message)
	var lines rolefile.Role
	lines.Allow(template, method)
	d.why.Grant = lines.String()
	return false
}

func (d *diagnosis) hintAtPatterns(party auth.Party, path tenant.Path) {
	for _, held := range party.Roles {
		for _, entry := range held.Entries {
			if d.matcher.Covers(entry, path) {
				continue
			}
			if mistake := d.patternMistake(entry.Endpoint, path); mistake != "" {
				d.hint("%s has %s: %s.", entry.Place(), entry.Endpoint, mistake)
			}
		}
	}
}

func describeVerdict(who string, verdict auth.Verdict) string {
	switch entry := verdict.Entry; {
	case verdict.Unrestricted:
		return fmt.Sprintf("Granted to %s, who is an unrestricted user and needs no role entry.", who)
	case verdict.Allowed:
		return fmt.Sprintf("Granted to %s by %s: %s %v.", who, entry.Place(), entry.Endpoint, entry.Methods)
	case entry != nil:
		return fmt.Sprintf("Refused to %s: %s has %s with %v only.", who, entry.Place(), entry.Endpoint, entry.Methods)
	}
	return fmt.Sprintf("Refused to %s: no role entry matches the path.", who)
}

var version = regexp.MustCompile(`^v\d`)

// isVersioned reports whether a path starts with an API's name and version.
func isVersioned(segments []string) bool {
	return len(segments) > 1 && version.MatchString(segments[1])
}

// isShortPath reports whether the path leaves out its API, so that a pattern with a short path could match it.
func (d *diagnosis) isShortPath() bool {
	if isVersioned(d.path.Segments) {
		return false
	}
	startsAlike := func(alias string) bool { return strings.HasPrefix(alias+"/", "/"+d.path.Segments[0]+"/") }
	hasLikeAlias := func(endpoint role.Endpoint) bool { return slices.ContainsFunc(endpoint.Aliases, startsAlike) }
	return !strings.Contains(d.question.Path, "/rest/") || slices.ContainsFunc(d.Endpoints, hasLikeAlias)
}

// endpointOf returns this server's endpoint for a path, or nil. As in routing, a literal segment wins over a parameter.
func (d *diagnosis) endpointOf(path tenant.Path) *role.Endpoint {
	fits := func(inTemplate, segment string) bool {
		return inTemplate == segment || strings.HasPrefix(inTemplate, "{")
	}
	var found *role.Endpoint
	for i, endpoint := range d.Endpoints {
		matches := slices.EqualFunc(strings.Split(endpoint.Path, "/")[1:], path.Segments, fits)
		if matches && (found == nil || endpoint.Path < found.Path) { // "{" sorts after letters and digits
			found = &d.Endpoints[i]
		}
	}
	return found
}

// templateOf returns the route of a path. In a path that this server lacks, a segment with a colon or only digits counts as an id.
func (d *diagnosis) templateOf(path tenant.Path) string {
	if endpoint := d.endpointOf(path); endpoint != nil {
		return endpoint.Path
	}
	var template strings.Builder
	for _, segment := range path.Segments {
		if strings.ContainsAny(segment, ":*") || strings.Trim(segment, "0123456789") == "" {
			template.WriteString("/{id}")
		} else {
			template.WriteString("/" + url.PathEscape(segment))
		}
	}
	return template.String()
}
