package memstore_test

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/domain/memstore"
	"github.com/cloudapi/cloudapi/session"
)

// A large transaction fills its indexes in batches, on other goroutines. No reader may see a difference.
func TestIndexesAgreeWithAScanAfterALargeTransaction(t *testing.T) {
	const claims = 5000
	users := domain.NewUsers(&domain.User{Username: "ann"}, &domain.User{Username: "abe"})
	f := fixture{memstore.New(users, 1<<30), session.Manager{Users: users, Now: time.Now}}
	descriptionOf := func(record domain.Entity) string { return record.(*domain.Claim).Description }
	f.Index([]domain.Column{{Table: domain.ClaimTable, Name: "description", Value: descriptionOf}})
	kind := domain.TraitsOf(&domain.Claim{}).Kind

	fill := func(tx *domain.Tx, prefix string) error {
		var errs []error
		for i := range claims {
			claim := domain.Claim{Record: domain.Record{ID: fmt.Sprint(prefix, i)}, PolicyNumber: "p", Description: fmt.Sprint(i * 7919 % 1000)}
			claim.AssignedUser = users.Named([]string{"ann", "abe", "abe"}[i%3])
			errs = append(errs, put(tx.Claims, claim))
			if i%1500 == 1200 { // these entries are still pending, or are being inserted
				claim.Description, claim.AssignedUser = "changed", users.Named("abe")
				errs = append(errs, put(tx.Claims, claim), tx.Claims.Delete(fmt.Sprint(prefix, i-600)))
			}
		}
		return errors.Join(errs...)
	}
	if err := f.write("ann", domain.Everything(), func(tx *domain.Tx) error {
		return errors.Join(tx.Policies.Add(domain.Policy{Number: "p"}), fill(tx, "kept"))
	}); err != nil {
		t.Fatal(err)
	}

	check := func() {
		all := f.Read(domain.Everything()).Of(kind)
		scan := slices.Collect(all.List(domain.Ref{}))
		if len(scan) != claims-3 {
			t.Errorf("%d claims are stored", len(scan))
		}
		sorted, _ := all.(domain.Indexed).Sorted("description", false)
		want := slices.SortedStableFunc(slices.Values(scan), func(a, b domain.Entity) int { return cmp.Compare(descriptionOf(a), descriptionOf(b)) })
		if !slices.Equal(slices.Collect(sorted), want) {
			t.Error("the sorted index differs from a scan")
		}
		anns := f.Read(domain.Scope{Keys: domain.Keys(domain.ByAssignedUser, "ann"), Internal: true}).Of(kind)
		want = slices.DeleteFunc(scan, func(record domain.Entity) bool { return record.(*domain.Claim).AssignedUser.Username != "ann" })
		if !slices.Equal(slices.Collect(anns.List(domain.Ref{})), want) {
			t.Error("ann's list differs from a scan")
		}
	}
	var readers sync.WaitGroup
	readers.Go(check)
	readers.Go(check)
	rolledBack := errors.New("rolled back")
	err := f.write("ann", domain.Everything(), func(tx *domain.Tx) error { return errors.Join(fill(tx, "lost"), rolledBack) })
	if !errors.Is(err, rolledBack) {
		t.Error(err)
	}
	readers.Wait()
	check()
}
