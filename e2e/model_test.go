package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
	"github.com/cloudapi/cloudapi/session"
)

// propertyTB ends a server with the one case of a property that started it.
type propertyTB struct {
	testing.TB
	run *rapid.T
}

func (p propertyTB) Cleanup(clean func())              { p.run.Cleanup(clean) }
func (p propertyTB) Errorf(format string, args ...any) { p.run.Errorf(format, args...) }
func (p propertyTB) Fatalf(format string, args ...any) { p.run.Fatalf(format, args...) }

func pick[T any](t *rapid.T, from ...T) T { return rapid.SampledFrom(from).Draw(t, "choice") }

func some[T comparable](t *rapid.T, least int, from ...T) []T {
	return rapid.SliceOfNDistinct(rapid.SampledFrom(from), least, min(3, len(from)), rapid.ID).Draw(t, "choices")
}

func asJSON(value any) string { return string(must(json.Marshal(value))) }

// The naive model: it scans everything, and shares no code with the server.

type modelEntry struct {
	Endpoint string   `json:"endpoint"`
	Methods  []string `json:"methods"`
}

type modelRole struct {
	entries    []modelEntry
	view, edit []string
	// viewsContacts is set if the role has an entry that grants every field of a contact.
	viewsContacts bool
	// isForEveryType is set if view and edit are under "*", and not under "Claim".
	isForEveryType bool
}

// unrestrictedRole is what the model adds to the roles of an unrestricted user.
var unrestrictedRole = modelRole{entries: []modelEntry{{"/**", []string{"*"}}}, view: []string{"*"}, edit: []string{"*"}, viewsContacts: true}

type modelClaim struct{ id, policy, producer, underwriter, adjuster, vendor, account, insured string }

// modelPolicy has its number for its id, and so has its account. An account has the code "own" if its number is k1.
type modelPolicy struct{ number, producer, account, insured string }

type modelData struct {
	claims   []modelClaim
	policies []modelPolicy
}

type modelCaller struct {
	parties  [][]modelRole
	strategy string
	ids      []string
}

var fieldLevels = map[string]string{"id": "*public", "description": "*public", "faultRating": "*internal", "insuredTaxId": "*sensitive"}

func matches(pattern, path []string) bool {
	if len(pattern) == 0 || len(path) == 0 {
		return len(pattern) == len(path)
	}
	return pattern[0] == "**" || (pattern[0] == "*" || pattern[0] == path[0]) && matches(pattern[1:], path[1:])
}

// everyParty reports whether each party has some role that passes the test.
func (c modelCaller) everyParty(test func(modelRole) bool) bool {
	return !slices.ContainsFunc(c.parties, func(roles []modelRole) bool { return !slices.ContainsFunc(roles, test) })
}

func (c modelCaller) mayCall(method, path string) bool {
	apis := map[string]string{"notes": "/common/v1", "composite": "/composite/v1", "policies": "/policy/v1", "accounts": "/account/v1"}
	api := cmp.Or(apis[strings.Split(strings.TrimPrefix(path, "/search"), "/")[1]], "/claim/v1")
	return c.mayCallFull(method, path, api+path)
}

func (c modelCaller) mayCallFull(method string, pathForms ...string) bool {
	return c.everyParty(func(r modelRole) bool {
		return slices.ContainsFunc(r.entries, func(e modelEntry) bool {
			fits := func(path string) bool { return matches(strings.Split(e.Endpoint, "/"), strings.Split(path, "/")) }
			return slices.ContainsFunc(pathForms, fits) && (slices.Contains(e.Methods, method) || slices.Contains(e.Methods, "*"))
		})
	})
}

func (c modelCaller) mayUse(field string, list func(modelRole) []string) bool {
	return c.everyParty(func(r modelRole) bool {
		return slices.ContainsFunc(list(r), func(entry string) bool {
			return entry == "*" || entry == field || entry == cmp.Or(fieldLevels[field], "*public")
		})
	})
}

func (c modelCaller) canAccess(claim modelClaim) bool {
	values := map[string][]string{
		"username": {claim.adjuster, claim.underwriter}, "policyNumbers": {claim.policy}, "producerCodes": {claim.producer}, "gwabuid": {claim.vendor},
		"accountNumbers": {claim.account}, "contactAuthorizationIds": {claim.insured},
	}[c.strategy]
	return c.strategy == "service" || slices.ContainsFunc(values, func(value string) bool { return slices.Contains(c.ids, value) })
}

