package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestTheBuiltInRoles(t *testing.T) {
	t.Parallel()
	s := start(t)
	before := s.state()
	s.TestRoles(t, os.DirFS("../rolesdata"))
	equal(t, "the state", s.state(), before)
}

func TestWhatInitWritesPassesItsOwnTest(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	config := must(sandbox.LoadConfig(must(sandbox.Init(folder))[0]))
	start(t, sandboxtest.WithConfig(config), sandboxtest.WithStrict()).TestRoles(t, os.DirFS(folder+"/tests"))
}

func TestARoleTestCannotPassBecauseOfATypo(t *testing.T) {
	t.Parallel()
	server := must(sandbox.New(sandbox.Config{Offline: true, Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}))
	outcome := func(text string) string {
		report, err := server.TestRoles(t.Context(), []*userfile.File{userfile.Read("f", strings.NewReader(text), 1<<20)})
		if err != nil {
			return "does not load: " + err.Error()
		}
		return fmt.Sprint(report.Results[0].Failures)
	}
	const patch = "{call: PATCH /claims/cc:101, body: {data: {attributes: %s}}}"
	for expectation, want := range map[string]string{
		"deny: [GET /claims/cc:103, {call: GET /claims/cc:103, reason: not_found}, get /claim/v1/claims/cc:101/notes]": "[]",
		"deny: " + fmt.Sprintf(patch, "{faultRating: null}"):                                                           "[]",
		"deny: {call: POST /claims, body: {data: {attributes: {lossType: null}}}}":                                     "[]",
		"deny: [{call: DELETE /claims, reason: operation_not_allowed}]":                                                "[]",
		"allow: [GET /claims/cc:103]":                                                                                  "f:3: GET /claims/cc:103 is denied, and should be allowed\n    no: 404",
		"deny: [GET /claims]":                                                                                          "is allowed, and should be denied",
		"deny: [{call: GET /claims/cc:103, reason: endpoint_not_allowed}]":                                             "is denied with resource_not_accessible",
		"deny: [GET /claim/v1/claims/cc:101/check-set]":                                                                "/claim/v1/claims/*/check-sets",
		"deny: [GET /claims/cc:101/check-set]":                                                                         "/claim/v1/claims/*/check-sets",
		"deny: [DELETE /documents/cc:2011]":                                                                            `there is no Document "cc:2011"; did you mean "cc:201"?`,
		"deny: [{call: GET /claims/cc:1/notes, reason: endpoint_not_allowed}]":                                         `there is no Claim "cc:1"`,
		"deny: [DELETE /claims/cc:101]":                                                                                "This path does not support DELETE",
		"deny: [GET /claims?sort=fault]":                                                                               "Claim has no attribute",
		"deny: " + fmt.Sprintf(patch, "{faultRatin: null}"):                                                            `did you mean "faultRating"?`,
		"deny: " + fmt.Sprintf(patch, "{reporter: {id: nobody}}"):                                                      "does not name any ClaimContact",
		"deny: {call: POST /composite, body: {selections: [{uri: /notes/cc:5}]}}":                                      `selections[0]: there is no Note "cc:5"`,
		"neverSees: {Claim: [faultRatin]}":                                                                             `did you mean "faultRating"?`,
		"neverSees: {Claims: [id]}":                                                                                    `did you mean "Claim"?`,
		"neverSees: {Claim: id}":                                                                                       "Claim.id is seen, and should not be: Insured.role.yaml:",
		"sees: {Claim: faultRating}":                                                                                   "is not seen",
		"neverSees: {Claim: []}":                                                                                       "does not load: f:3:",
		"deny: []":                                                                                                     "does not load: f:2: this test has no expectation",
		"denies: [GET /claims]":                                                                                        `does not load: f:3: unknown key "denies"`,
		"allow: [/claims]":                                                                                             "does not load: f:3: a call must be a method and a path",
		"allow: [{call: GET /claims, reason: x}]":                                                                      `does not load: f:3: unknown key "reason"`,
	} {
		got := outcome("tests:\n- as: {user: ray}\n  " + expectation)
		if !strings.Contains(got, want) || want == "[]" && got != want {
			t.Errorf("%s returns %s, want %s", expectation, got, want)
		}
	}
	for as, want := range map[string]string{
		"{roles: [Vendr]}": `did you mean "Vendor"?`, "{user: rey}": `did you mean "ray"?`, "{client: acme_portal, context: rey}": `did you mean "ray"?`,
		"{client: acme_fullaccess, context: ray}": "because this caller fails authentication", "{user: ray, client: a}": "does not load", "{}": "does not load",
		"{roles: [acme_fullaccess], context: ray}": "[]", "{anonymous: true}": "[]",
	} {
		contains(t, outcome("tests: [{as: "+as+", deny: GET /claims/cc:103}]"), want)
	}
	contains(t, outcome("tests: []"), "does not load: f:1: this file has no expectation")
}

func TestARoleTestNamesTheEntriesThatNoAllowUsed(t *testing.T) {
	t.Parallel()
	roles := folderOf(t, map[string]string{"r": getting("/claims", "/claims/*", "/claims/*/notes", "/claims/*/contacts"), "untested": getting("/claims")})
	server := must(sandbox.New(sandbox.Config{Offline: true, RolesFS: os.DirFS(roles), Hub: sandbox.Hub{SigningKey: hubKeyPEM()}}))
	text := "tests: [{as: {roles: r}, allow: ['GET /claims/cc:101?include=notes'], deny: [POST /claims]}]"
	var unused []string
	for _, entry := range must(server.TestRoles(t.Context(), []*userfile.File{userfile.Read("f", strings.NewReader(text), 1<<20)})).Unused {
		unused = append(unused, entry.Place())
	}
	equal(t, "unused", unused, []string{"r.role.yaml:2", "r.role.yaml:5", "untested.role.yaml:2"})
}
