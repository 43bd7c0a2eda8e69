package e2e

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
	"github.com/cloudapi/cloudapi/session"
)

// withUnrestrictedUsers adds root, who can access every record, and bare, who has no permission. The client mapped acts as root.
func withUnrestrictedUsers(c *sandbox.Config) {
	c.Users = append(c.Users,
		sandbox.User{Username: "root", Password: secret, Unrestricted: true, Permissions: []string{"ignoreacl", "paycreate"}},
		sandbox.User{Username: "bare", Unrestricted: true})
	c.Clients = append(c.Clients, sandbox.Client{ID: "mapped", Secret: secret, ServiceAccount: "root"})
}

func TestAnUnrestrictedUserNeedsNoRole(t *testing.T) {
	t.Parallel()
	s := start(t, withUnrestrictedUsers)
	for _, root := range []caller{s.user("root"), s.basic("root", secret), s.service("mapped")} {
		root.do("GET /claims?sort=faultRating").is("200")
		root.do("PATCH /claims/cc:101", `{"description":"x"}`).is("200").has("description", "x", "updateUser.id", "root")
		root.do("GET /claims/cc:101?include=contacts").is("200").shows(`"included"`, `"patch"`)
		root.composite(nil, selection("/claims/cc:101/notes")).is("200").shows(`"count"`)
		root.do("DELETE /documents").is("405 method_not_allowed")
	}
}

func TestUnrestrictedGivesNothingElse(t *testing.T) {
	t.Parallel()
	s := start(t, withUnrestrictedUsers)
	s.user("bare").do("GET /claims").is("200").lists("")
	equal(t, "another user's claim", s.user("bare").do("GET /claims/cc:101").status, 404)

	root := s.user("root")
	whole := s.user("su").do("GET /claims/cc:101").attr("insuredTaxId")
	masked := root.do("GET /claims/cc:101").attr("insuredTaxId")
	equal(t, "the tax ID is masked: "+masked, masked != "" && masked != whole, true)
	root.do("GET /claims?sort=insuredTaxId").is("403 field_not_viewable")
	root.do("POST /claims/cc:101/activities", `{"activityPattern":"automated_review"}`).is("403 permission_missing")
	root.do("POST /claims/cc:101/check-sets", payment("1.00")).is("201").shows("unapproved")

	s.user("su").do("POST /claims/cc:101/assign", `{"userId":"bare"}`).is("200")
	s.user("bare").do("POST /claims/cc:101/check-sets", payment("1.00")).is("403 permission_missing")
}

func TestAnUnrestrictedUserPassesEveryLevelAndKeepsTheRulesOfAField(t *testing.T) {
	t.Parallel()
	const nested = `"vault":{"type":"object","properties":{"code":{"type":"string","x-gw-securityLevel":"special"}}},`
	const ruled = `"bank":` + bankRef + `,"pin":{"type":"string","writeOnly":true},"serial":{"type":"string","readOnly":true},` +
		`"maker":{"type":"string","x-gw-createOnly":true}`
	s := start(t, withUnrestrictedUsers, definitionsOf(potAPI(potWith(nested+ruled))))
	root := s.user("root")
	pot := root.made("/rest/pot/v1/pots", `{"vault":{"code":"c1"},"bank":`+bankValue+`,"pin":"pin-1","maker":"m"}`)
	read := root.do("GET "+pot).is("200").has("vault.code", "c1", "bank.iban", "DE89")
	lacks(t, read.body, "pin-1", "900-11")
	root.do("PATCH "+pot, `{"vault":{"code":"c2"}}`).is("200").has("vault.code", "c2")
	root.do("PATCH "+pot, `{"serial":"s"}`).is("400 bad_input")
	root.do("PATCH "+pot, `{"maker":"other"}`).is("400 bad_input")
}

func TestTheSampleSuperUserIsUnrestrictedAndAUsersOwnIsNot(t *testing.T) {
	inBothForms(t, func(_ *testing.T, s *server, _ caller) {
		_, kite := s.user("su").madeKite(plainKite)
		s.user("su").do("GET "+kite).is("200").has("tag", "k")
		s.service(fullAccess).do("GET " + kite).is("403 endpoint_not_allowed")
	})
	own := startTenant(t, swagger(), func(c *sandbox.Config) {
		c.Users = []sandbox.User{{Username: "su", Roles: []string{fullAccess}}}
	})
	own.user("su").do("GET " + kites + "/hangars").is("403 endpoint_not_allowed")
	own.service("acme_portal").onBehalfOf(internalContext("su")).do("GET /claims").is("403 user_context_not_allowed")
}

func TestOtherCallersGainNothingFromAnUnrestrictedUser(t *testing.T) {
	t.Parallel()
	s := start(t, withUnrestrictedUsers, func(c *sandbox.Config) {
		c.ProxyUsers = session.ProxyUsers{Service: "root", External: "root", Unauthenticated: "root", Default: "root"}
	})
	s.service("acme_externaldocumentmanager").do("GET /claims").is("403 endpoint_not_allowed")
	s.user("ray").do("GET /claims?sort=faultRating").is("403 field_not_viewable")
	s.anonymous().do("GET /claims").is("401 credentials_missing")
	namesake := object{"sub": "root", "scp": "pc_policyNumbers", "pc_policyNumbers": "PA-1001"}
	s.claiming(namesake).do("GET /claims").is("403 endpoint_not_allowed")
	for _, context := range []string{internalContext("root"), asJSON(namesake)} {
		s.service("acme_portal").onBehalfOf(context).do("GET /claims").is("403 user_context_not_allowed").says("unrestricted user root")
	}
}

