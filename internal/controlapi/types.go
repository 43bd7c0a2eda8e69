// Package controlapi has the bodies of the control routes, and a client for them. The server, the
// command line and sandboxtest all share it.
package controlapi

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/internal/trace"
)

// TokenRequest selects the caller to create a token for. Set exactly one of Client, User and Roles.
type TokenRequest struct {
	Client string `json:"client,omitzero"`
	// User is an internal user, or one of the configured external users.
	User string `json:"user,omitzero"`
	// Roles describes a standalone service with these API roles.
	Roles []string `json:"roles,omitzero"`
	// ExpiresIn is in seconds, and negative for a token that has already expired.
	ExpiresIn *int64 `json:"expiresIn,omitzero"`
	// Claims override the token's claims. A nil value removes a claim.
	Claims map[string]any `json:"claims,omitzero"`
}

// TokenReply is the response to a TokenRequest.
type TokenReply struct {
	AccessToken string `json:"access_token"`
	// Warnings name the requested roles that the server does not have.
	Warnings []string `json:"warnings,omitempty"`
}

// ExplainRequest describes a caller and a request. If none of Token, Client, User and Roles is set, the caller is unauthenticated.
type ExplainRequest struct {
	TokenRequest
	Token string `json:"token,omitzero"`
	// Unverified reads Token's claims without verifying them, and checks the call against only the user's own roles. No call is made.
	Unverified bool `json:"unverified,omitzero"`
	// UserRoles are the roles of the internal user in an Unverified token or in its user context.
	UserRoles []string `json:"userRoles,omitzero"`
	// App is the application for an Unverified token. By default it comes from the token's scopes.
	App string `json:"app,omitzero"`
	// UserContext is a user's name as a JSON string, or the object to send in GW-User-Context.
	UserContext jsontext.Value    `json:"userContext,omitzero"`
	Method      string            `json:"method"`
	Path        string            `json:"path"`
	Headers     map[string]string `json:"headers,omitzero"`
	Body        jsontext.Value    `json:"body,omitzero"`
}

// ContextUser returns the UserContext that names a user, or nil for "".
func ContextUser(username string) jsontext.Value {
	if username == "" {
		return nil
	}
	name, _ := jsontext.AppendQuote(nil, username) // invalid UTF-8, its only error, becomes a name that no user has
	return name
}

// ClockRequest moves the clock. Set exactly one of its fields.
type ClockRequest struct {
	Set     string `json:"set,omitzero"`
	Advance string `json:"advance,omitzero"`
}

// ClockReply is the server's time.
type ClockReply struct {
	Now time.Time `json:"now"`
}

// RotateRequest asks for a new signing key. KeepOld defaults to true.
type RotateRequest struct {
	KeepOld *bool `json:"keepOld,omitzero"`
}

// Fault makes matching calls fail or wait.
type Fault struct {
	Method     string `json:"method,omitzero"`
	Path       string `json:"path"`
	Status     int    `json:"status,omitzero"`
	Delay      string `json:"delay,omitzero"`
	RetryAfter *int   `json:"retryAfter,omitzero"`
	Times      *int   `json:"times,omitzero"`
	// ClientID limits the fault to one client.
	ClientID string `json:"clientId,omitzero"`
	// Body replaces the standard error body.
	Body jsontext.Value `json:"body,omitzero"`
	// Drop closes the connection "before" the call runs, or "after" it has committed.
	Drop string `json:"drop,omitzero"`
}

// ListedFault is a fault, and the number of calls that it has affected.
type ListedFault struct {
	Fault `json:",inline"`
	Fired int `json:"fired"`
}

// FaultsReply has the faults in the order in which they are tried.
type FaultsReply struct {
	Faults []ListedFault `json:"faults"`
}

// InstanceRequest describes a new instance. Every field is optional.
type InstanceRequest struct {
	ID *string `json:"id,omitzero"`
	// Data is a data file. By default, the instance starts from the server's present data.
	Data        jsontext.Value `json:"data,omitzero"`
	IdleTimeout *string        `json:"idleTimeout,omitzero"`
}

// Instance is a private sandbox below its URL.
type Instance struct {
	ID       string `json:"id"`
	URL      string `json:"url"`
	TokenURL string `json:"tokenUrl"`
	Issuer   string `json:"issuer"`
}

// InstancesReply has the instances in the order of their ids.
type InstancesReply struct {
	Instances []Instance `json:"instances"`
}

// Call is a recorded hub or API call: the keys of its log line, and the steps of its decision.
type Call struct {
	trace.Call
	Allowed      bool         `json:"allowed"`
	Message      string       `json:"message,omitzero"`
	Steps        []trace.Step `json:"steps"`
	Hints        []string     `json:"hints,omitempty"`
	Grant        string       `json:"grant,omitzero"`
	HiddenFields []string     `json:"hiddenFields,omitempty"`
	Lenient      []string     `json:"lenient,omitempty"`
	ByPart       []trace.Part `json:"byPart,omitempty"`
	// Scope is what a token request asked for.
	Scope string `json:"scope,omitzero"`
	// Request is nil for a call to the hub, and for an old call whose request has been dropped.
	Request *trace.Request `json:"request,omitzero"`
}

// CallsReply has recorded calls, oldest first.
type CallsReply struct {
	Calls []Call `json:"calls"`
	// Recorded counts all calls, whether or not they match. It is only in the reply to a search.
	Recorded int `json:"recorded,omitzero"`
}

// SuggestReply has the text of a role file.
type SuggestReply struct {
	Role string `json:"role"`
}

// Error is the body of every error response from a control route.
type Error struct {
	Status  int    `json:"status"`
	Message string `json:"error"`
}

func (e *Error) Error() string { return e.Message }
