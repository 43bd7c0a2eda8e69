package memstore_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/domain/memstore"
	_ "github.com/cloudapi/cloudapi/internal/propertytest"
	"github.com/cloudapi/cloudapi/session"
)

type fixture struct {
	*memstore.Store
	sessions session.Manager
}

// newFixture has one claim, c, which ann made.
func newFixture(t *testing.T) fixture {
	users := domain.NewUsers(&domain.User{Username: "ann"}, &domain.User{Username: "abe"})
	f := fixture{memstore.New(users, 1<<20), session.Manager{Users: users, Now: time.Now}}
	if err := f.write("ann", domain.Everything(), func(tx *domain.Tx) error {
		return errors.Join(tx.Policies.Add(domain.Policy{Number: "p"}), put(tx.Claims, domain.Claim{Record: domain.Record{ID: "c"}, PolicyNumber: "p"}))
	}); err != nil {
		t.Fatal(err)
	}
	return f
}

func (f fixture) write(username string, scope domain.Scope, change func(*domain.Tx) error) error {
	actor, err := f.sessions.Open(&auth.Caller{User: username, Internal: true})
	if err != nil {
		return err
	}
	return f.Write(scope, actor, domain.Commit{}, change)
}

func put[T any](table domain.Table[T], record T) error {
	_, err := table.Put(record)
	return err
}

func TestTheZeroScopeCanAccessNothing(t *testing.T) {
	f := newFixture(t)
	for _, scope := range []domain.Scope{{}, {Keys: domain.Keys(domain.ByProducerCode, "")}} {
		claims := f.Read(scope).Claims
		if _, _, err := claims.Get("c"); !errors.Is(err, domain.ErrNotFound) || len(slices.Collect(claims.List(""))) > 0 {
			t.Errorf("%+v reads the claim", scope)
		}
		for name, change := range map[string]func(*domain.Tx) error{
			"replace": func(tx *domain.Tx) error { return put(tx.Claims, domain.Claim{Record: domain.Record{ID: "c"}}) },
			"create":  func(tx *domain.Tx) error { return put(tx.Claims, domain.Claim{PolicyNumber: "p"}) },
			"attach": func(tx *domain.Tx) error {
				return put(tx.Documents, domain.Document{Record: domain.Record{ClaimID: "c"}})
			},
			"delete": func(tx *domain.Tx) error { return tx.Claims.Delete("c") },
		} {
			if err := f.write("abe", scope, change); !errors.Is(err, domain.ErrHidden) {
				t.Errorf("%s within %+v: %v", name, scope, err)
			}
		}
	}
	if err := f.write("abe", domain.Scope{All: true, ReadOnly: true}, func(*domain.Tx) error { return nil }); !errors.Is(err, domain.ErrReadOnly) {
		t.Errorf("a read-only scope: %v", err)
	}
}

func TestAWriteCannotSetItsOwnAuditFieldsOrChangeASnapshot(t *testing.T) {
	f := newFixture(t)
	snapshot, forged := f.Read(domain.Everything()), &domain.User{Username: "forged"}
	if err := f.write("abe", domain.Everything(), func(tx *domain.Tx) error {
		return put(tx.Claims, domain.Claim{Record: domain.Record{ID: "c", CreateUser: forged, UpdateUser: forged}, Description: "new"})
	}); err != nil {
		t.Fatal(err)
	}
	if claim, _, _ := f.Read(domain.Everything()).Claims.Get("c"); claim.CreateUser.Username != "ann" || claim.UpdateUser.Username != "abe" {
		t.Errorf("the audit fields are %+v and %+v", claim.CreateUser, claim.UpdateUser)
	}
	if claim, _, _ := snapshot.Claims.Get("c"); claim.Description != "" {
		t.Error("an earlier snapshot changed")
	}
	if err := snapshot.Claims.Delete("c"); !errors.Is(err, domain.ErrReadOnly) {
		t.Errorf("writing to a snapshot: %v", err)
	}
}

func TestAFailedWriteKeepsNothing(t *testing.T) {
	f, broken := newFixture(t), errors.New("broken")
	err := f.write("abe", domain.Everything(), func(tx *domain.Tx) error { return errors.Join(tx.Claims.Delete("c"), broken) })
	if _, _, lost := f.Read(domain.Everything()).Claims.Get("c"); !errors.Is(err, broken) || lost != nil {
		t.Errorf("the write returned %v, and the claim %v", err, lost)
	}
}

// After any writes, the indexes must say what a scan of the records says.
func TestTheIndexesFollowEveryWrite(t *testing.T) {
	rapid.Check(t, func(run *rapid.T) {
		f := newFixture(t)
		pick := func(from ...string) string { return rapid.SampledFrom(from).Draw(run, "choice") }
		for range 30 {
			record, vendor, owner := domain.Record{ID: pick("1", "2", "3"), ClaimID: pick("c", "d")}, pick("v", "w"), pick("ann", "abe")
			_ = f.write("ann", domain.Everything(), map[string]func(*domain.Tx) error{ // a write to a missing record fails, and that is fine
				"claim": func(tx *domain.Tx) error {
					return put(tx.Claims, domain.Claim{Record: domain.Record{ID: record.ClaimID}, PolicyNumber: "p", AssignedUser: &domain.User{Username: owner}})
				},
				"cancel": func(tx *domain.Tx) error {
					_, err := tx.CancelClaim(domain.Claim{Record: domain.Record{ID: record.ClaimID}, State: domain.ClaimDraft})
					return err
				},
				"request": func(tx *domain.Tx) error {
					return put(tx.ServiceRequests, domain.ServiceRequest{Record: record, Specialist: domain.Contact{ID: vendor}})
				},
				"withdraw": func(tx *domain.Tx) error { return tx.ServiceRequests.Delete(record.ID) },
				"document": func(tx *domain.Tx) error { return put(tx.Documents, domain.Document{Record: record}) },
				"delete":   func(tx *domain.Tx) error { return tx.Documents.Delete(record.ID) },
			}[pick("claim", "claim", "cancel", "request", "request", "withdraw", "document", "delete")])

			all := f.Read(domain.Everything())
			for _, key := range []domain.Key{{Index: domain.ByVendor, Value: "v"}, {Index: domain.ByAssignedUser, Value: "ann"}} {
				canAccess := func(claimID string) bool {
					if key.Index == domain.ByVendor {
						return len(where(all.ServiceRequests, func(r *domain.ServiceRequest) bool { return r.ClaimID == claimID && r.Specialist.ID == "v" })) > 0
					}
					claim, _, _ := all.Claims.Get(claimID)
					return claim.AssignedUser != nil && claim.AssignedUser.Username == "ann"
				}
				within := f.Read(domain.Scope{Keys: []domain.Key{key}})
				if !slices.Equal(slices.Collect(within.Claims.List("")), where(all.Claims, func(c *domain.Claim) bool { return canAccess(c.ID) })) ||
					!slices.Equal(slices.Collect(within.Documents.List("")), where(all.Documents, func(d *domain.Document) bool { return canAccess(d.ClaimID) })) ||
					!slices.Equal(slices.Collect(within.ServiceRequests.List("")), where(all.ServiceRequests, func(r *domain.ServiceRequest) bool {
						return canAccess(r.ClaimID) && (key.Index != domain.ByVendor || r.Specialist.ID == "v")
					})) {
					run.Fatalf("the index of %v differs from a scan", key)
				}
			}
		}
	})
}

func where[T any](table domain.Table[T], test func(*T) bool) []*T {
	return slices.DeleteFunc(slices.Collect(table.List("")), func(record *T) bool { return !test(record) })
}
