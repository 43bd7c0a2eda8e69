// Package roleaudit compares API roles with the calls in a request log: which calls the roles would refuse, and which
// entries no call needed. It keeps totals for each client and endpoint, and nothing for each call or id.
package roleaudit

import (
	"fmt"
	"net/http"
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

// Audit adds up the calls of one or more logs. It is not safe for concurrent use.
type Audit struct {
	tenant *tenant.Tenant
	// clientRoles has the role names that the user gave for some client IDs. They override the config.
	clientRoles map[string][]string
	paths       *paths

	totals  Totals
	clients map[string]*client
	used    map[grant]bool
	needs   int
	// cache has the counters that a call adds to, by its client, method, generic path and includes. It is emptied when it is full.
	cache map[string][]*int
	key   []byte
}

type client struct {
	id     string
	held   tenant.Held
	calls  int
	needs  map[operation]*need
	doubts map[question]*doubt
}

// operation is a method on an endpoint, which is written as a role pattern.
type operation struct{ method, endpoint string }

// need counts one client's refused calls of one operation.
type need struct {
	refused int
	// isKnown is set if the server has the endpoint, and isGuessed if nothing says which of its segments are ids.
	isKnown   bool
	isGuessed bool
	// lacksIDs is set if a call was logged with only its path template.
	lacksIDs bool
	// undefined is set if the API definition lacks the path or the method. It is the message of the refusal.
	undefined string
}

// question is an operation with the include, if any, that makes it uncertain.
type question struct {
	operation
	include string
}

// doubt counts one client's uncertain calls of one question.
type doubt struct {
	count int
	cause string
	// openMethod, if set, is a method that the calls may need on any path.
	openMethod string
}

// grant is one method of an entry.
type grant struct {
	entry  *role.Entry
	method string
}

// New starts an audit with no calls. clientRoles maps client IDs to role names, and overrides the tenant's clients.
func New(t *tenant.Tenant, clientRoles map[string][]string) *Audit {
	return &Audit{
		tenant:      t,
		clientRoles: clientRoles,
		paths:       newPaths(t),
		clients:     map[string]*client{},
		used:        map[grant]bool{},
		cache:       map[string][]*int{},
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
	case isHubPath(target.Segments):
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
		caller = &client{id: id, held: a.rolesOf(id), needs: map[operation]*need{}, doubts: map[question]*doubt{}}
		a.clients[id] = caller
	}
	caller.calls++

	a.paths.makeGeneric(&target)
	a.key = append(a.key[:0], method...)
	a.key = target.appendKey(a.key)
	a.key = append(a.key, caller.id...)
	counters, isCached := a.cache[string(a.key)]
	if !isCached {
		if len(a.cache) >= maxCached {
			clear(a.cache)
		}
		counters = a.check(caller, strings.Clone(method), target)
		a.cache[string(a.key)] = counters
	}
	for _, counter := range counters {
		*counter++
	}

	if len(a.clients) > maxClients || a.needs > maxNeeds {
		return errLogTooLarge
	}
	return nil
}

// rolesOf falls back on the role that is named after the client, which is how services' roles are usually named.
func (a *Audit) rolesOf(clientID string) tenant.Held {
	if names, isGiven := a.clientRoles[clientID]; isGiven {
		return a.tenant.RolesOfService(names)
	}
	if listed, isListed := a.tenant.Callers.Client(clientID); isListed {
		return a.tenant.RolesOfClient(listed)
	}
	held := a.tenant.RolesOfService([]string{clientID})
	if held.Unknown != "" {
		held.Unknown = "its roles are not listed in --client-roles CLIENT=ROLE or in the config, and " + held.Unknown
	}
	return held
}

// check asks the tenant about a call, and returns the counters that such a call adds to.
// It counts every entry that may grant the call as used, so that all unused entries can safely be removed together.
func (a *Audit) check(caller *client, method string, target target) []*int {
	access := a.tenant.CheckEndpoints(caller.held.Caller(), method, target.Path)
	var counters []*int
	for _, decision := range access.Decisions() {
		for _, entry := range decision.Entries() {
			a.used[grant{entry, decision.Method}] = true
		}
		if decision.Endpoint.Route.Open && decision.Answer == tenant.Allowed {
			continue
		}
		found := a.needOf(caller, decision, target)
		if decision.Answer == tenant.Refused {
			counters = append(counters, &found.refused)
		}
		if access.Answer == tenant.CannotTell && decision.Answer == tenant.CannotTell {
			counters = append(counters, &a.doubtOf(caller, access.Own, decision).count)
		}
	}
	return counters
}

func (a *Audit) needOf(caller *client, decision tenant.Decision, target target) *need {
	called := a.operationOf(decision)
	found := caller.needs[called]
	if found == nil {
		isKnown := decision.Endpoint.Kind == tenant.KnownRoute
		found = &need{isKnown: isKnown, isGuessed: !isKnown && !target.HasTemplate}
		if decision.IsUndefined {
			found.undefined = decision.Message
		}
		caller.needs[called] = found
		a.needs++
	}
	found.lacksIDs = found.lacksIDs || target.lacksIDs
	return found
}

func (a *Audit) doubtOf(caller *client, own, uncertain tenant.Decision) *doubt {
	asked := question{operation: a.operationOf(own), include: strings.Clone(uncertain.Include)}
	found := caller.doubts[asked]
	if found == nil {
		found = &doubt{cause: uncertain.Message}
		if own.Endpoint.Kind != tenant.UnknownPath { // otherwise there are only two readings, and their entries count as used
			found.openMethod = uncertain.Method
		}
		caller.doubts[asked] = found
		a.needs++
	}
	return found
}

func (a *Audit) operationOf(decision tenant.Decision) operation {
	if decision.Endpoint.Kind == tenant.KnownRoute {
		return operation{decision.Method, decision.Endpoint.Pattern}
	}
	return operation{decision.Method, a.paths.generalize(decision.Endpoint.Pattern)}
}
