package e2e

import (
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
)

const allEndpoints = "endpoints: [{endpoint: /**, methods: '*'}]\n"

func TestEndpointPatterns(t *testing.T) {
	t.Parallel()
	paths := []string{"/claims", "/claims/cc:101", "/claims/cc:102", "/claims/cc:101/documents", "/claims/cc:101/documents/cc:201", "/documents/cc:201"}
	for pattern, want := range map[string]string{ // a y for each path that it grants
		"/claims":                  "y-----",
		"/claims/":                 "y-----",
		"/claim/v1/claims":         "y-----",
		"/claims/*":                "-yy---",
		"/claims/cc:101":           "-y----",
		"/claims/cc%3A101":         "-y----",
		"/claims/cc:10":            "------",
		"/claims/cc:*":             "------",
		"/claims/**":               "-yyyy-",
		"/claims/cc:101/**":        "---yy-",
		"/claims/*/documents/*":    "----y-",
		"/common/v1/documents/*":   "-----y",
		"/*/*":                     "-yy--y",
		"/**":                      "yyyyyy",
		"/rest/claim/v1/claims":    "------",
		"claims":                   "------",
		"/policy/v1/policies/*/**": "------",
	} {
		t.Run(pattern, func(t *testing.T) {
			holder := start(t, withRoles(map[string]string{"R": `endpoints: [{endpoint: "` + pattern + `", methods: [get]}]`})).holding("R")
			for i, path := range paths {
				outcome, base := "403 endpoint_not_allowed", "/rest/claim/v1"
				if want[i] == 'y' {
					outcome = "200"
				}
				if strings.HasPrefix(path, "/documents") {
					base = "/rest/common/v1"
				}
				holder.do("GET " + path).is(outcome)
				holder.do("GET " + base + path).is(outcome)
			}
		})
	}
}