func TestAnUnrestrictedUsersRolesCauseNoLeniencyAndNoHint(t *testing.T) {
	t.Parallel()
	s := start(t, spellingRoles(), refusingOnly("short_pattern"), func(c *sandbox.Config) {
		c.Users = []sandbox.User{{Username: "root", Unrestricted: true, Roles: []string{"Short", "OtherClaim"}, Permissions: []string{"ignoreacl"}}}
	})
	const claim = "/rest/claim/v1/claims/cc:101"
	s.user("root").do("GET " + claim + "?include=contacts").is("200")
	equal(t, "leniencies", s.lastLeniencies(), "")
	why := s.Explain(sandboxtest.ExplainRequest{User: "root", Method: "GET", Path: claim})
	contains(t, asJSON(why), "root is an unrestricted user", "passes the endpoint and field checks")
	lacks(t, asJSON(why), ".role.yaml")
}

func TestLearnModeRelaxesNothingForAnUnrestrictedUser(t *testing.T) {
	t.Parallel()
	s := start(t, withUnrestrictedUsers, func(c *sandbox.Config) { c.Learn = true })
	read := s.service("mapped").do("GET /claims/cc:101?fields=id,faultRating").is("200")
	lacks(t, asJSON(read.logLine()), "would be")
	contains(t, s.SuggestRole("mapped"), "/claim/v1/claims/*", "faultRating")
}

func TestTheConsolesGridShowsAnUnrestrictedUser(t *testing.T) {
	t.Parallel()
	grid := start(t, withUnrestrictedUsers).anonymous().do("GET /sandbox/access?type=Claim").is("200")
	column := slices.Index(grid.each("personas", "user"), "bare")
	if column < 0 {
		t.Fatal("the user has no column")
	}
	at := asJSON(column)
	equal(t, "description", grid.text("personas."+at+".description"), "internal: unrestricted")
	equal(t, "endpoints", slices.Compact(grid.each("endpoints", "statuses."+at)), []string{"0"})
	equal(t, "claims", slices.Compact(grid.each("claims", "statuses."+at)), []string{"404"})
	for _, right := range []string{"view", "edit"} {
		equal(t, right, slices.Compact(grid.each("fields", "cells."+at+"."+right)), []string{"the user's unrestricted setting"})
	}
}

func TestRolesDiffReportsOnlyPermissionsForAnUnrestrictedUser(t *testing.T) {
	t.Parallel()
	config := sandbox.Config{
		Users:   []sandbox.User{{Username: "root", Unrestricted: true, Roles: []string{"r"}}, {Username: "plain", Roles: []string{"r"}}},
		Clients: []sandbox.Client{{ID: "mapped", Secret: secret, ServiceAccount: "root"}},
	}
	narrow := map[string]string{"r": getting("/documents")}
	broad := map[string]string{"r": getting("/documents", "/claims/**", "/unknown/v1/x") +
		`accessibleFields: {Claim: {view: [id, unknown], edit: "*public"}, "*": {view: "*"}}` + "\npermissions: [restunmasktaxid]"}
	for way, changes := range map[string][]string{"gained": changesOf(t, config, narrow, broad), "lost": changesOf(t, config, broad, narrow)} {
		contains(t, strings.Join(changes, "\n"), "plain "+way+" endpoint GET /claims/**", "plain "+way+" view *.*")
		ofUnrestricted := slices.DeleteFunc(changes, func(change string) bool {
			return !strings.HasPrefix(change, "root ") && !strings.HasPrefix(change, "mapped ")
		})
		equal(t, way, ofUnrestricted, []string{"mapped " + way + " permission restunmasktaxid", "root " + way + " permission restunmasktaxid"})
	}
}

func TestAnUnrestrictedUserOnLoadedRoutesAgreesWithTheNaiveModel(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(run *rapid.T) {
		levels, definition := drawWideAPI(run)
		data, file := drawData(run)
		s := start(propertyTB{t, run}, definitionsOf(definition), sandboxtest.WithData(withLoadedRecords(file, data)), wideEffects(), func(c *sandbox.Config) {
			c.Users = []sandbox.User{{Username: "u0", Unrestricted: true}, {Username: "u1"}}
		})
		user := s.user("u0").with("GW-DoNotCommit", "true")
		model := modelCaller{parties: [][]modelRole{{unrestrictedRole}}, strategy: "username", ids: []string{"u0"}}
		for _, p := range model.probesOfLoaded(data, levels) {
			r := user.do(p.call, p.attributes)
			equal(run, p.call+" "+p.attributes+": "+r.body, p.succeeded(r), p.able)
		}
	})
}
