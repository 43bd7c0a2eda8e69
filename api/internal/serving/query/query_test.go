package query

import (
	"iter"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/domain"
)

// A query's page must not depend on any field that is missing from Compared, because the pipeline checks only that set against
// the caller's roles.
func FuzzQuery(f *testing.F) {
	for _, seed := range []string{
		"filter=description:cn:a", "filter=id:in:cc::1,cc::2&sort=-lossDate,state", "filter=lossDate:gt:2025-01-01T00::00::00Z", "filter=*none",
		"filter=state:eq:", "filter=:::", "sort=-", "pageSize=1&pageOffset=1&includeTotal=true", "fields=*all&include=documents", "%zz", "filter=faultRating:ni:nofault",
	} {
		f.Add(seed)
	}
	endpoints := builtin.Catalogue(nil).Endpoints
	list := endpoints[slices.IndexFunc(endpoints, func(e *resource.Endpoint) bool { return e.Path == "/claim/v1/claims" })]
	claims := []domain.Claim{
		{Record: domain.Record{ID: "cc:1", Version: 1}, Description: "b", State: "open", FaultRating: "nofault", LossDate: time.Now()},
		{Record: domain.Record{ID: "cc:2", Version: 2}, Description: "a", State: "draft", AssignedUser: &domain.User{ID: "ann"}},
		{Record: domain.Record{ID: "cc:3", Version: 3}, InsuredTaxID: "9"},
	}
	f.Fuzz(func(t *testing.T, raw string) {
		query, err := Parse(raw, list, list.Operation("GET"), false)
		if err != nil {
			return
		}
		var whole, blanked []domain.Entity
		for _, claim := range claims {
			blank := &domain.Claim{Record: domain.Record{Version: claim.Version}}
			for _, field := range list.Resource.Fields {
				if query.Compared.Has(field.Index) {
					if field.Set == nil { // it is derived from the adjuster
						blank.AssignedUser = claim.AssignedUser
						continue
					}
					field.Set(blank, field.Get(&claim))
				}
			}
			whole, blanked = append(whole, &claim), append(blanked, blank)
		}
		page := query.Page(scanned(whole))
		if !slices.EqualFunc(page.Records, query.Page(scanned(blanked)).Records, func(a, b domain.Entity) bool { return a.Meta().Version == b.Meta().Version }) {
			t.Errorf("%q depends on a field that it does not report", raw)
		}
		for _, link := range page.Links {
			if _, err := Parse(must(url.Parse(link.Query)).RawQuery, list, list.Operation("GET"), false); err != nil {
				t.Errorf("the %s link of %q does not parse: %v", link.Name, raw, err)
			}
		}
	})
}

// scanned is a Source without indexes.
type scanned []domain.Entity

func (s scanned) All() iter.Seq[domain.Entity]                          { return slices.Values(s) }
func (scanned) Matching([]domain.Match) (iter.Seq[domain.Entity], bool) { return nil, false }
func (scanned) Sorted(string, bool) (iter.Seq[domain.Entity], bool)     { return nil, false }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
