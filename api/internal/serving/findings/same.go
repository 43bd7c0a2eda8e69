package findings

import (
	"errors"
	"slices"

	"github.com/cloudapi/cloudapi/api/internal/serving/problem"
	"github.com/cloudapi/cloudapi/api/internal/serving/render"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/session"
)

// This file compares findings, so that capture.History can share them. A test fails if it misses a field.

// CanBeShared reports whether the call has a single part, and no findings about a corrected body or a missing grant.
func (c *Call) CanBeShared() bool {
	return len(c.Inner) == 0 && c.Root.Corrected == nil && len(c.Root.Fields.Missing) == 0
}

// SameAs reports whether two calls can be shared and have the same findings, apart from their log lines. Both must be trimmed.
func (c *Call) SameAs(other *Call) bool {
	return samePart(&c.Root, &other.Root) &&
		c.CanBeShared() && other.CanBeShared() &&
		sameCaller(c.Caller, other.Caller) &&
		sameSession(c.Session, other.Session) &&
		sameScope(&c.Scope, &other.Scope)
}

func samePart(a, b *Part) bool {
	return a.Endpoint == b.Endpoint &&
		a.Short == b.Short &&
		slices.Equal(a.IDs, b.IDs) &&
		a.Place == b.Place &&
		a.Method == b.Method &&
		a.URI == b.URI &&
		a.Stage == b.Stage &&
		sameFailure(a.Failure, b.Failure) &&
		sameDecision(a.Decision, b.Decision) &&
		a.Operation == b.Operation &&
		a.Lookup.Via == b.Lookup.Via &&
		errors.Is(a.Lookup.Err, b.Lookup.Err) && errors.Is(b.Lookup.Err, a.Lookup.Err) &&
		sameNeeds(&a.Needs, &b.Needs) &&
		a.Fields.Viewable == b.Fields.Viewable &&
		a.Fields.Requested == b.Fields.Requested &&
		slices.EqualFunc(a.Fields.Includes, b.Fields.Includes, sameDecision) &&
		a.AccessChecked == b.AccessChecked &&
		slices.Equal(a.Lenient, b.Lenient) &&
		a.RefusedLeniency == b.RefusedLeniency &&
		slices.Equal(a.Effects, b.Effects) &&
		a.NeedsApproval == b.NeedsApproval &&
		a.Violations == b.Violations &&
		slices.EqualFunc(a.Shown, b.Shown, sameShown) &&
		slices.Equal(a.Relaxed, b.Relaxed) &&
		a.BodyOmitted == b.BodyOmitted
}

// sameFailure compares the fields that Trim keeps.
func sameFailure(a, b *problem.Error) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Status == b.Status && a.Reason == b.Reason && a.Message == b.Message && a.Hidden == b.Hidden
}

func sameDecision(a, b auth.Decision) bool {
	return a.Allowed == b.Allowed && a.Reason == b.Reason && slices.Equal(a.Verdicts, b.Verdicts)
}

func sameNeeds(a, b *Needs) bool {
	return a.Sent == b.Sent &&
		slices.Equal(a.Nested, b.Nested) &&
		a.Compared == b.Compared &&
		a.Named == b.Named &&
		a.Revealed == b.Revealed &&
		slices.Equal(a.ToSend, b.ToSend) &&
		slices.Equal(a.ToCompare, b.ToCompare) &&
		slices.Equal(a.Includes, b.Includes) &&
		slices.Equal(a.ComparedInChildren, b.ComparedInChildren)
}

func sameShown(a, b render.Shown) bool {
	return a.Endpoint == b.Endpoint && a.Written == b.Written && a.Masked == b.Masked && slices.Equal(a.Unmasked, b.Unmasked)
}

func sameCaller(a, b *auth.Caller) bool {
	return a.Kind == b.Kind &&
		a.Subject == b.Subject &&
		a.ClientID == b.ClientID &&
		slices.Equal(a.Scopes, b.Scopes) &&
		a.User == b.User &&
		a.Internal == b.Internal &&
		slices.EqualFunc(a.Parties, b.Parties, sameParty) &&
		sameStrategy(a.Strategy, b.Strategy) &&
		slices.Equal(a.IDs, b.IDs) &&
		slices.Equal(a.Ignored, b.Ignored) &&
		slices.Equal(a.Expanded, b.Expanded)
}

// sameParty compares roles by identity, so calls before and after an edit of a role file are never the same.
func sameParty(a, b auth.Party) bool {
	return slices.Equal(a.Roles, b.Roles) && slices.Equal(a.Missing, b.Missing) && a.Unrestricted == b.Unrestricted
}

// sameStrategy compares names, because == panics on a custom strategy that contains a slice or a map.
func sameStrategy(a, b access.Strategy) bool {
	if a == nil || b == nil {
		return a == nil && b == nil
	}
	return a.Name() == b.Name()
}

func sameSession(a, b *session.Session) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.User() == b.User() && a.Proxy() == b.Proxy()
}

func sameScope(a, b *domain.Scope) bool {
	return a.All == b.All &&
		slices.Equal(a.Keys, b.Keys) &&
		a.Sensitive == b.Sensitive &&
		a.AnyPolicy == b.AnyPolicy &&
		a.ReadOnly == b.ReadOnly &&
		a.Internal == b.Internal &&
		a.OpensAccounts == b.OpensAccounts &&
		a.Created == b.Created
}
