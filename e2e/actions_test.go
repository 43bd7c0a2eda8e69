package e2e

import (
	"testing"

	"github.com/shopspring/decimal"
)

func TestClaimLife(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	service.do("POST /claims", `{"policyNumber":"none","lossDate":"2025-06-01"}`).is("400 bad_input").says("no policy")
	for date, want := range map[string]string{"2023-12-31T23:59:59Z": "400 bad_input", "2024-01-01": "201", "2025-01-01": "400 bad_input"} {
		service.with("GW-DoNotCommit", "true").do("POST /claims", `{"policyNumber":"CP-4004","lossDate":"`+date+`"}`).is(want)
	}

	draft := service.do("POST /claims", `{"policyNumber":"PA-1001","lossDate":"2025-06-01"}`).is("201").
		has("state.code", "draft", "insured.displayName", "Ray Insured", "claimNumber", "999-99-000008")
	claim := "/claims/" + draft.attr("id")
	service.do("PATCH "+claim, `{"policyNumber":"HO-2002"}`).is("400 bad_input").says("policyNumber cannot change")
	service.do("PATCH "+claim, `{"policyNumber":"PA-1001"}`).is("200")
	service.do("POST " + claim + "/close").is("400 bad_input")
	s.user("su").do("POST "+claim+"/submit").is("200").has("state.code", "open", "claimNumber", "000-00-000009", "assignedUser.id", "ann", "updateUser.id", "su")
	for _, action := range []string{"/submit", "/cancel", "/reopen"} {
		service.do("POST " + claim + action).is("400 bad_input").says("state")
	}
	service.do("POST "+claim+"/close", `{"cause":"x"}`).is("400 bad_input")
	if service.do("POST "+claim+"/close").is("200").has("state.code", "closed").attr("closeDate") == "" {
		t.Error("a closed claim has no closeDate")
	}
	service.send("POST "+claim+"/assign", `{"userId":"abe"}`).is("400 bad_input").says(`{"data":{"attributes":`)
	service.send("POST "+claim+"/reopen", `{}`).is("200").has("state.code", "open", "closeDate", "")
}

func TestCancelErasesADraftWithItsChildren(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, before := s.service(fullAccess), s.state()
	claim := "/claims/" + service.do("POST /claims", `{"policyNumber":"PA-1001","lossDate":"2025-06-01"}`).attr("id")
	service.do("POST "+claim+"/documents", letter[:len(letter)-1]+`,"securityType":{"code":"sensitive"}}`).is("201")
	service.do("POST "+claim+"/activities", `{"activityPattern":"legal_review"}`).is("201").has("assignedUser", "")
	s.user("ray").do("POST " + claim + "/cancel").is("204")
	service.do("GET /activities").lists("401 402")
	equal(t, "the state", s.state(), before)
}

func TestAssigningAClaim(t *testing.T) {
	t.Parallel()
	service := start(t).service(fullAccess).with("GW-DoNotCommit", "true")
	for arguments, owner := range map[string]string{
		`{"autoAssign":true}`: "ann", `{"groupId":"any"}`: "ann", `{"groupId":"any","userId":"sam"}`: "sam", `{"userId":"uma"}`: "uma",
	} {
		service.do("POST /claims/cc:104/assign", arguments).is("200").has("assignedUser.id", owner)
	}
	for _, arguments := range []string{`{"userId":"nobody"}`, `{"autoAssign":true,"userId":"sam"}`, `{"claimOwner":true}`, `{"autoAssign":false}`, `{"userId":""}`} {
		service.do("POST /claims/cc:104/assign", arguments).is("400 bad_input")
	}
}

func TestActivities(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, su := s.service(fullAccess), s.user("su")
	service.do("POST /claims/cc:104/activities", `{"activityPattern":"unknown"}`).is("400 bad_input").says("general_reminder")
	created := service.do("POST /claims/cc:104/activities", `{"activityPattern":"general_reminder","priority":{"code":"high"}}`).is("201").
		has("assignedUser.id", "abe", "status.code", "open", "claim.id", "cc:104")
	activity := "/activities/" + created.attr("id")
	equal(t, "Location", created.header.Get("Location"), "/common/v1"+activity)

	service.do("POST "+activity+"/assign").is("403 permission_missing").says("serviceuser", "actown")
	service.do("POST "+activity+"/assign", `{"userId":"uma"}`).is("403 permission_missing").says("uma", "actown")
	su.do("POST "+activity+"/assign").is("200").has("assignedUser.id", "su")
	su.do("POST "+activity+"/assign", `{"claimOwner":true}`).is("200").has("assignedUser.id", "abe")
	su.do("POST " + activity + "/approve").is("400 bad_input")
	service.do("POST "+activity+"/complete").is("200").has("status.code", "complete")
	service.do("POST " + activity + "/complete").is("400 bad_input")
}

