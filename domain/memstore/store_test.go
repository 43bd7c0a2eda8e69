package memstore_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/domain/memstore"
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

func TestTheZeroScopeReachesNothing(t *testing.T) {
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

func TestAWriteCannotSetItsOwnStampsOrChangeASnapshot(t *testing.T) {
	f := newFixture(t)
	snapshot, forged := f.Read(domain.Everything()), &domain.User{Username: "forged"}
	if err := f.write("abe", domain.Everything(), func(tx *domain.Tx) error {
		return put(tx.Claims, domain.Claim{Record: domain.Record{ID: "c", CreateUser: forged, UpdateUser: forged}, Description: "new"})
	}); err != nil {
		t.Fatal(err)
	}
	if claim, _, _ := f.Read(domain.Everything()).Claims.Get("c"); claim.CreateUser.Username != "ann" || claim.UpdateUser.Username != "abe" {
		t.Errorf("stamped %+v and %+v", claim.CreateUser, claim.UpdateUser)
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
		t.Errorf("the write gave %v, and the claim %v", err, lost)
	}
}
