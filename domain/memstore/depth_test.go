package memstore_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/domain"
)

// After any writes, an indexed list has the same records that Get can access, and both agree with the access rule.
func TestAccessToARecordFollowsItsParents(t *testing.T) {
	rapid.Check(t, func(run *rapid.T) {
		f := newFixture(t)
		pick := func(from ...string) string { return rapid.SampledFrom(from).Draw(run, "choice") }
		audience := rapid.SampledFrom([]domain.Audience{domain.WithParent, domain.NoVendor, domain.InternalOnly})
		middle := domain.Kind{Table: "Middle", Audience: audience.Draw(run, "middle"), Listed: rapid.Bool().Draw(run, "listed")}
		leaf := domain.Kind{Table: "Leaf", Audience: audience.Draw(run, "leaf"), Listed: true}
		plain := func(kind domain.Kind, parentTable string) func(*domain.Tx) error {
			return func(tx *domain.Tx) error {
				record := &domain.Record{ID: pick("1", "2", "3")}
				record.SetParent(domain.Ref{Table: parentTable, ID: map[bool]string{true: "c", false: pick("1", "2")}[parentTable == domain.ClaimTable]})
				_, err := tx.Of(kind).Put(record)
				return err
			}
		}
		writes := map[string]func(*domain.Tx) error{
			"middle": plain(middle, domain.ClaimTable), "leaf": plain(leaf, middle.Table),
			"delete": func(tx *domain.Tx) error { return tx.Of(middle).Delete(pick("1", "2")) },
			"assign": func(tx *domain.Tx) error {
				return put(tx.Claims, domain.Claim{Record: domain.Record{ID: "c"}, AssignedUser: &domain.User{Username: pick("ann", "abe")}})
			},
			"request": func(tx *domain.Tx) error {
				request := domain.ServiceRequest{Record: domain.Record{ID: pick("1", "2")}, Specialist: domain.Contact{ID: pick("v", "w")}}
				request.SetParent(domain.Ref{Table: domain.ClaimTable, ID: "c"})
				return put(tx.ServiceRequests, request)
			},
		}
		for range 25 {
			_ = f.write("ann", domain.Everything(), writes[pick("middle", "middle", "leaf", "leaf", "delete", "assign", "request")]) // a missing parent is fine
			all := f.Read(domain.Everything())
			for _, scope := range []domain.Scope{
				{Keys: domain.Keys(domain.ByVendor, "v")}, {Keys: domain.Keys(domain.ByPolicyNumber, "p")},
				{Keys: domain.Keys(domain.ByAssignedUser, "ann"), Internal: true},
			} {
				within := f.Read(scope)
				_, _, err := within.Claims.Get("c")
				allowed := err == nil
				for _, kind := range []domain.Kind{middle, leaf} {
					allowed = allowed && (kind.Audience != domain.InternalOnly || scope.Internal) &&
						(kind.Audience != domain.NoVendor || scope.Keys[0].Index != domain.ByVendor)
					var want []domain.Entity
					for record := range all.Of(kind).List(domain.Ref{}) {
						if _, _, err := all.Of(domain.Kind{Table: record.Meta().Parent().Table}).Get(record.Meta().Parent().ID); err != nil {
							run.Fatalf("a record of %s has lost its parent", kind.Table)
						}
						if _, _, err := within.Of(kind).Get(record.Meta().ID); (err == nil) != allowed {
							run.Fatalf("%v gets a record of %v with %v", scope, kind, err)
						}
						if allowed {
							want = append(want, record)
						}
					}
					if !slices.Equal(slices.Collect(within.Of(kind).List(domain.Ref{})), want) {
						run.Fatalf("the list of %v for %v differs from a scan", kind, scope)
					}
				}
			}
		}
	})
}