// abilities lists all that the model lets a caller do, in the format that observe uses.
func (c modelCaller) abilities(data modelData) (can []string) {
	add := func(allowed bool, ability string) bool {
		if allowed {
			can = append(can, ability)
		}
		return allowed
	}
	c.addRoots(add, data.policies)
	lists := add(c.mayCall("GET", "/claims"), "list")
	for _, claim := range data.claims {
		path, accessible := "/claims/"+claim.id, c.canAccess(claim)
		viewable := func(field string) bool { return c.mayUse(field, func(r modelRole) []string { return r.view }) }
		add(lists && accessible && viewable("id"), "list "+claim.id)
		add(c.mayCall("GET", path+"/documents") && accessible, "documents "+claim.id)
		c.addIntake(add, claim)
		reads := add(c.mayCall("GET", path) && accessible, "read "+claim.id)
		for field := range fieldLevels {
			add(reads && viewable(field), "view "+claim.id+" "+field)
			add(field != "id" && c.mayCall("PATCH", path) && accessible && c.strategy != "gwabuid" &&
				c.mayUse(field, func(r modelRole) []string { return r.edit }), "edit "+claim.id+" "+field)
		}
	}
	slices.Sort(can)
	return can
}

// addIntake has the other ways to a claim and its children. Each claim has one contact and one note.
func (c modelCaller) addIntake(add func(bool, string) bool, claim modelClaim) {
	path, accessible := "/claims/"+claim.id, c.canAccess(claim)
	internal, vendor := c.strategy == "service" || c.strategy == "username", c.strategy == "gwabuid"
	contacts := add(c.mayCall("GET", path+"/contacts") && accessible && !vendor, "contacts "+claim.id)
	add(contacts && c.mayCall("GET", path), "included contacts "+claim.id)
	add(contacts && c.mayCall("POST", "/composite"), "selected contacts "+claim.id)
	batches := c.mayCallFull("POST", "/claim/v1/batch")
	add(contacts && batches, "batched contacts "+claim.id)
	add(contacts && c.mayCallFull("GET", "/async/v1/requests/id/response"), "stored contacts "+claim.id)
	filtersContacts := c.everyParty(func(r modelRole) bool {
		return r.viewsContacts || r.isForEveryType && (slices.Contains(r.view, "*") || slices.Contains(r.view, "*public"))
	})
	add(contacts && c.mayCall("GET", path) && filtersContacts, "filtered contacts "+claim.id)
	add(c.mayCall("GET", path) && accessible && !vendor && c.mayUse("reporter", func(r modelRole) []string { return r.view }), "reporter's name "+claim.id)
	add(c.mayCall("GET", path+"/policy") && accessible && !vendor, "policy "+claim.id)
	add(c.mayCall("GET", "/notes/n"+claim.id) && accessible && internal, "note "+claim.id)
	writesNotes := add(c.mayCall("POST", path+"/notes") && accessible && internal, "new note "+claim.id)
	add(writesNotes && c.mayCall("PATCH", path), "included note "+claim.id)
	add(writesNotes && batches, "batched note "+claim.id)
	add(c.mayCall("GET", "/claim-infos") && accessible, "info "+claim.id)
	add(c.mayCall("GET", "/claim-infos") && accessible, "filtered "+claim.id)
	add(c.mayCall("GET", "/claim-infos") && accessible, "sorted "+claim.id)
	add(c.mayCall("POST", "/search/claims-v2") && accessible, "found "+claim.id)
}

func observeIntake(c caller, claim modelClaim) (can []string) {
	path := "/claims/" + claim.id
	for ability, able := range map[string]bool{
		"contacts":          c.do("GET "+path+"/contacts").text("count") == "1",
		"included contacts": c.do("GET "+path+"?include=contacts").text("data.related.contacts.count") == "1",
		"selected contacts": c.composite(nil, selection(path+"/contacts")).text("selections.0.body.count") == "1",
		"batched contacts":  c.batch(batched("get "+path+"/contacts", "")).text("responses.0.body.count") == "1",
		"batched note":      c.batch(batched("post "+path+"/notes", `{"body":"x"}`)).text("responses.0.code") == "201",
		"stored contacts":   c.later("GET "+path+"/contacts").text("count") == "1",
		"filtered contacts": c.do("GET "+path+"?include=contacts&filter=contacts:lastName:eq:P").text("data.related.contacts.count") == "1",
		"reporter's name":   c.do("GET "+path).attr("reporter.displayName") != "",
		"policy":            c.do("GET "+path+"/policy").status == 200,
		"note":              c.do("GET /notes/n"+claim.id).status == 200,
		"new note":          c.do("POST "+path+"/notes", `{"body":"x"}`).status == 201,
		"included note":     c.send("PATCH "+path, including(`{}`, "Note", entry("post "+path+"/notes", `{"body":"x"}`))).status == 200,
		"info":              slices.Contains(c.do("GET /claim-infos").ids(), claim.id),
		"filtered":          slices.Contains(c.do("GET /claim-infos?filter=id:eq:"+claim.id).ids(), claim.id),
		"sorted":            slices.Contains(c.do("GET /claim-infos?sort=-lossDate").ids(), claim.id),
		"found":             slices.Contains(c.do(search, `{"policyNumber":"`+claim.policy+`"}`).ids(), claim.id),
	} {
		if able {
			can = append(can, ability+" "+claim.id)
		}
	}
	return can
}

