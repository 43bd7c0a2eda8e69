// Package lenient lists the leniencies: requests that this server accepts, but that a tenant would probably refuse.
// Recorded calls and explanations name each one, and --strict or --refuse makes the server refuse it.
package lenient

import "net/http"

// Reason is the reason code of every refused leniency.
const Reason = "strict"

// Name is one leniency.
type Name string

// The leniencies.
const (
	ShortPath            Name = "short_path"
	DocumentsCollection  Name = "documents_collection"
	ScopeOmitted         Name = "scope_omitted"
	TwoClientCredentials Name = "two_client_credentials" //nolint:gosec // a name
	FutureDate           Name = "future_date"
	LossDateChanged      Name = "loss_date_changed"
	NoReporter           Name = "no_reporter"
	QueryNotOffered      Name = "query_not_offered"
	OwnAttribute         Name = "own_attribute"
	Constraint           Name = "constraint"
	ShortPattern         Name = "short_pattern"
	ExternalChild        Name = "external_child"
	CompositePart        Name = "composite_part"
	BasicInProduction    Name = "basic_in_production"
	DetailInList         Name = "detail_in_list"
	LogoutRedirect       Name = "logout_redirect"
)

// Rule says how a leniency is refused, and what to do instead.
type Rule struct {
	Name   Name
	Status int
	Advice string
}

// Rules returns the rules of all leniencies.
func Rules() []Rule {
	return []Rule{
		{ShortPath, http.StatusNotFound,
			"A tenant likely has no short paths. Use the full path, such as /rest/claim/v1/claims, or /claim/v1/claims inside a body."},
		{DocumentsCollection, http.StatusNotFound,
			"A tenant lists and creates documents only under their claim, at /claim/v1/claims/{id}/documents."},
		{ScopeOmitted, http.StatusBadRequest,
			"A tenant's hub likely requires the scope parameter. A service requests its service scope and the scopes of its roles, " +
				"and a sign-in requests openid."},
		{TwoClientCredentials, http.StatusBadRequest,
			"RFC 6749 allows only one way to authenticate in a request. With Basic, leave client_id and client_secret out of the form."},
		{FutureDate, http.StatusBadRequest,
			"A lossDate or reportedDate cannot be in the future."},
		{LossDateChanged, http.StatusBadRequest,
			"A tenant accepts lossDate only when a claim is created. Leave it out of a PATCH."},
		{NoReporter, http.StatusBadRequest,
			"A claim needs a reporter before it is submitted."},
		{QueryNotOffered, http.StatusBadRequest,
			"A tenant filters claims only by claimNumber, lossDate and state, " +
				"and sorts them only by assignedUser, claimNumber and lossDate."},
		{OwnAttribute, http.StatusBadRequest,
			"A claim's insuredTaxId, and a document's claim and contents, exist only in this project. Send a file as multipart/form-data."},
		{Constraint, http.StatusBadRequest,
			"A tenant enforces the limits in its API definition, such as enum, maxLength and pattern. Send values within those limits."},
		{ShortPattern, http.StatusForbidden,
			"A tenant's roles match only full paths. In the role file, write /claim/v1/claims instead of /claims."},
		{ExternalChild, http.StatusNotFound,
			"By default, a tenant hides a claim's documents, activities and payments from external users."},
		{CompositePart, http.StatusBadRequest,
			"A tenant does not allow a search, or an operation with allowForCompositeApi: false, in a composite. Make it a separate call."},
		{BasicInProduction, http.StatusUnauthorized,
			"A tenant does not accept Basic authentication in production. Get a token from the hub, and send it as a Bearer token."},
		{DetailInList, http.StatusOK, // the call succeeds without those fields
			"A tenant's lists omit a claim's description and lossLocation, and a note's body. Ask for them with the fields parameter."},
		{LogoutRedirect, http.StatusBadRequest,
			"After a sign-out, a tenant's hub returns only to a URI that is exactly one of the client's postLogoutRedirectUris."},
	}
}

// Rule returns the rule for this leniency, or the zero Rule for an unknown name.
func (n Name) Rule() Rule {
	for _, rule := range Rules() {
		if rule.Name == n {
			return rule
		}
	}
	return Rule{}
}

// Refusal returns the error message for a request that is refused because of this leniency.
func (n Name) Refusal() string {
	return "This server refuses " + string(n) + ", because of its strict or refuse setting. " + n.Rule().Advice
}
