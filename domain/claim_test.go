package domain_test

import (
	"errors"
	"testing"

	"github.com/cloudapi/cloudapi/domain"
)

func TestEachClaimActionWorksInOneState(t *testing.T) {
	const deleted = "deleted"
	for _, tt := range []struct {
		action   string
		rule     func(*domain.Tx, domain.Claim) (*domain.Claim, error)
		from, to string
	}{
		{"submit", (*domain.Tx).SubmitClaim, domain.ClaimDraft, domain.ClaimOpen},
		{"cancel", (*domain.Tx).CancelClaim, domain.ClaimDraft, deleted},
		{"close", (*domain.Tx).CloseClaim, domain.ClaimOpen, domain.ClaimClosed},
		{"reopen", (*domain.Tx).ReopenClaim, domain.ClaimClosed, domain.ClaimOpen},
	} {
		for _, state := range []string{domain.ClaimDraft, domain.ClaimOpen, domain.ClaimClosed} {
			t.Run(tt.action+" when "+state, func(t *testing.T) {
				in := newInsurer(t)
				claim := in.claim(state, "adjuster")
				_, err := run(in, "adjuster", tt.rule, claim)

				_, refused := errors.AsType[*domain.RuleError](err)
				equal(t, "refused", refused, state != tt.from)
				got, want := deleted, tt.to
				if stored, _, err := in.tables().Claims.Get(claim.ID); err == nil {
					got = stored.State
				}
				if refused {
					want = state
				}
				equal(t, "the state", got, want)
			})
		}
	}
}

func TestAClaimHasACloseDateOnlyWhileClosed(t *testing.T) {
	in := newInsurer(t)
	closed, err := run(in, "adjuster", (*domain.Tx).CloseClaim, in.claim(domain.ClaimOpen, "adjuster"))
	in.must(err)
	equal(t, "the close date", closed.CloseDate, now)

	reopened, err := run(in, "adjuster", (*domain.Tx).ReopenClaim, *closed)
	in.must(err)
	equal(t, "the close date is cleared", reopened.CloseDate.IsZero(), true)
}

func TestANewClaimIsADraftUntilItIsSubmitted(t *testing.T) {
	for _, tt := range []struct{ name, by, wantDraftOwner, wantOwner string }{
		{"an internal user keeps the claim", "adjuster", "adjuster", "adjuster"},
		{"a proxy user never gets the claim", "service", "nobody", "manager"},
	} {
		t.Run(tt.name, func(t *testing.T) {
			in := newInsurer(t)
			draft, err := run(in, tt.by, (*domain.Tx).CreateClaim, domain.Claim{PolicyNumber: "PA-1", LossDate: now})
			in.must(err)
			equal(t, "the state", draft.State, domain.ClaimDraft)
			equal(t, "the draft's number", draft.Number, "999-99-000001")
			equal(t, "the draft's owner", nameOf(draft.AssignedUser), tt.wantDraftOwner)

			submitted, err := run(in, tt.by, (*domain.Tx).SubmitClaim, *draft)
			in.must(err)
			equal(t, "the number", submitted.Number, "000-00-000002")
			equal(t, "the owner", nameOf(submitted.AssignedUser), tt.wantOwner)
		})
	}
}
