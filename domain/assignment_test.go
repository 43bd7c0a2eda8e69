package domain_test

import (
	"testing"

	"github.com/cloudapi/cloudapi/domain"
)

func TestAssignClaim(t *testing.T) {
	for _, tt := range []struct {
		name  string
		state string
		to    domain.Assignment
		want  string // the new owner, or the error
	}{
		{"by user id", domain.ClaimOpen, domain.Assignment{UserID: "id:supervisor"}, "supervisor"},
		{"by user name", domain.ClaimDraft, domain.Assignment{UserID: "supervisor"}, "supervisor"},
		{"automatically, to the first user with actown", domain.ClaimOpen, domain.Assignment{Auto: true}, "manager"},
		{"a group alone is automatic", domain.ClaimOpen, domain.Assignment{GroupID: "any"}, "manager"},
		{"an unknown user", domain.ClaimOpen, domain.Assignment{UserID: "ghost"}, "there is no user with this userId"},
		{"two ways together", domain.ClaimOpen, domain.Assignment{Auto: true, UserID: "supervisor"}, "send autoAssign or userId, not both"},
		{"a closed claim", domain.ClaimClosed, domain.Assignment{Auto: true}, "only a claim in the state draft or open can be assigned"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			in := newInsurer(t)
			assign := func(tx *domain.Tx, c domain.Claim) (*domain.Claim, error) { return tx.AssignClaim(c, tt.to) }
			claim, err := run(in, "adjuster", assign, in.claim(tt.state, "adjuster"))

			got := errorText(err)
			if err == nil {
				got = nameOf(claim.AssignedUser)
			}
			equal(t, "the result", got, tt.want)
		})
	}
}

// The claim belongs to the adjuster, and the clerk is the proxy user of services.
func TestAssignActivity(t *testing.T) {
	const lacksActown = "user clerk lacks the system permission actown"
	for _, tt := range []struct {
		name string
		by   string
		to   domain.Assignment
		want string // the new owner, or the error
	}{
		{"to the session user", "trainee", domain.Assignment{}, "trainee"},
		{"to a named user", "trainee", domain.Assignment{UserID: "supervisor"}, "supervisor"},
		{"to the claim's owner", "trainee", domain.Assignment{ClaimOwner: true}, "adjuster"},
		{"to a user without actown", "trainee", domain.Assignment{UserID: "clerk"}, lacksActown},
		{"to a proxy user without actown", "service", domain.Assignment{}, lacksActown},
		{"only the new owner needs actown", "service", domain.Assignment{UserID: "supervisor"}, "supervisor"},
		{"two ways together", "trainee", domain.Assignment{ClaimOwner: true, Auto: true}, "send claimOwner alone, without another argument"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			in := newInsurer(t)
			var task domain.Activity
			task.SetParent(refTo(in.claim(domain.ClaimOpen, "adjuster")))
			created, err := run(in, "manager", (*domain.Tx).CreateActivity, task)
			in.must(err)
			equal(t, "the first owner", nameOf(created.AssignedUser), "adjuster")

			assign := func(tx *domain.Tx, a domain.Activity) (*domain.Activity, error) { return tx.AssignActivity(a, tt.to) }
			activity, err := run(in, tt.by, assign, *created)

			got := errorText(err)
			if err == nil {
				got = nameOf(activity.AssignedUser)
			}
			equal(t, "the result", got, tt.want)
		})
	}
}
