package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// The tests that count allocations are not parallel.

const (
	postContact  = "post /claims/cc:101/contacts"
	noResponse   = `"includeResponse":false`
	onlyID       = `"parameters":{"fields":"id"}`
	overCostText = "256 MiB of data in memory"
)

func storing(bytes int64) sandboxtest.Option {
	return func(c *sandbox.Config) { c.MaxStoredBytes = bytes }
}

// contactWithRoles takes about 150 bytes of memory for each role.
func contactWithRoles(count int) string {
	return and(person, `"editableRoles":[{}`+strings.Repeat(",{}", count-1)+`]`)
}

// copiesOfRoles creates a contact, and then sends its roles 99 more times in the given call.
func copiesOfRoles(count int, call string) []string {
	original := subrequest(postContact, contactWithRoles(count), keeping("v", "editableRoles", "id", "id"), noResponse)
	copied := subrequest(call, and(person, `"editableRoles":"${v}"`), onlyID, noResponse)
	return append([]string{original}, slices.Repeat([]string{copied}, 99)...)
}

func allocatesAtMost(t *testing.T, limitMiB uint64, work func()) {
	t.Helper()
	if allocated := allocatedMiB(work); allocated > limitMiB {
		t.Errorf("allocated %d MiB, want at most %d", allocated, limitMiB)
	}
}

func TestStorageIsChargedAfterEachPart(t *testing.T) {
	s := start(t, storing(10*miB))
	service := s.service(fullAccess)
	before := s.state()
	large := copiesOfRoles(330_000, postContact)

	allocatesAtMost(t, 200, func() { service.composite(large).is("507 storage_full").says("requests[0]", "10 MiB") })
	allocatesAtMost(t, 200, func() { service.with("GW-DoNotCommit", "true").composite(large).is("507 storage_full") })
	allocatesAtMost(t, 150, func() { service.do("POST /claims/cc:101/contacts", contactWithRoles(330_000)).is("507 storage_full") })
	service.composite(copiesOfRoles(20_000, postContact)).is("507 storage_full").says("requests[3]")

	entries := strings.Join(slices.Repeat([]string{entry(newContact, contactWithRoles(40_000))}, 8), ",")
	service.send("POST /claims", including(lossOn("PA-1001"), "ClaimContact", entries)).is("507 storage_full").says("ClaimContact[1]")

	question := sandboxtest.ExplainRequest{Client: fullAccess, Method: "POST", Path: "/composite"}
	question.Body = compositeOf(copiesOfRoles(100_000, postContact))
	allocatesAtMost(t, 100, func() {
		why := s.Explain(question)
		equal(t, "the dry run", []any{why.Status, why.Allowed, why.ByPart[1].Skipped}, []any{507, false, true})
	})
	equal(t, "the state", s.state(), before)
}

func TestSkippedPropertiesCannotHideStoredMemory(t *testing.T) {
	t.Parallel()
	s := start(t, storing(10*miB))
	service := s.service(fullAccess).with("GW-UnknownPropertyHandling", "ignore")
	// The stored phone keeps room for its 50,000 skipped properties, which is over 7 MiB.
	body := and(person, `"cellPhone":`+objectWithKeys(50_000))
	service.do("POST /claims/cc:101/contacts", body).is("201")
	service.do("POST /claims/cc:101/contacts", body).is("507 storage_full")
}

func objectWithKeys(count int) string {
	members := make([]string, count)
	for i := range members {
		members[i] = fmt.Sprintf(`"k%d":%d`, i, i%10)
	}
	return "{" + strings.Join(members, ",") + "}"
}

func TestTheDataThatPartsHandleIsLimited(t *testing.T) {
	s := start(t)
	service := s.service(fullAccess)
	contact := service.made("/claims/cc:101/contacts", contactWithRoles(330_000))
	rewrites := strings.Join(slices.Repeat([]string{entry("patch "+contact, `{}`)}, 100), ",")
	for name, test := range map[string]struct{ call, body, outcome string }{
		"copies that are stored":      {compositeCall, compositeOf(copiesOfRoles(330_000, postContact)), "400"},
		"copies that replace another": {compositeCall, compositeOf(copiesOfRoles(330_000, "patch /claims/cc:101/contacts/${id}")), "400"},
		"responses that are left out": {compositeCall, compositeOf(slices.Repeat([]string{subrequest("patch "+contact, `{}`, noResponse)}, 100)), "400"},
		"rewrites in a composite":     {compositeCall, compositeOf(slices.Repeat([]string{subrequest("patch "+contact, `{}`, onlyID)}, 100)), "400"},
		"rewrites in an inclusion":    {"PATCH /claims/cc:101", including(`{}`, "ClaimContact", rewrites), "413"},
	} {
		t.Run(name, func(t *testing.T) {
			allocatesAtMost(t, 600, func() {
				contains(t, service.in(t).send(test.call, test.body).is(test.outcome+" payload_too_large").body, overCostText)
			})
		})
	}
	service.composite(copiesOfRoles(1000, postContact)).is("200")
}

func TestAReadOnlyCallerIsChargedToo(t *testing.T) {
	s := start(t)
	for range 3 {
		s.service(fullAccess).do("POST /claims/cc:101/documents", and(letter, `"description":"`+strings.Repeat("x", miB-kiB)+`"`)).is("201")
	}
	vendor := s.external("gwabuid", "ab:900")
	reads := slices.Repeat([]string{selection("/claims/cc:101/documents", `"parameters":{"fields":"description"}`, noResponse)}, 100)
	answer := vendor.composite(nil, reads...).is("200")
	equal(t, "the first and the last", []string{answer.text("selections.0.responseIncluded"), answer.text("selections.99.status")}, []string{"false", "413"})
}

func TestALargeVariableIsNotCopiedIntoAURIThatItCannotFit(t *testing.T) {
	service := start(t).service(fullAccess)
	service.do("PATCH /claims/cc:101", `{"description":"`+strings.Repeat(":/", 500*kiB)+`"}`).is("200")
	keep := []string{subrequest("patch /claims/cc:101", `{}`, keeping("v", "description"), noResponse)}
	for _, use := range []string{selection("/claims/${v}"), selection("/claims", `"parameters":{"filter":"description:eq:${v}"}`)} {
		allocatesAtMost(t, 32, func() {
			service.composite(keep, slices.Repeat([]string{use}, 99)...).goes("withheld |" + strings.Repeat(" 413", 99))
		})
	}
}

func TestBodiesWithManyValuesTakeTurnsAndAllFinish(t *testing.T) {
	s := start(t)
	service := s.service(fullAccess).with("GW-DoNotCommit", "true")
	bodies := []string{contactWithRoles(260_000), and(contactWithRoles(260_000), `"unknown":1`)}
	outcomes := together(4, func(i int) string { return service.do("POST /claims/cc:101/contacts?fields=id", bodies[i%2]).outcome() })
	equal(t, "the outcomes", outcomes, map[string]int{"201": 2, "400 bad_input": 2})
}
