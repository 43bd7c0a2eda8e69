package domain_test

import (
	"slices"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/cloudapi/cloudapi/domain"
)

func (in *insurer) pay(username string, claim domain.Claim, amount string) (*domain.CheckSet, error) {
	in.t.Helper()
	set := domain.CheckSet{Amount: decimal.RequireFromString(amount)}
	set.SetParent(refTo(claim))
	return run(in, username, (*domain.Tx).CreateCheckSet, set)
}

func (in *insurer) mustPay(username string, claim domain.Claim, amount string) *domain.CheckSet {
	in.t.Helper()
	set, err := in.pay(username, claim, amount)
	in.must(err)
	return set
}

func (in *insurer) activities(claim domain.Claim) []*domain.Activity {
	return slices.Collect(in.tables().Activities.List(claim.ID))
}

// approval returns the claim's only activity.
func (in *insurer) approval(claim domain.Claim) domain.Activity {
	in.t.Helper()
	activities := in.activities(claim)
	if len(activities) != 1 {
		in.t.Fatalf("the claim has %d activities, want one approval", len(activities))
	}
	return *activities[0]
}

func (in *insurer) statusOf(set *domain.CheckSet) string {
	in.t.Helper()
	stored, _, err := in.tables().CheckSets.Get(set.ID)
	in.must(err)
	return stored.ApprovalStatus
}

// The adjuster's authority limit is 1000, and the trainee has none.
func TestAPaymentOverTheAuthorityLimitWaitsForApproval(t *testing.T) {
	const approved, waits = domain.Approved, domain.Unapproved
	type payment struct{ by, amount, want string }
	for name, payments := range map[string][]payment{
		"at the limit":                        {{"adjuster", "1000.00", approved}},
		"one cent over the limit":             {{"adjuster", "1000.01", waits}},
		"no limit means no authority":         {{"trainee", "0.01", waits}},
		"payments on a claim add up":          {{"adjuster", "600", approved}, {"adjuster", "400", approved}, {"adjuster", "0.01", waits}},
		"other users' payments count too":     {{"manager", "1000", approved}, {"adjuster", "0.01", waits}},
		"a payment that waits does not count": {{"adjuster", "3000", waits}, {"adjuster", "1000", approved}},
	} {
		t.Run(name, func(t *testing.T) {
			in := newInsurer(t)
			claim := in.claim(domain.ClaimOpen, "adjuster")
			waiting := 0
			for _, p := range payments {
				set := in.mustPay(p.by, claim, p.amount)
				equal(t, "the payment of "+p.amount, set.ApprovalStatus, p.want)
				equal(t, "its requesting user", nameOf(set.RequestingUser), p.by)
				if p.want == waits {
					waiting++
				}
			}
			equal(t, "the number of approval activities", len(in.activities(claim)), waiting)
		})
	}
}

func TestTheAuthorityLimitIsPerClaim(t *testing.T) {
	in := newInsurer(t)
	in.mustPay("adjuster", in.claim(domain.ClaimOpen, "adjuster"), "1000")
	second := in.mustPay("adjuster", in.claim(domain.ClaimOpen, "adjuster"), "1000")
	equal(t, "the payment on another claim", second.ApprovalStatus, domain.Approved)
}

func TestAPaymentNeedsPaycreateAndAnOpenClaim(t *testing.T) {
	for _, tt := range []struct{ name, by, state, wantError string }{
		{"allowed", "adjuster", domain.ClaimOpen, ""},
		{"without paycreate", "supervisor", domain.ClaimOpen, "user supervisor lacks the system permission paycreate"},
		{"on a draft", "adjuster", domain.ClaimDraft, "only a claim in the state open can be paid"},
		{"on a closed claim", "adjuster", domain.ClaimClosed, "only a claim in the state open can be paid"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			in := newInsurer(t)
			_, err := in.pay(tt.by, in.claim(tt.state, "adjuster"), "1")
			equal(t, "the error", errorText(err), tt.wantError)
		})
	}
}

