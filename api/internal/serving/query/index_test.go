package query

import (
	"errors"
	"fmt"
	"iter"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cloudapi/cloudapi/api/internal/model/builtin"
	"github.com/cloudapi/cloudapi/api/internal/model/field"
	"github.com/cloudapi/cloudapi/api/internal/model/resource"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/domain/memstore"
	_ "github.com/cloudapi/cloudapi/internal/propertytest"
	"github.com/cloudapi/cloudapi/session"
)

var (
	numbers = []string{"", "n", "n1", "n10", "n2", "N"}
	ann     = &domain.User{Username: "ann"}
	abe     = &domain.User{Username: "abe"}
	dates   = []time.Time{{}, time.Unix(-1e9, 0), time.Unix(0, 0), time.Unix(1e9, 0), time.Unix(1e9, 5e6), time.Unix(1e11, 0)}
)

func pick[T any](t *rapid.T, from ...T) T { return rapid.SampledFrom(from).Draw(t, "choice") }

// watched is a Source that counts how often its records are scanned.
type watched struct {
	resource.Collection
	scans *int
}

func (w watched) All() iter.Seq[domain.Entity] {
	*w.scans++
	return w.Collection.All()
}

// drawStore creates, changes and deletes claims. Some of its writes are rolled back.
func drawStore(t *rapid.T, catalogue *resource.Catalogue) *memstore.Store {
	users := domain.NewUsers(ann, abe)
	store := memstore.New(users, 1<<30)
	store.Index(catalogue.Columns())
	actor := must((&session.Manager{Users: users, Now: time.Now}).Open(&auth.Caller{User: "ann", Internal: true}))
	write := func(discard bool, change func(*domain.Tx) error) {
		if err := store.Write(domain.Everything(), actor, domain.Commit{Discard: discard}, change); err != nil {
			t.Fatal(err)
		}
	}
	for _, number := range numbers[1:] {
		policy := domain.Policy{Number: number, AccountNumber: pick(t, numbers...), ProducerCode: pick(t, "a", "b"), Unverified: number == "N"}
		write(false, func(tx *domain.Tx) error { return tx.Policies.Add(policy) })
	}
	for range rapid.IntRange(1, 8).Draw(t, "writes") {
		write(pick(t, false, false, false, true), func(tx *domain.Tx) error {
			for range pick(t, 1, 5, 40) {
				id := fmt.Sprint("n", rapid.IntRange(0, 99).Draw(t, "id"))
				if pick(t, false, false, false, true) {
					if err := tx.Claims.Delete(id); err != nil && !errors.Is(err, domain.ErrNotFound) {
						return err
					}
					continue
				}
				must(tx.Claims.Put(domain.Claim{
					Record: domain.Record{ID: id}, Number: pick(t, numbers...), PolicyNumber: pick(t, numbers[1:]...),
					LossDate: pick(t, dates...), AssignedUser: pick(t, ann, abe, nil), Description: pick(t, "a", "b"),
				}))
			}
			return nil
		})
	}
	return store
}

func drawScope(t *rapid.T) domain.Scope {
	keys := slices.Concat(domain.Keys(domain.ByPolicyNumber, numbers...), domain.Keys(domain.ByAccountNumber, numbers...),
		domain.Keys(domain.ByAssignedUser, "ann", "abe"), domain.Keys(domain.ByProducerCode, "a"))
	scope := domain.Scope{All: pick(t, false, true), Internal: pick(t, false, true)}
	scope.Keys = rapid.SliceOfN(rapid.SampledFrom(keys), 0, 4).Draw(t, "keys")
	if pick(t, false, false, false, true) {
		scope.Created = domain.Ref{Table: domain.ClaimTable, ID: "n1"}
	}
	return scope
}

