package e2e

import (
	"strconv"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// The expected sets are written out from the sample data and roles, and not computed.
func TestPersonaByRoute(t *testing.T) {
	t.Parallel()
	s := start(t)
	calls := []string{
		"GET /claims", "GET /documents", "GET /activities", "GET /claims/cc:101/documents", "GET /claims/cc:101/service-requests",
		"GET /claims/cc:101/activities", "GET /claims/cc:101/check-sets", "GET /claims/cc:105", "GET /documents/cc:202/content",
		"PATCH /claims/cc:101", "POST /claims/cc:101/documents", "POST /claims/cc:101/close", "DELETE /documents/cc:205",
	}
	bodies := map[string]string{"PATCH /claims/cc:101": `{"description":"x"}`, "POST /claims/cc:101/documents": letter}
	const claims, documents = "101 102 103 104 105 106 107", "201 202 203 204 205"
	for name, test := range map[string]struct {
		from caller
		want string
	}{
		"full access":      {s.service(fullAccess), claims + "|" + documents + "|401 402|201 202|301 302|401||=200|=200|=200|=201|=200|=204"},
		"su":               {s.user("su"), claims + "|" + documents + "|401 402|201 202|301 302|401||=200|=200|=200|=201|=200|=204"},
		"document manager": {s.service(documentManager), "=403|" + documents + "|=403|=403|=403|=403|=403|=403|=403|=403|=403|=403|=403"},
		"billing app":      {s.service(billingApp), claims + "|=403|=403|=403|=403|=403||=200|=403|=403|=403|=403|=403"},
		"adjuster ann":     {s.user("ann"), "101 103 107|201 202 203|401|201 202|301 302|401||=404|=200|=200|=201|=200|=404"},
		"adjuster abe":     {s.user("abe"), "102 104 105|204|402|=404|=404|=404|=404|=200|=404|=404|=404|=404|=404"},
		"supervisor":       {s.user("sam"), "106||402|=404|=404|=404|=404|=404|=404|=404|=404|=404|=404"},
		"underwriter":      {s.user("uma"), "101 102 103 104|201 202 203|=403|201 202|=403|=403|=403|=404|=200|=403|=403|=403|=403"},
		"mapped service":   {s.service(reporting), "101 102 103 104|201 202 203|=403|201 202|=403|=403|=403|=404|=200|=403|=403|=403|=403"},
		"policyholder":     {s.user("ray"), "101 102|201|=403|201|=403|=403|=403|=404|=404|=200|=201|=403|=403"},
		"portal for ray":   {s.service(portal).onBehalfOf(rayContext), "101 102|201|=403|201|=403|=403|=403|=404|=404|=200|=201|=403|=403"},
		"portal for ann":   {s.service(portal).onBehalfOf(internalContext("ann")), "101 103 107|201 202 203|=403|201 202|=403|=403||=404|=200|=200|=201|=403|=403"},
		"producer":         {s.user("pat"), "101 102 105 107|=403|=403|=403|=403|=403|=403|=200|=403|=403|=403|=403|=403"},
		"vendor":           {s.user("vic"), "101 104|=403|=403|201|301|=403|=403|=404|=403|=403|=403|=403|=403"},
		"account holder":   {s.external("accountNumbers", []string{"A-100", "A-400"}), "101 102 103 104 106|201 203|401|201|301 302|401||=404|=404|=200|=201|=200|=404"},
		"insured contact":  {s.external("contactAuthorizationIds", []string{"ab:3"}), "105 107|204|402|=404|=404|=404|=404|=200|=404|=404|=404|=404|=404"},
		"no strategy":      {s.service(fullAccess, "scp.pc."+fullAccess), "|||=404|=404|=404|=404|=404|=404|=404|=404|=404|=404"},
		"unauthenticated":  {s.anonymous(), "=401|=401|=401|=401|=401|=401|=401|=401|=401|=401|=401|=401|=401"},
	} {
		t.Run(name, func(t *testing.T) {
			wanted := strings.Split(test.want, "|") // a page's ids, or = and a status
			equal(t, "cells", len(wanted), len(calls))
			for i, call := range calls {
				r := test.from.in(t).with("GW-DoNotCommit", "true").do(call, bodies[call])
				if status, isStatus := strings.CutPrefix(wanted[i], "="); isStatus {
					equal(t, call, strconv.Itoa(r.status), status)
				} else {
					r.lists(wanted[i])
				}
			}
		})
	}
}

func TestAnIDIsComparedWholeAndLiterally(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.external("policyNumbers", []string{"PA-100", "PA-10011", "pa-1001", " PA-1001", "PA-*", "*", "%", "PA-1001,HO-2002", "A-100"}).do("GET /claims").lists("")
	s.external("policyNumbers", []string{"PA-3003", "PA-1001", "PA-3003"}).do("GET /claims").lists("101 102 105 107")
	s.external("producerCodes", "P-9").do("GET /claims").lists("103 104")
	s.external("gwabuid", "ab:1").do("GET /claims").lists("")
}

func TestAHiddenRecordLooksLikeAMissingOne(t *testing.T) {
	t.Parallel()
	s := start(t)
	hiddenSet := s.service(fullAccess).do("POST /claims/cc:105/check-sets", payment("1.00")).is("201").attr("id")
	hiddenRequest := s.service(fullAccess).do("POST /claims/cc:105/service-requests", `{"kind":{"code":"unmanaged"},"specialist":{"id":"ab:9"}}`).is("201").attr("id")
	holder, before := s.external("policyNumbers", "PA-1001").with("X-Correlation-ID", "same"), s.state()
	withClaim := letter[:len(letter)-1] + `,"claim":{"id":"?"}}`
	for _, test := range []struct{ call, body, hidden string }{
		{"GET /claims/?", "", "cc:105"}, {"HEAD /claims/?", "", "cc:105"}, {"PATCH /claims/?", `{}`, "cc:105"},
		{"POST /claims/?/submit", "", "cc:107"}, {"POST /claims/?/cancel", "", "cc:107"}, {"POST /claims/?/assign", "", "cc:105"},
		{"POST /claims/?/close", "", "cc:105"}, {"POST /claims/?/reopen", "", "cc:105"},
		{"GET /claims/?/documents", "", "cc:105"}, {"POST /claims/?/documents", letter, "cc:105"}, {"GET /claims/?/activities", "", "cc:105"},
		{"GET /claims/?/service-requests", "", "cc:105"}, {"POST /claims/?/check-sets", payment("1.00"), "cc:105"},
		{"GET /claims/?/documents/cc:201", "", "cc:105"},
		{"GET /documents/?", "", "cc:204"}, {"GET /documents/?/content", "", "cc:204"}, {"DELETE /documents/?", "", "cc:204"},
		{"GET /documents/?", "", "cc:205"}, {"PATCH /documents/?", `{"securityType":null}`, "cc:202"},
		{"GET /claims/cc:101/documents/?/content", "", "cc:202"}, {"DELETE /claims/cc:101/documents/?", "", "cc:204"},
		{"GET /claims/cc:101/check-sets/?", "", hiddenSet}, {"GET /claims/cc:101/service-requests/?", "", hiddenRequest},
		{"GET /activities/?", "", "cc:402"}, {"POST /activities/?/complete", "", "cc:402"}, {"POST /activities/?/assign", "", "cc:402"},
		{"POST /activities/?/approve", "", "cc:402"}, {"POST /activities/?/reject", "", "cc:402"},
		{"POST /documents", withClaim, "cc:105"}, {"POST /claims", `{"policyNumber":"?","lossDate":"1999-01-01"}`, "CP-4004"},
	} {
		try := func(id string) (*reply, sandboxtest.Call) {
			r := holder.with("GW-Checksum", "stale").do(strings.Replace(test.call, "?", id, 1), strings.Replace(test.body, "?", id, 1))
			r.header.Del("Date")
			calls := s.Calls()
			return r, calls[len(calls)-1]
		}
		hidden, hiddenCall := try(test.hidden)
		missing, missingCall := try("cc:999")
		equal(t, test.call, []any{hidden.status, hidden.header, hidden.body}, []any{missing.status, missing.header, missing.body})
		equal(t, test.call+": the log's reasons", []string{hiddenCall.Reason, missingCall.Reason}, []string{"resource_not_accessible", missing.reason()})
	}
	equal(t, "an accessible child under the wrong parent",
		holder.do("GET /claims/cc:102/documents/cc:201").is("404 not_found").body, holder.do("GET /claims/cc:102/documents/cc:999").body)
	equal(t, "the state after refusals", s.state(), before)
}

func TestWhoMayOpenAClaim(t *testing.T) {
	t.Parallel()
	s := start(t)
	on := func(policy string) string { return `{"policyNumber":"` + policy + `","lossDate":"2025-06-01"}` }
	s.service(fullAccess).do("POST /claims", on("PA-3003")).is("201").has("assignedUser", "")
	draft := s.user("abe").do("POST /claims", on("PA-1001")).is("201").has("assignedUser.id", "abe", "createUser.id", "abe").attr("id")
	s.user("abe").do("GET /claims/" + draft).is("200")
	s.user("ray").do("POST /claims", on("PA-1001")).is("201").has("createUser.id", "default_data:extuser")
	s.user("ray").do("POST /claims", on("HO-2002")).is("400 bad_input")
	s.external("accountNumbers", "A-100").do("POST /claims", on("HO-2002")).is("201")
	s.service(fullAccess, "scp.pc."+fullAccess).do("POST /claims", on("PA-1001")).is("400 bad_input")

	vendor := s.external("gwabuid", "ab:900")
	vendor.do("POST /claims", on("PA-1001")).is("403 resource_read_only")
	vendor.do("DELETE /documents/cc:201").is("403 resource_read_only")
	vendor.do("PATCH /claims/cc:103", `{}`).is("404 not_found")
	vendor.do("GET /claims/cc:101/service-requests/cc:302").is("404 not_found")
	equal(t, "a vendor's methods", vendor.do("GET /claims/cc:101").text("data.links.self.methods"), "[get]")

	s.user("ann").do("POST /documents", letter).is("400 bad_input").says("claim is required")
	s.user("su").do("POST /documents", letter).is("201")
}

func TestAccessFollowsTheDataImmediately(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, ann, abe, ray, vic := s.service(fullAccess), s.user("ann"), s.user("abe"), s.user("ray"), s.user("vic")
	ann.do("POST /claims/cc:101/assign", `{"userId":"abe"}`).is("200").has("assignedUser.id", "abe")
	ann.do("GET /claims").lists("103 107")
	ann.do("GET /documents").lists("203")
	ann.do("GET /activities").lists("401") // she still owns it
	abe.do("GET /documents").lists("201 202 204")

	service.do("POST /claims/cc:105/service-requests", `{"kind":{"code":"quoteonly"},"specialist":{"id":"ab:900"}}`).is("201").has("progress.code", "requested")
	vic.do("GET /claims").lists("101 104 105")
	vic.do("GET /claims/cc:105/documents").lists("204")

	service.do("PATCH /documents/cc:201", `{"securityType":{"code":"sensitive"}}`).is("200")
	ray.do("GET /documents").lists("")
}