// observe finds a caller's abilities by calling the server.
func observe(c caller, data modelData) (can []string) {
	c = c.with("GW-DoNotCommit", "true")
	can = observeRoots(c, data.policies)
	try := func(ability, call, attributes string) *reply {
		r := c.do(call, attributes)
		if r.status == 200 {
			can = append(can, ability)
		}
		return r
	}
	for _, id := range try("list", "GET /claims", "").ids() {
		if id != "" {
			can = append(can, "list "+id)
		}
	}
	for _, claim := range data.claims {
		try("documents "+claim.id, "GET /rest/claim/v1/claims/"+claim.id+"/documents", "")
		can = append(can, observeIntake(c, claim)...)
		read := try("read "+claim.id, "GET /claims/"+claim.id, "")
		for field := range fieldLevels {
			if read.attr(field) != "" {
				can = append(can, "view "+claim.id+" "+field)
			}
			try("edit "+claim.id+" "+field, "PATCH /claims/"+claim.id, `{"`+field+`":null}`)
		}
	}
	slices.Sort(can)
	return can
}

func drawRole(t *rapid.T) modelRole {
	fields := []string{"*", "*public", "*internal", "*sensitive", "id", "description", "faultRating"}
	role := modelRole{view: some(t, 0, fields...), edit: some(t, 0, fields...)}
	role.viewsContacts, role.isForEveryType = pick(t, true, false), pick(t, false, true)
	for _, pattern := range some(t, 1, "/**", "/claims/**", "/claims/*", "/claims", "/claim/v1/claims", "/claim/v1/claims/*", "/claims/c0",
		"/claims/c1/**", "/claims/*/documents", "/*", "/*/*/*", "/documents", "/*/*", "/claims/*/notes", "/accounts/**", "/policy/v1/**",
		"/async/v1/**") {
		role.entries = append(role.entries, modelEntry{pattern, some(t, 1, "*", "GET", "PATCH", "POST")})
	}
	return role
}

func drawData(t *rapid.T) (data modelData, file string) {
	var policies, records, requests, children []object
	for i := range 3 {
		p := modelPolicy{fmt.Sprint("p", i), pick(t, "a", "b", ""), pick(t, "k0", "k1"), pick(t, "i0", "i1")}
		data.policies = append(data.policies, p)
		policies = append(policies, object{
			"id": p.number, "policyNumber": p.number, "producerCode": p.producer, "underwriter": pick[any](t, "u0", "u1", nil),
			"accountNumber": p.account, "insured": p.insured,
		})
	}
	var accounts []object
	for number, codes := range map[string][]string{"k0": {}, "k1": {"own"}} {
		accounts = append(accounts, object{"id": number, "accountNumber": number, "producerCodes": codes})
		children = append(children, object{"path": "/accounts/" + number + "/contacts", "attributes": object{"contactSubtype": "Person"}})
	}
	for i := range rapid.IntRange(1, 3).Draw(t, "claims") {
		policy, adjuster := pick(t, policies...), pick[any](t, "u0", "u1", nil)
		claim := modelClaim{
			fmt.Sprint("c", i), textOf(policy["policyNumber"]), textOf(policy["producerCode"]), textOf(policy["underwriter"]), textOf(adjuster), pick(t, "a", "b"),
			textOf(policy["accountNumber"]), textOf(policy["insured"]),
		}
		data.claims, requests = append(data.claims, claim), append(requests, object{"claim": claim.id, "kind": "unmanaged", "specialist": claim.vendor})
		records = append(records, object{
			"id": claim.id, "policyNumber": claim.policy, "assignedUser": adjuster,
			"lossDate": "2025-01-01", "description": "d", "faultRating": "nofault", "insuredTaxId": "1", "reporter": "p" + claim.id,
		})
		children = append(children,
			object{"path": "/claims/" + claim.id + "/contacts", "attributes": object{"id": "p" + claim.id, "contactSubtype": "Person", "lastName": "P"}},
			object{"path": "/claims/" + claim.id + "/notes", "attributes": object{"id": "n" + claim.id, "body": "b"}})
	}
	return data, asJSON(object{"accounts": accounts, "policies": policies, "claims": records, "serviceRequests": requests, "records": children})
}

func drawStrategy(run *rapid.T) (string, []string) {
	strategy := pick(run, "username", "policyNumbers", "producerCodes", "gwabuid", "accountNumbers", "contactAuthorizationIds")
	ids := map[string][]string{
		"username": {"u0"}, "policyNumbers": some(run, 1, "p0", "p1", "p2"), "producerCodes": some(run, 1, "a", "b", "own"), "gwabuid": {"a"},
		"accountNumbers": some(run, 1, "k0", "k1"), "contactAuthorizationIds": some(run, 1, "i0", "i1"),
	}[strategy]
	return strategy, ids
}

