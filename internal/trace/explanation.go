package trace

// Stage is one stage of the pipeline.
type Stage string

// The stages, in order.
const (
	Authenticate   Stage = "authenticate"
	Route          Stage = "route"
	EndpointAccess Stage = "endpoint"
	Session        Stage = "session"
	ResourceAccess Stage = "resource"
	FieldsIn       Stage = "fieldsIn"
	DomainRules    Stage = "rules"
	FieldsOut      Stage = "fieldsOut"
)

// Stages that are outside the pipeline.
const (
	InjectedFault Stage = "fault"
	Hub           Stage = "hub"
)

// Outcome is the result of a stage.
type Outcome string

// The outcomes.
const (
	Passed  Outcome = "passed"
	Refused Outcome = "refused"
	Relaxed Outcome = "relaxed" // learn mode let the call through
	Skipped Outcome = "skipped"
	// NotChecked is for an unverified token: the stage could refuse the call on a tenant.
	NotChecked Outcome = "notChecked"
)

// Explanation says why a call was allowed or refused, or why it would be.
type Explanation struct {
	// Allowed is false if the call is refused because of its caller or its target, or if it fails before all
	// access checks have run. A call that is allowed can still break a business rule, as Status shows.
	Allowed bool `json:"allowed"`
	// Unverified is set for the diagnosis of a token that was not verified. Allowed then reflects only the roles.
	Unverified bool `json:"unverified,omitzero"`
	// CannotTell is set, and Allowed is false, if that diagnosis has no answer. Message says why.
	CannotTell bool `json:"cannotTell,omitzero"`
	// Status is 0 when it depends on a body that was not given.
	Status int `json:"status,omitzero"`
	// Reason is the reason code in the log, which distinguishes a hidden record from a missing record.
	Reason  string `json:"reason"`
	Message string `json:"message,omitempty"`
	Steps   []Step `json:"steps"`
	// Hints name the mistakes that probably caused a refusal.
	Hints []string `json:"hints,omitempty"`
	// Warnings repeat the hints that change what the answer for an unverified token is worth, such as that the token has expired.
	Warnings []string `json:"warnings,omitempty"`
	// Grant has the lines of a role file that would allow the call.
	Grant        string   `json:"grant,omitempty"`
	HiddenFields []string `json:"hiddenFields,omitempty"`
	// Lenient names what a tenant would likely refuse, in the call or in any of its parts.
	Lenient []string `json:"lenient,omitempty"`
	// Parts counts the parts in the call's body, and ByPart explains each.
	Parts  int    `json:"parts,omitzero"`
	ByPart []Part `json:"byPart,omitempty"`
}

// Part explains one of a composite's requests or selections, or one included entry.
type Part struct {
	// Place is the part's position in the body, such as requests[2] or included.ClaimContact[0].
	Place  string `json:"place"`
	Method string `json:"method"`
	URI    string `json:"uri"`
	// Skipped is set if the call ended before the part was checked.
	Skipped bool `json:"skipped,omitzero"`
	// RolledBack is set for a write that succeeded, but was undone because the call failed later.
	RolledBack bool `json:"rolledBack,omitzero"`
	Explanation
}

// Step is one stage of an Explanation.
type Step struct {
	Stage   Stage    `json:"stage"`
	Outcome Outcome  `json:"outcome"`
	Details []string `json:"details,omitempty"`
	// NeedsApproval is set on the rules stage of a payment that is over the session user's limit.
	NeedsApproval bool `json:"needsApproval,omitzero"`
}

// Explainer holds the facts of a call, and builds the explanation only on demand.
type Explainer interface {
	Logged() *Call
	Explain() Explanation
}
