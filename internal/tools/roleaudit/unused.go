package roleaudit

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
)

// roleMethods are the methods that "*" is expanded to in the report, if at least one method was used.
var roleMethods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}

// rareMethods are the other methods that a role file can name.
var rareMethods = []string{http.MethodOptions, http.MethodTrace, http.MethodConnect}

// hiddenCalls are the calls that logged calls may have made without the log showing them.
type hiddenCalls struct {
	// anything is set if the log has a composite request, which can contain any call.
	anything bool
	// anyPathWith has the methods that an uncertain call may need on any path.
	anyPathWith map[string]bool
	// patterns has the endpoints by method.
	patterns map[string]map[string]bool
}

func (h *hiddenCalls) add(method, pattern string) {
	if h.patterns[method] == nil {
		h.patterns[method] = map[string]bool{}
	}
	h.patterns[method][pattern] = true
}

func (a *Audit) addHiddenCalls(hidden *hiddenCalls, called operation, lacksIDs bool) {
	endpoint := called.endpoint
	if lacksIDs { // an entry for one id may have granted it
		hidden.add(called.method, endpoint)
	}
	isComposite := strings.HasPrefix(endpoint, "/composite/") || strings.HasSuffix(endpoint, "/batch")
	if isComposite && called.method == http.MethodPost {
		hidden.anything = true
		return
	}
	record := endpoint
	switch {
	case a.paths.isCollection(endpoint):
		record = endpoint + "/*"
	case called.method == http.MethodPost && strings.HasSuffix(parentOf(endpoint), "/*"): // an action
		record = parentOf(endpoint)
	}
	switch called.method {
	case http.MethodGet:
		hidden.add(http.MethodGet, record+"/*")
	case http.MethodPost, http.MethodPut, http.MethodPatch:
		hidden.add(http.MethodPost, record+"/*")
		hidden.add(http.MethodPatch, record+"/*")
		hidden.add(http.MethodPatch, record+"/*/*")
		for _, element := range a.paths.childElements(record) {
			hidden.add(http.MethodPatch, element)
		}
	}
}

// childElements returns every path of a record's children, such as /common/v1/notes/* for a claim.
func (p *paths) childElements(record string) []string {
	if _, isKnown := p.endpoints[record]; !isKnown {
		return nil
	}
	childTypes := map[string]bool{}
	for pattern, endpoint := range p.endpoints {
		if parentOf(pattern) == record && endpoint.Type != "" && !p.isAction(pattern) {
			childTypes[endpoint.Type] = true
		}
	}
	var elements []string
	for pattern, endpoint := range p.endpoints {
		if childTypes[endpoint.Type] && strings.HasSuffix(pattern, "/*") {
			elements = append(elements, pattern)
		}
	}
	return elements
}

func (h *hiddenCalls) mayUse(entry *role.Entry, method string) bool {
	if h.anything || h.anyPathWith[method] || method == "*" && len(h.anyPathWith) > 0 {
		return true
	}
	granted, _ := pathpattern.Parse(entry.Endpoint) // it was already parsed when the role was loaded
	for hiddenMethod, patterns := range h.patterns {
		if method != hiddenMethod && method != "*" {
			continue
		}
		for pattern := range patterns {
			if _, fits := granted.Bind(strings.ReplaceAll(pattern, "*", "{}")); fits {
				return true
			}
		}
	}
	return false
}

// unused lists what no call needed, for each role that a client in the log holds.
func (a *Audit) unused() []Unused {
	holders := map[string][]*client{}
	for _, caller := range a.clients {
		for _, held := range caller.held.Roles {
			holders[held.Name] = append(holders[held.Name], caller)
		}
	}
	var unused []Unused
	for _, name := range slices.Sorted(maps.Keys(holders)) {
		hidden := &hiddenCalls{anyPathWith: map[string]bool{}, patterns: map[string]map[string]bool{}}
		for _, caller := range holders[name] {
			for called, found := range caller.needs {
				a.addHiddenCalls(hidden, called, found.lacksIDs)
			}
			for _, found := range caller.doubts {
				if found.openMethod != "" {
					hidden.anyPathWith[found.openMethod] = true
				}
			}
		}
		for _, entry := range a.tenant.Roles.Get(name).Entries {
			unused = append(unused, a.unusedOf(name, entry, hidden)...)
		}
	}
	return unused
}

// unusedOf returns up to two items, because only some of an entry's methods may be uncertain.
func (a *Audit) unusedOf(roleName string, entry *role.Entry, hidden *hiddenCalls) []Unused {
	certain := Unused{Role: roleName, Endpoint: entry.Endpoint, Source: entry.Place()}
	certain.GrantsNothing = a.tenant.LooksShortOrPrefixed(entry.Endpoint) && !a.isUsed(entry)
	uncertain := certain
	uncertain.Uncertain = true
	for _, method := range a.unusedMethods(entry) {
		if !certain.GrantsNothing && hidden.mayUse(entry, method) {
			uncertain.Methods = append(uncertain.Methods, method)
		} else {
			certain.Methods = append(certain.Methods, method)
		}
	}
	return slices.DeleteFunc([]Unused{certain, uncertain}, func(u Unused) bool { return len(u.Methods) == 0 })
}

func (a *Audit) isUsed(entry *role.Entry) bool {
	methods := slices.Concat(roleMethods, rareMethods)
	return slices.ContainsFunc(methods, func(method string) bool { return a.used[grant{entry, method}] })
}

func (a *Audit) unusedMethods(entry *role.Entry) []string {
	isUsed := func(method string) bool { return a.used[grant{entry, method}] }
	methods := entry.Methods
	if slices.Contains(methods, "*") {
		if !a.isUsed(entry) {
			return []string{"*"}
		}
		methods = roleMethods
	}
	return slices.DeleteFunc(slices.Clone(methods), isUsed)
}