func TestRolesAddUp(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Reader": "endpoints: [{endpoint: /claims/*, methods: [GET]}]\naccessibleFields: {Claim: {view: id}}",
		"Writer": "endpoints: [{endpoint: /claims/*, methods: [PATCH]}]",
		"Fields": "accessibleFields: {Claim: {view: [state], edit: [description]}}",
	}))
	const read, change, text = "GET /claims/cc:101", "PATCH /claims/cc:101", `{"description":"x"}`
	s.holding().do(read).is("403 endpoint_not_allowed").says("GET /claim/v1/claims/*")
	s.holding("Fields").do(read).is("403 endpoint_not_allowed")
	s.holding("Reader", "Fields").do(change, text).is("403 operation_not_allowed")
	s.holding("Reader", "Writer").do(change, text).is("403 field_not_editable")
	changed := s.holding("Reader", "Writer", "Fields").do(change, text).is("200")
	equal(t, "attributes", changed.keys("data.attributes"), []string{"id", "state"})
	equal(t, "the link's methods", changed.text("data.links.self.methods"), "[get patch]")
	equal(t, "a reader's methods", s.holding("Reader").do(read).text("data.links.self.methods"), "[get]")
}

func TestViewableFields(t *testing.T) {
	t.Parallel()
	const public = "assignedUser assignmentStatus claimNumber createTime createUser description id insured lossCause lossDate lossType policyNumber state updateTime updateUser"
	for fields, want := range map[string]string{
		``:                                      "",
		`{Claim: {edit: "*"}}`:                  "",
		`{Document: {view: "*"}}`:               "",
		`{Claim: {view: [id, state, unknown]}}`: "id state",
		`{Claim: {view: [ID, insured.id]}}`:     "",
		`{Claim: {view: "*public"}}`:            public,
		`{Claim: {view: "*internal"}}`:          "faultRating",
		`{Claim: {view: "*sensitive"}}`:         "insuredTaxId",
		`{Claim: {view: state}, "*": {view: [id, "*internal"]}}`: "faultRating id state",
	} {
		t.Run(fields, func(t *testing.T) {
			holder := start(t, withRoles(map[string]string{"R": allEndpoints + "accessibleFields: " + fields})).holding("R")
			for call, path := range map[string]string{
				"GET /claims/cc:101": "data.attributes", "GET /claims/cc:101?fields=*all": "data.attributes",
				"GET /claims": "data.0.attributes", "POST /claims/cc:101/assign": "data.attributes",
			} {
				equal(t, call, strings.Join(holder.do(call).is("200").keys(path), " "), want)
			}
		})
	}
}

func TestAHiddenFieldIsNotRevealedIndirectly(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"NoIDs":    allEndpoints + `accessibleFields: {Claim: {view: state, edit: "*"}, Document: {view: [name, claim]}}`,
		"ChildIDs": allEndpoints + `accessibleFields: {Document: {view: id}}`,
	}))
	billing, noIDs := s.service(billingApp), s.holding("NoIDs")
	equal(t, "named", billing.do("GET /claims/cc:101?fields=id,description").is("200").keys("data.attributes"), []string{"id"})
	billing.do("GET /claims?filter=description:cn:Hail").is("403 field_not_viewable").says("description")
	billing.do("GET /claims?sort=id,-faultRating").is("403 field_not_viewable").says("faultRating")
	billing.with("GW-UnknownQueryParamHandling", "ignore").do("GET /claims?sort=description").is("403 field_not_viewable")

	lacks(t, noIDs.do("GET /claims?include=documents").is("200").body, `claims/cc:`, "cc:201", "000-00-")
	lacks(t, s.holding("ChildIDs").do("GET /claims?include=documents").is("200").body, "cc:101")
	equal(t, "a file that is not viewable", noIDs.do("GET /documents/cc:201/content").is("200").keys("data.attributes"), nil)
	right, wrong := noIDs.do("PATCH /claims/cc:101", `{"policyNumber":"PA-1001"}`), noIDs.do("PATCH /claims/cc:101", `{"policyNumber":"HO-2002"}`)
	equal(t, "a right guess at a create-only field", right.is("400 bad_input").body, wrong.body)
	lacks(t, noIDs.do("PATCH /claims/cc:106", `{"lossDate":"2030-01-01"}`).is("400 bad_input").body, "CP-4004", "2025")
}

func TestEditableFields(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"R": allEndpoints + `accessibleFields: {"*": {view: "*"}, Claim: {edit: description}, Document: {edit: [name, status, type]}}`,
	}))
	holder, before := s.holding("R"), s.state()
	r := holder.do("PATCH /claims/cc:101", `{"description":"x","lossCause":{"code":"fire"},"faultRating":null}`).is("403 field_not_editable")
	equal(t, "the fields named", r.says("faultRating, lossCause").each("details", "properties.field"), []string{"faultRating", "lossCause"})
	holder.with("GW-UnknownPropertyHandling", "ignore").do("PATCH /claims/cc:101", `{"lossCause":null}`).is("403 field_not_editable")
	holder.do("PATCH /documents/cc:201", `{"contents":"eA=="}`).is("403 field_not_editable").says("contents")
	holder.upload("POST /documents", metadataPart(letter), contentPart("x")).is("403 field_not_editable").says("contents")
	equal(t, "the state after refusals", s.state(), before)

	holder.do("PATCH /claims/cc:101", `{"description":"x"}`).is("200").has("description", "x")
	holder.do("POST /claims/cc:101/assign", `{"userId":"abe"}`).is("200") // arguments are not fields
}

func TestSpecialPermissions(t *testing.T) {
	t.Parallel()
	s := start(t)
	ann, sam := s.user("ann"), s.user("sam")
	ann.do("GET /claims/cc:101").has("insuredTaxId", "***-**-6789")
	ann.do("GET /claims?filter=insuredTaxId:sw:900").is("403 field_not_viewable").says("restunmasktaxid")
	ann.do("GET /claims?sort=insuredTaxId").is("403 field_not_viewable")
	sam.do("PATCH /claims/cc:106", `{"insuredTaxId":"900-33-1111"}`).is("200").has("insuredTaxId", "900-33-1111")
	sam.do("PATCH /claims/cc:106", `{"insuredTaxId":"***-**-1111"}`).is("400 bad_input").says("masked")
	sam.do("GET /claims?filter=insuredTaxId:sw:900").lists("106")

	const automated = `{"activityPattern":"automated_review"}`
	ann.do("POST /claims/cc:101/activities", automated).is("403 permission_missing").says("restcreateautomatedactivity")
	s.service(fullAccess).do("POST /claims/cc:101/activities", automated).is("201")
}

func TestOwnRolesReplaceBuiltInOnes(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		documentManager:   "endpoints: [{endpoint: /activities, methods: GET}]",
		"Unauthenticated": allEndpoints + `accessibleFields: {"*": {view: "*", edit: "*"}}`,
	}))
	s.service(documentManager).do("GET /documents").is("403 endpoint_not_allowed")
	s.service(documentManager).do("GET /activities").is("200")
	s.service(billingApp).do("GET /claims").is("200")

	// Its role allows everything, and its strategy still gives access to nothing.
	s.anonymous().do("GET /claims").lists("").logs("sessionUser", "uauser", "user", "")
	s.anonymous().do("GET /claims/cc:101").is("404 not_found")
	s.anonymous().do("POST /documents", letter).is("400 bad_input")
}

func TestWithoutSamples(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{"Mine": allEndpoints}), func(c *sandbox.Config) { c.NoSamples = true })
	s.basic(fullAccess, secret).form(tokenCall, grant).is("401 invalid_client")
	s.basic("ann", secret).do("GET /claims").is("401 credentials_invalid")
	s.holding(fullAccess).do("GET /claims").is("403 endpoint_not_allowed")
	s.holding("Mine").do("GET /claims").lists("").logs("sessionUser", "serviceuser")
	s.anonymous().do("GET /rest/apis").is("200").logs("sessionUser", "uauser", "ignored", "<nil>")
}