func TestAuthorityLimit(t *testing.T) {
	t.Parallel()
	s := start(t)
	const pay = "POST /claims/cc:101/check-sets"
	service, ann, sam := s.service(fullAccess), s.user("ann"), s.user("sam")
	waiting := func() string {
		r := service.do("GET /activities?filter=activityType:eq:approval&filter=status:eq:open")
		equal(t, "waiting approvals", len(r.ids()), 1)
		return "/activities/" + r.text("data.0.attributes.id")
	}

	ann.do(pay, payment("4999.70", "0.10", "0.20")).is("201").
		has("approvalStatus.code", "approved", "checks.0.amount.amount", "5000.00", "checks.0.status.code", "awaitingsubmission", "checks.0.payTo", "Garage")
	over := "/claims/cc:101/check-sets/" + s.service(portal).onBehalfOf(internalContext("ann")).do(pay, payment("0.01")).is("201").
		has("approvalStatus.code", "unapproved", "checks.0.status.code", "pendingapproval", "requestingUser.id", "ann").attr("id")

	approval := waiting()
	service.do("GET "+approval).has("assignedUser.id", "sam", "createUser.id", "ann")
	ann.do("POST "+approval+"/approve").is("403 authority_exceeded").says("ann", "5000.00")
	service.do("POST "+approval+"/approve").is("403 permission_missing").says("serviceuser", "actown")
	service.do("POST " + approval + "/reject").is("403 permission_missing")
	sam.do("POST " + approval + "/complete").is("400 bad_input")
	ann.do("POST /claims/cc:101/close").is("200")
	sam.do("POST " + approval + "/approve").is("400 bad_input").says("open")
	ann.do("POST /claims/cc:101/reopen").is("200")
	sam.do("POST "+approval+"/approve").is("200").has("status.code", "complete")
	sam.do("POST " + approval + "/reject").is("400 bad_input")
	service.do("GET "+over).has("approvalStatus.code", "approved", "updateUser.id", "sam", "createUser.id", "ann")

	huge := service.do(pay, payment("2000000")).is("201").attr("id")
	service.do("GET "+waiting()).has("assignedUser", "")
	ann.do("POST " + waiting() + "/reject").is("200")
	service.do("GET /claims/cc:101/check-sets/"+huge).has("approvalStatus.code", "rejected", "checks.0.status.code", "rejected")
	service.do(pay, payment("4999.99")).has("approvalStatus.code", "approved") // a rejected set does not count
	service.do(pay, payment("0.01")).has("approvalStatus.code", "unapproved")
	ann.do("POST /claims/cc:103/check-sets", payment("5000.00")).has("approvalStatus.code", "approved") // the limit is for each claim
}

func TestWhatAPaymentNeeds(t *testing.T) {
	t.Parallel()
	s := start(t)
	billing := s.service(billingApp)
	s.user("abe").do("POST /claims/cc:104/check-sets", payment("1")).is("403 permission_missing").says("abe", "paycreate")
	s.external("policyNumbers", "PA-1001").do("POST /claims/cc:101/check-sets", payment("1")).is("403 permission_missing").says("extuser")
	billing.do("POST /claims/cc:102/check-sets", payment("1")).is("400 bad_input").says("open")
	for _, attributes := range []string{
		payment(), payment("0"), payment("5", "-1"), payment("1e3"), payment("1.005"), payment("1,000.00"), `{}`,
		`{"primaryCheckToWrite":{"paymentsToWrite":[{"lineItems":[{"transactionAmount":{"amount":1,"currency":"usd"}}]}]}}`,
		`{"primaryCheckToWrite":{"paymentsToWrite":[{"lineItems":[{"transactionAmount":{"amount":"1","currency":"eur"}}]}]}}`,
	} {
		billing.do("POST /claims/cc:101/check-sets", attributes).is("400 bad_input").says("primaryCheckToWrite")
	}
	billing.do("GET /claims/cc:101/check-sets").lists("")
	billing.do("POST /claims/cc:101/check-sets", `{"primaryCheckToWrite":{"payees":[{"x":1}],"paymentMethod":{"code":"check"},"paymentsToWrite":[
		{"reserveLine":{},"lineItems":[{"transactionAmount":{"amount":"1.5","currency":"usd"}}]},
		{"lineItems":[{"transactionAmount":{"amount":"2","currency":"usd"}}]}]}}`).is("201").has("checks.0.amount.amount", "3.50", "primaryCheckToWrite", "")
}

func TestConcurrentPaymentsNeverPassTheLimit(t *testing.T) {
	t.Parallel()
	billing := start(t).service(billingApp)
	counts := together(32, func(int) string {
		return billing.do("POST /claims/cc:101/check-sets", payment("999.99")).is("201").attr("approvalStatus.code")
	})
	equal(t, "outcomes", counts, map[string]int{"approved": 10, "unapproved": 22})
	total := decimal.Zero
	for _, amount := range billing.do("GET /claims/cc:101/check-sets?filter=approvalStatus:eq:approved").each("data", "attributes.checks.0.amount.amount") {
		total = total.Add(decimal.RequireFromString(amount))
	}
	equal(t, "the approved total", total.StringFixed(2), "9999.90")
}
