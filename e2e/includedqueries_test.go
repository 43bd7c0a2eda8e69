package e2e

import (
	"testing"
)

func TestQueryParametersForIncludedResources(t *testing.T) {
	t.Parallel()
	s := start(t, withRoles(map[string]string{
		"Subjects": `{endpoints: [{endpoint: /claim/v1/**, methods: [GET]}], accessibleFields: {Claim: {view: "*"}, Note: {view: [id, subject]}}}`,
	}))
	all := s.service(fullAccess)
	for _, subject := range []string{"Call", "Visit", "Call", "a:b"} {
		all.do(postNote, `{"body":"x","subject":"`+subject+`"}`).is("201")
	}
	const claim = "GET /claims/cc:102?include=notes,documents&"
	subjects := func(c caller, query string) []string {
		return c.do(claim+query).is("200").each("included.Note", "attributes.subject")
	}
	equal(t, "a filter", subjects(all, "filter=notes:subject:eq:Call"), []string{"Call", "Call"})
	equal(t, "two filters", subjects(all, "filter=notes:subject:ne:Call&filter=notes:subject:ne:a::b"), []string{"Visit"})
	equal(t, "a sort", subjects(all, "sort=notes:-subject&pageSize=notes:3"), []string{"a:b", "Visit", "Call"})

	r := all.do(claim + "fields=id&fields=notes:id,subject&pageSize=notes:1&includeTotal=notes:true&pageSize=documents:5").is("200")
	equal(t, "the root's attributes", r.keys("data.attributes"), []string{"id"})
	equal(t, "a note's attributes", r.keys("included.Note.0.attributes"), []string{"id", "subject"})
	equal(t, "the count", r.text("data.related.notes.count"), "1")
	equal(t, "the total", r.text("data.related.notes.total"), "4")
	equal(t, "the total of another child", r.text("data.related.documents.total"), "")

	list := all.do("GET /claims?include=notes&filter=id:in:cc::101,cc::102&filter=notes:subject:eq:Visit&sort=-id&pageSize=2&pageSize=notes:1")
	equal(t, "the notes of each parent", list.lists("102 101").each("data", "related.notes.count"), []string{"1", "0"})

	for query, says := range map[string]string{
		"fields=contacts:id":                      "the include parameter does not name",
		"filter=contacts:lastName:eq:x":           "the include parameter does not name",
		"pageSize=nothing:1":                      "the include parameter does not name",
		"pageOffset=notes:1":                      "pageOffset",
		"pageSize=notes:101":                      "for notes",
		"pageSize=notes:1&pageSize=notes:2":       "for notes",
		"fields=notes:subjekt":                    `"subject"`,
		"sort=notes:":                             "for notes",
		"filter=notes:subject:is:x":               "for notes",
		"includeTotal=notes:yes":                  "for notes",
		"include=policy&sort=policy:policyNumber": "one record",
	} {
		all.do(claim + query).is("400 bad_input").says(says)
	}

	limited := s.holding("Subjects")
	equal(t, "a viewable field", subjects(limited, "filter=notes:subject:eq:Visit&fields=notes:subject,body"), []string{"Visit"})
	lacks(t, limited.do(claim+"fields=notes:subject,body").body, `"body"`)
	for _, query := range []string{"filter=notes:body:eq:x", "sort=notes:body"} {
		limited.do(claim + query).is("403 field_not_viewable").says("body")
	}
}