func drawQuery(t *rapid.T, of *resource.Resource) string {
	indexed := of.NamesWhere(func(f *field.Field) bool { return f.Is(field.Indexed) })
	value := func(name string) string {
		if name == "lossDate" {
			return strings.ReplaceAll(pick(t, dates[1:]...).Format(time.RFC3339Nano), ":", "::")
		}
		return pick(t, numbers...)
	}
	query := url.Values{"includeTotal": {pick(t, "true", "false")}, "pageSize": {pick(t, "1", "7", "100")}, "pageOffset": {pick(t, "0", "0", "3")}}
	for range pick(t, 0, 0, 1, 1, 2) {
		name := pick(t, indexed...)
		query.Add("filter", name+pick(t, ":eq:", ":eq:", ":ne:", ":gt:", ":in:"+value(name)+",")+value(name))
	}
	for range pick(t, 0, 1, 1, 2) {
		query.Add("sort", pick(t, "", "-")+pick(t, indexed...))
	}
	if of.Name == "Claim" && pick(t, false, true) {
		query.Add("filter", "description:eq:a")
	}
	return query.Encode()
}

func listsOf(catalogue *resource.Catalogue) map[string]*resource.Endpoint {
	lists := map[string]*resource.Endpoint{}
	for _, e := range catalogue.Endpoints {
		if len(e.Parents) == 0 && (e.Has(resource.List) || e.Has(resource.Search)) {
			lists[e.Templates[1]] = e
		}
	}
	return lists
}

func TestAnIndexNeverChangesAPage(t *testing.T) {
	catalogue := builtin.Catalogue(nil)
	lists := listsOf(catalogue)
	rapid.Check(t, func(t *rapid.T) {
		store := drawStore(t, catalogue)
		for range 40 {
			list := lists[pick(t, "/claims", "/claims", "/claim-infos", "/search/claims-v2", "/policies", "/search/policies", "/accounts", "/search/accounts")]
			raw := drawQuery(t, list.Resource)
			query := must(Parse(raw, list, list.Operations[0], false))
			records := resource.Collection{Endpoint: list, Tables: store.Read(drawScope(t))}
			got := query.Page(records)
			want := query.Page(scanned(slices.Collect(records.All())))
			if !slices.Equal(got.Records, want.Records) || got.Total != want.Total || !slices.Equal(got.Links, want.Links) {
				t.Fatalf("%s?%s:\n got %v\nwant %v", list.Path, raw, got, want)
			}
		}
	})
}

func TestWhichQueriesNeedNoScan(t *testing.T) {
	catalogue := builtin.Catalogue(nil)
	lists := listsOf(catalogue)
	store := rapid.Custom(func(t *rapid.T) *memstore.Store { return drawStore(t, catalogue) }).Example(3)
	keyed := domain.Scope{Keys: domain.Keys(domain.ByPolicyNumber, "n")}
	for _, c := range []struct {
		target string
		scope  domain.Scope
		scans  int
	}{
		{"/claims?filter=id:eq:n1", keyed, 0},
		{"/claims?filter=claimNumber:in:n1,n2&sort=description", keyed, 0},
		{"/claims?filter=policyNumber:eq:n1&filter=description:cn:a", domain.Everything(), 0},
		{"/claim-infos?sort=lossDate", domain.Everything(), 0},
		{"/claims?sort=-lossDate", domain.Everything(), 0},
		{"/search/claims-v2?filter=claimNumber:eq:n", keyed, 0},
		{"/search/policies?filter=policyNumber:eq:n", keyed, 0},
		{"/search/accounts?filter=accountNumber:eq:n", keyed, 0},
		{"/claims?sort=-lossDate", keyed, 1},
		{"/claims?filter=description:eq:a", domain.Everything(), 1},
	} {
		path, raw, _ := strings.Cut(c.target, "?")
		list := lists[path]
		query := must(Parse(raw, list, list.Operations[0], false))
		scans := 0
		query.Page(watched{resource.Collection{Endpoint: list, Tables: store.Read(c.scope)}, &scans})
		if scans != c.scans {
			t.Errorf("%s within %+v: %d scans, want %d", c.target, c.scope, scans, c.scans)
		}
	}
}