func TestTheServerAgreesWithANaiveModel(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(run *rapid.T) {
		names, roles, files := []string{"R0", "R1", "R2"}, map[string]modelRole{}, map[string]string{}
		for _, name := range names {
			role := drawRole(run)
			roles[name] = role
			files[name] = asJSON(object{"endpoints": role.entries, "accessibleFields": object{
				map[bool]string{false: "Claim", true: "*"}[role.isForEveryType]:              object{"view": role.view, "edit": role.edit},
				map[bool]string{false: "Exposure", true: "ClaimContact"}[role.viewsContacts]: object{"view": "*"},
				"Note": object{"edit": "*"}, "ClaimInfo": object{"view": "*"}, "ClaimSearchResultWrapper": object{"view": "*"},
				"Policy": object{"view": "*"}, "PolicySearchResult": object{"view": "*"}, "AccountSearchResult": object{"view": "*"},
				"Account": object{"view": "*", "edit": "*"},
			}})
		}
		party := func(names []string) (held []modelRole) {
			for _, name := range names {
				held = append(held, roles[name])
			}
			return held
		}
		prefixed := func(prefix string, names []string) []string {
			return strings.Fields(prefix + strings.Join(names, " "+prefix))
		}
		data, file := drawData(run)
		serviceRoles, userRoles := some(run, 1, names...), some(run, 1, names...)
		unrestricted := rapid.Bool().Draw(run, "unrestricted")
		refuse := some(run, 0, "detail_in_list")
		strategy, ids := drawStrategy(run)
		addedRoles := some(run, 1, names...)
		added := map[string][]string{"groups": prefixed("gwa.lower.pc.", addedRoles)}
		if strategy != "username" {
			added["pc_"+strategy] = ids
		}
		s := start(propertyTB{t, run}, withRoles(files), sandboxtest.WithData(file), func(c *sandbox.Config) {
			c.Users = []sandbox.User{{Username: "u0", Roles: userRoles}, {Username: "u1", Roles: userRoles, Unrestricted: unrestricted}}
			c.ProxyUsers = session.ProxyUsers{Service: "u1", External: "u1"} // which must give their callers nothing
			c.Refuse = refuse
			c.TokenExpansion = []sandbox.TokenExpansion{{Sub: "expanded", Claims: added}}
		})

		user := object{"sub": "u0", "scp": "pc_" + strategy, "pc_" + strategy: ids, "groups": prefixed("gwa.lower.pc.", userRoles)}
		service := s.claiming(object{"scp": append(prefixed("scp.pc.", serviceRoles), "pc.service", "pc.allowusercontext")})

		asService, asUser, asBoth := observe(service, data), observe(s.claiming(user), data), observe(service.onBehalfOf(asJSON(user)), data)
		equal(run, "a service", asService, modelCaller{[][]modelRole{party(serviceRoles)}, "service", nil}.abilities(data))
		equal(run, "a user", asUser, modelCaller{[][]modelRole{party(userRoles)}, strategy, ids}.abilities(data))
		equal(run, "a user context", asBoth, modelCaller{[][]modelRole{party(serviceRoles), party(userRoles)}, strategy, ids}.abilities(data))

		if strategy != "username" {
			expanded := s.claiming(object{"sub": "expanded", "scp": user["scp"], "groups": user["groups"], "pc_" + strategy: ids[1:]})
			withAdded := modelCaller{[][]modelRole{party(slices.Concat(userRoles, addedRoles))}, strategy, ids}
			equal(run, "a user whose token is expanded", observe(expanded, data), withAdded.abilities(data))
		}

		otherRoles := party(userRoles)
		if unrestricted {
			otherRoles = append(otherRoles, unrestrictedRole)
		}
		other := modelCaller{[][]modelRole{otherRoles}, "username", []string{"u1"}}
		equal(run, "a user who may be unrestricted", observe(s.user("u1"), data), other.abilities(data))
		contextRefused := service.onBehalfOf(internalContext("u1")).do("GET /claims").reason() == "user_context_not_allowed"
		equal(run, "that user is refused as a context user", contextRefused, unrestricted)

		beyond := func(abilities, bound []string) []string {
			return slices.DeleteFunc(slices.Clone(abilities), func(ability string) bool { return slices.Contains(bound, ability) })
		}
		equal(run, "what a user context adds to the service", beyond(asBoth, asService), nil)
		equal(run, "what a user context adds to the user", beyond(asBoth, asUser), nil)
		equal(run, "what another role removes", beyond(asService, observe(s.holding(append(serviceRoles, pick(run, names...))...), data)), nil)
	})
}
