package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

func TestFiltersAndSorts(t *testing.T) {
	t.Parallel()
	service := start(t).service(fullAccess)
	for query, want := range map[string]string{
		"filter=*none":                                      "101 102 103 104 105 106 107",
		"filter=state:eq:closed":                            "102",
		"filter=state:ne:open":                              "102 107",
		"filter=lossDate:lt:2025-01-20":                     "102 106",
		"filter=lossDate:le:2025-01-20":                     "102 103 106",
		"filter=lossDate:gt:2025-08-09T00::00::00Z":         "107",
		"filter=lossDate:ge:2025-08-09T02::00::00%2B02::00": "104 107",
		"filter=id:in:cc::106,cc::101":                      "101 106",
		"filter=lossCause:ni:hail,wind,fire":                "102 103 105 107",
		"filter=description:sw:H":                           "101 105",
		"filter=description:cn:+the+":                       "101 103",
		"filter=assignedUser:eq:abe":                        "102 104 105",
		"filter=faultRating:ne:nofault":                     "102 103 104 105 106 107",
		"filter=assignedUser:eq:abe&filter=state:eq:open":   "104 105",
		"sort=-lossDate":                                    "107 104 105 101 103 106 102",
		"sort=policyNumber":                                 "106 103 104 101 102 105 107",
		"sort=-policyNumber":                                "105 107 101 102 103 104 106",
		"sort=assignedUser,-id&pageSize=2&pageOffset=2":     "102 107",
		"pageOffset=7":                                      "",
	} {
		service.do("GET /claims?" + query).lists(want)
	}
	service.do("GET /documents?filter=inbound:eq:true").lists("205")
	service.do("GET /activities?filter=claim:eq:cc::105").lists("402")
	service.do("GET /claims/cc:101/service-requests?sort=-specialist").lists("302 301")
}

func TestBadQueries(t *testing.T) {
	t.Parallel()
	service := start(t).service(fullAccess)
	for call, says := range map[string]string{
		"/claims?pagesize=1": `did you mean "pageSize"`, "/claims?pageSize=101": "1 to 100", "/claims?pageSize=0": "1 to 100",
		"/claims?pageSize=1&pageSize=2": "once", "/claims?pageOffset=-1": "pageOffset", "/claims?includeTotal=yes": "true or false",
		"/claims?filter=state": "field:operator:value", "/claims?filter=state:is:open": "unknown operator", "/claims?filter=stat:eq:open": `"state"`,
		"/claims?filter=state:eq:Open": "draft, open, closed", "/claims?filter=id:eq:cc:101": "double it", "/claims?filter=lossDate:sw:2025": "applies only to text",
		"/claims?filter=state:eq:open&filter=id:eq:%zz": "cannot be parsed", "/claims?filter=state:eq:open;pageSize=1": "cannot be parsed",
		"/claims?sort=": "no attribute", "/claims?fields=id,nothing": `"nothing"`, "/claims?include=check-sets": "this path can include documents",
		"/documents?sort=contents": "cannot be filtered or sorted", "/claims/cc:101/check-sets?filter=checks:eq:1": "cannot be filtered",
		"/documents?include=documents": "not a query parameter", "/claims/cc:101?filter=state:eq:open": "not a query parameter",
	} {
		service.do("GET " + call).is("400 bad_input").says(says)
	}
}

func TestFieldsParameter(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	equal(t, "names alone", service.do("GET /claims/cc:101?fields=state").body, `{"data":{"attributes":{"state":{"code":"open","name":"Open"}}}}`)
	equal(t, "in a list", service.do("GET /claims?fields=id,state").keys("data.0"), []string{"attributes"})
	for _, fields := range []string{"*all", "*default", "*default,id"} {
		equal(t, fields, service.do("GET /claims/cc:101?fields="+fields).body, service.do("GET /claims/cc:101").body)
	}
	equal(t, "on a write", service.do("POST /documents?fields=name", letter).is("201").body, `{"data":{"attributes":{"name":"Letter"}}}`)
	equal(t, "the file", service.do("GET /documents/cc:201?fields=contents").keys("data.attributes"), nil)

	before := s.state()
	service.do("POST /documents?fields=nothing", letter).is("400 bad_input")
	equal(t, "the state after a write with a bad query", s.state(), before)
}

func TestPagesAndTotals(t *testing.T) {
	t.Parallel()
	var data strings.Builder
	data.WriteString("policies: [{policyNumber: PA-1001}, {policyNumber: B}]\nclaims:\n")
	for i := range 1030 {
		fmt.Fprintf(&data, "- {id: 'cc:%d', policyNumber: %s, lossDate: 2025-01-01}\n", i, map[bool]string{true: "PA-1001", false: "B"}[i%20 == 0])
	}
	s := start(t, sandboxtest.WithData(data.String()))
	service, ray := s.service(fullAccess), s.user("ray")

	first := service.do("GET /claims")
	equal(t, "the first page", []string{first.text("count"), first.text("total"), first.text("links.next.href"), first.text("links.self.methods")},
		[]string{"25", "", "/claim/v1/claims?pageOffset=25", "[get post]"})
	equal(t, "the largest page", service.do("GET /claims?pageSize=100").text("count"), "100")
	equal(t, "the capped total", service.do("GET /claims?includeTotal=true").text("total"), "1000")
	equal(t, "a policyholder's total", ray.do("GET /claims?includeTotal=true&pageSize=1").text("total"), "52")
	equal(t, "a filter on others' claims", ray.do("GET /claims?includeTotal=true&filter=policyNumber:eq:B").text("total"), "0")
	equal(t, "a full last page's links", ray.do("GET /claims?pageSize=26&pageOffset=26").keys("links"), []string{"first", "prev", "self"})
}

func TestInclude(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"OneClaim": "endpoints: [{endpoint: /claims, methods: GET}, {endpoint: /claims/*, methods: GET}, {endpoint: '/claims/cc:101/documents', methods: GET}]",
	}))
	all := s.service(fullAccess).do("GET /claims?include=documents,activities,service-requests&pageSize=3").lists("101 102 103")
	equal(t, "types", all.keys("included"), []string{"Activity", "Document", "ServiceRequest"})
	equal(t, "documents", all.each("included.Document", "attributes.id"), []string{"cc:201", "cc:202", "cc:203"})
	equal(t, "counts", all.each("data", "related.documents.count"), []string{"2", "0", "1"})
	lacks(t, all.body, `"contents"`)

	vendor := s.user("vic").do("GET /claims/cc:101?include=documents,service-requests").is("200")
	equal(t, "the child's fields", vendor.keys("included.Document.0.attributes"), []string{"id", "name", "type"})
	equal(t, "related", vendor.each("data.related.service-requests.data", "id"), []string{"cc:301"})
	lacks(t, vendor.body, "cc:202", "cc:302")

	s.user("vic").do("GET /claims/cc:101?include=activities").is("403 endpoint_not_allowed").says("/claim/v1/claims/*/activities")
	s.holding("OneClaim").do("GET /claims/cc:101?include=documents").is("200")
	s.holding("OneClaim").do("GET /claims/cc:103?include=documents").is("403 endpoint_not_allowed")
	s.holding("OneClaim").do("GET /claims?include=documents").is("403 endpoint_not_allowed")
}
