// Package roleaudit compares API roles with the calls in a request log: which calls the roles would refuse, and which
// entries no call needed. It keeps totals for each client and endpoint, and nothing for each call or id.
package roleaudit

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/requestlog"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
)

// These limits bound the memory. No real log comes near them.
const (
	maxClients = 10_000
	maxNeeds   = 100_000
	maxCached  = 10_000
	maxText    = 2048
	maxMethod  = 20
)

var errLogTooLarge = fmt.Errorf("the log has more than %d clients or %d different endpoints; "+
	"audit fewer clients at a time, or pass --definitions so that ids are recognized", maxClients, maxNeeds)

// Server is what the audit knows about a tenant.
type Server struct {
	Catalogue role.Catalogue
	// Route finds the template and the ids of a path. The template is empty for an unknown path.
	Route func(path string) (template string, ids []string)
	// Roles are the user's own roles.
	Roles *role.Set
	// Access returns the roles of a client.
	Access func(clientID string) Access
}

// Access describes the roles of a client.
type Access struct {
	Roles        []*role.Role
	Unrestricted bool
	// Unknown says why the client's roles are not all known. It is empty if they are.
	Unknown string
}

// Audit adds up the calls of one or more logs. It is not safe for concurrent use.
type Audit struct {
	server  Server
	paths   *paths
	matcher tenant.Matcher

	totals  Totals
	clients map[string]*client
	used    map[grant]bool
	needs   int

	// cache has the verdict for each client, method and generic path. It is emptied when it is full.
	cache map[string]verdict
	key   []byte
}

type client struct {
	id     string
	access Access
	calls  int
	needs  map[operation]*need
}

// operation is a method on an endpoint, which is written as a role pattern.
type operation struct{ method, endpoint string }

// need counts one client's calls of one operation.
type need struct {
	refused int
	// isKnown is set if the server has the endpoint, and isGuessed if nothing says which of its segments are ids.
	isKnown   bool
	isGuessed bool
	// lacksIDs is set if a call was logged with only its path template.
	lacksIDs bool
}

// grant is one method of an entry.
type grant struct {
	entry  *role.Entry
	method string
}

// verdict is the result of checking a call. Its need is nil for an endpoint that is open to every caller.
type verdict struct {
	need      *need
	isAllowed bool
}

// New starts an audit with no calls.
func New(server Server) *Audit {
	return &Audit{
		server:  server,
		paths:   newPaths(server),
		clients: map[string]*client{},
		used:    map[grant]bool{},
		cache:   map[string]verdict{},
	}
}

// Add adds one line of a log to the audit.
func (a *Audit) Add(call *requestlog.Call) error {
	if !call.IsComplete() {
		a.totals.SkippedBecause.NotACall++
		return nil
	}
	method, isMethod := methodOf(call)
	target, isPath := targetOf(call)
	switch {
	case !isMethod || !isPath || len(call.ClientID) > maxText:
		a.totals.SkippedBecause.Unreadable++
	case isHubPath(target.segments):
		a.totals.SkippedBecause.HubCall++
	case call.Sub != "" && call.Sub != call.ClientID:
		a.totals.ByPeople++
	case isRefusal(call.Status):
		a.totals.AlreadyRefused++
	default:
		return a.addCall(call, method, target)
	}
	return nil
}

func methodOf(call *requestlog.Call) (method string, isValid bool) {
	method = strings.ToUpper(call.Method)
	if method == http.MethodHead {
		return http.MethodGet, true
	}
	isNotLetter := func(r rune) bool { return r < 'A' || r > 'Z' }
	return method, len(method) <= maxMethod && !strings.ContainsFunc(method, isNotLetter)
}

// isRefusal also reads "403 Forbidden", and a number as a spreadsheet writes it: 403.0, 403,00 or 4.03E+02.
func isRefusal(status string) bool {
	if !strings.HasPrefix(status, "4") {
		return false
	}
	status, _, _ = strings.Cut(status, " ")
	code, _ := strconv.ParseFloat(strings.Replace(status, ",", ".", 1), 64) // an invalid number gives 0
	return code == http.StatusUnauthorized || code == http.StatusForbidden
}

func isHubPath(segments []string) bool {
	return segments[0] == "oauth2" || segments[0] == ".well-known"
}

func (a *Audit) addCall(call *requestlog.Call, method string, target target) error {
	caller := a.clients[call.ClientID]
	if caller == nil {
		id := strings.Clone(call.ClientID)
		caller = &client{id: id, access: a.server.Access(id), needs: map[operation]*need{}}
		a.clients[id] = caller
	}
	caller.calls++
	a.paths.makeGeneric(&target)
	a.count(caller, method, target)
	for _, name := range includedNames(target.query) {
		a.count(caller, http.MethodGet, a.paths.child(target, name))
	}
	if len(a.clients) > maxClients || a.needs > maxNeeds {
		return errLogTooLarge
	}
	return nil
}

// includedNames returns each child that a query's include names, once.
func includedNames(query string) []string {
	if !strings.Contains(query, "include") {
		return nil
	}
	var names []string
	for parameter := range strings.SplitSeq(strings.TrimPrefix(query, "?"), "&") {
		list, isInclude := strings.CutPrefix(parameter, "include=")
		if !isInclude {
			continue
		}
		if decoded, err := url.QueryUnescape(list); err == nil {
			list = decoded
		}
		for name := range strings.SplitSeq(list, ",") {
			name = strings.TrimSpace(name)
			if name != "" && name != "*none" && len(name) <= maxText {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (a *Audit) count(caller *client, method string, target target) {
	a.key = append(a.key[:0], method...)
	a.key = target.appendKey(a.key)
	a.key = append(a.key, caller.id...)
	found, isCached := a.cache[string(a.key)]
	if !isCached {
		if len(a.cache) >= maxCached {
			clear(a.cache)
		}
		found = a.check(caller, method, target)
		a.cache[string(a.key)] = found
	}
	if !found.isAllowed {
		found.need.refused++
	}
}

// check evaluates a call against the client's roles. It counts every entry that grants the call as used, so that all unused entries
// can safely be removed together.
func (a *Audit) check(caller *client, method string, target target) verdict {
	resolved := a.paths.resolve(target)
	if resolved.isOpen {
		return verdict{isAllowed: true}
	}
	called := operation{method: strings.Clone(method), endpoint: resolved.endpoint}
	found := verdict{need: caller.needs[called], isAllowed: caller.access.Unrestricted}
	if found.need == nil {
		found.need = &need{isKnown: resolved.isKnown, isGuessed: !resolved.isKnown && !target.hasTemplate}
		caller.needs[called] = found.need
		a.needs++
	}
	found.need.lacksIDs = found.need.lacksIDs || target.lacksIDs
	for _, held := range caller.access.Roles {
		for _, entry := range held.Entries {
			if a.matcher.Grants(entry, method, resolved.path) && !a.paths.grantsNothing(entry) {
				found.isAllowed = true
				a.used[grant{entry, called.method}] = true
			}
		}
	}
	return found
}
