package domain_test

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/domain/memstore"
	"github.com/cloudapi/cloudapi/session"
)

var now = time.Date(2025, time.March, 1, 12, 0, 0, 0, time.UTC)

// user has no authority limit if limit is empty.
func user(name, limit string, permissions ...domain.Permission) *domain.User {
	u := &domain.User{ID: "id:" + name, Username: name, Permissions: permissions}
	if limit != "" {
		u.PaymentLimit = new(decimal.RequireFromString(limit))
	}
	return u
}

// insurer is a store with one policy and a few users.
type insurer struct {
	t        *testing.T
	store    *memstore.Store
	sessions session.Manager
}

func newInsurer(t *testing.T) *insurer {
	t.Helper()
	// The order matters: automatic assignment takes the first user who has actown.
	users := domain.NewUsers(
		user("clerk", "2000", domain.CreatePayments),
		user("manager", "50000", domain.CreatePayments, domain.OwnActivities),
		user("adjuster", "1000", domain.CreatePayments, domain.OwnActivities),
		user("supervisor", "5000", domain.OwnActivities),
		user("trainee", "", domain.CreatePayments, domain.OwnActivities),
	)
	in := &insurer{t: t, store: memstore.New(users, 1<<20), sessions: session.Manager{
		Users:  users,
		Plugin: session.ProxyUsers{Service: "clerk"},
		Now:    func() time.Time { return now },
	}}
	in.must(in.as("manager", func(tx *domain.Tx) error { return tx.Policies.Add(domain.Policy{Number: "PA-1"}) }))
	return in
}

func (in *insurer) must(err error) {
	in.t.Helper()
	if err != nil {
		in.t.Fatal(err)
	}
}

// as runs one transaction as an internal user, or as a standalone service if username is "service".
func (in *insurer) as(username string, change func(*domain.Tx) error) error {
	in.t.Helper()
	caller := &auth.Caller{Kind: auth.InternalUser, User: username, Internal: true}
	if username == "service" {
		caller = &auth.Caller{Kind: auth.StandaloneService}
	}
	actor, err := in.sessions.Open(caller)
	in.must(err)
	return in.store.Write(domain.Everything(), actor, domain.Commit{}, change)
}

// run applies one business rule to a record, in a transaction of its own.
func run[T any](in *insurer, username string, rule func(*domain.Tx, T) (*T, error), record T) (result *T, err error) {
	in.t.Helper()
	err = in.as(username, func(tx *domain.Tx) (err error) {
		result, err = rule(tx, record)
		return err
	})
	return result, err
}

func (in *insurer) tables() domain.Tables { return in.store.Read(domain.Everything()) }

// claim stores a claim in a given state, bypassing the rules. An empty owner leaves it unassigned.
func (in *insurer) claim(state, owner string) domain.Claim {
	in.t.Helper()
	claim := domain.Claim{PolicyNumber: "PA-1", State: state, AssignedUser: in.sessions.Users.Named(owner)}
	claim.ID = domain.NewID()
	stored, err := run(in, "manager", func(tx *domain.Tx, c domain.Claim) (*domain.Claim, error) { return tx.Claims.Put(c) }, claim)
	in.must(err)
	return *stored
}

func refTo(claim domain.Claim) domain.Ref { return domain.Ref{Table: domain.ClaimTable, ID: claim.ID} }

func nameOf(u *domain.User) string {
	if u == nil {
		return "nobody"
	}
	return u.Username
}

// errorText lets a table give the wanted error as text, and "" for none.
func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %#v, want %#v", what, got, want)
	}
}