// The limits are: adjuster 1000, clerk 2000 (without actown), supervisor 5000 and manager 50000.
func TestTheApproverHasTheLowestLimitThatCoversTheClaim(t *testing.T) {
	for _, tt := range []struct{ name, alreadyPaid, amount, want string }{
		{"the lowest limit wins", "0", "1000", "adjuster"},
		{"a user without actown is skipped", "0", "1500", "supervisor"},
		{"earlier payments count", "4500", "1000", "manager"},
		{"no limit is high enough", "0", "50000.01", "nobody"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			in := newInsurer(t)
			claim := in.claim(domain.ClaimOpen, "trainee")
			in.mustPay("manager", claim, tt.alreadyPaid)
			in.mustPay("trainee", claim, tt.amount)
			equal(t, "the approver", nameOf(in.approval(claim).AssignedUser), tt.want)
		})
	}
}

// In each case 500 has been paid, and a payment of 600 waits.
func TestApproveAndReject(t *testing.T) {
	approve, reject := (*domain.Tx).Approve, (*domain.Tx).Reject
	for _, tt := range []struct {
		name       string
		by         string
		decide     func(*domain.Tx, domain.Activity) (*domain.Activity, error)
		wantStatus string
		wantError  string
	}{
		{"approve within the limit", "supervisor", approve, domain.Approved, ""},
		{"approve over the limit", "adjuster", approve, domain.Unapproved,
			"approving would take the claim's approved payments over the limit of user adjuster, 1000.00 usd"},
		{"approve with no limit", "trainee", approve, domain.Unapproved, "user trainee has no payment limit, and so cannot approve payments"},
		{"approve without actown", "clerk", approve, domain.Unapproved, "user clerk lacks the system permission actown"},
		{"reject needs no limit", "trainee", reject, domain.Rejected, ""},
		{"reject without actown", "clerk", reject, domain.Unapproved, "user clerk lacks the system permission actown"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			in := newInsurer(t)
			claim := in.claim(domain.ClaimOpen, "adjuster")
			in.mustPay("adjuster", claim, "500")
			set := in.mustPay("adjuster", claim, "600")

			_, err := run(in, tt.by, tt.decide, in.approval(claim))
			equal(t, "the error", errorText(err), tt.wantError)
			equal(t, "the payment", in.statusOf(set), tt.wantStatus)
			equal(t, "the activity is complete", in.approval(claim).Status == domain.ActivityComplete, tt.wantError == "")
		})
	}
}

func TestARejectedPaymentCannotBeApprovedLater(t *testing.T) {
	in := newInsurer(t)
	claim := in.claim(domain.ClaimOpen, "adjuster")
	in.mustPay("trainee", claim, "100")
	_, err := run(in, "manager", (*domain.Tx).Reject, in.approval(claim))
	in.must(err)

	_, err = run(in, "manager", (*domain.Tx).Approve, in.approval(claim))
	equal(t, "the error", errorText(err), "this action requires an activity with the status open")
}

func TestAPaymentCannotBeApprovedOnceItsClaimIsClosed(t *testing.T) {
	in := newInsurer(t)
	claim := in.claim(domain.ClaimOpen, "adjuster")
	in.mustPay("trainee", claim, "100")
	_, err := run(in, "manager", (*domain.Tx).CloseClaim, claim)
	in.must(err)

	_, err = run(in, "manager", (*domain.Tx).Approve, in.approval(claim))
	equal(t, "the error", errorText(err), "only a claim in the state open can be paid")
}

func TestParseAmount(t *testing.T) {
	const invalid = "invalid"
	for _, tt := range []struct{ text, want string }{
		{"0", "0"},
		{"100.25", "100.25"},
		{"100.2500", "100.25"}, // as a BigDecimal of scale 4 prints it
		{"999999999999999.99", "999999999999999.99"},
		{"1000000000000000", invalid}, // 16 digits
		{"0.001", invalid},
		{"-1", invalid},
		{"+1", invalid},
		{"1E+3", invalid},
		{"1,000", invalid},
		{".5", invalid},
		{"", invalid},
	} {
		got := invalid
		if amount, err := domain.ParseAmount(tt.text); err == nil {
			got = amount.String()
		}
		equal(t, "ParseAmount("+tt.text+")", got, tt.want)
	}
}
