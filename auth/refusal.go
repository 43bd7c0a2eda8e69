package auth

import (
	"fmt"
	"net/http"
)

// Reason is the stable code for why a call was refused.
type Reason string

// Reasons why authentication fails. Their status is 401.
//
//nolint:gosec // reason codes, not credentials
const (
	CredentialsMissing   Reason = "credentials_missing"
	CredentialsMalformed Reason = "credentials_malformed"
	CredentialsInvalid   Reason = "credentials_invalid"
	TokenSignature       Reason = "token_signature"
	TokenExpired         Reason = "token_expired"
	TokenNotYetValid     Reason = "token_not_yet_valid"
	TokenIssuer          Reason = "token_issuer"
	TokenAudience        Reason = "token_audience"
	TokenClaims          Reason = "token_claims"
	TokenDeployment      Reason = "token_deployment"
	StrategyInvalid      Reason = "strategy_invalid"
	UserContextInvalid   Reason = "user_context_invalid"
	UserUnknown          Reason = "user_unknown"
)

// Reasons why authorization fails. Their status is 403.
const (
	EndpointNotAllowed    Reason = "endpoint_not_allowed"
	OperationNotAllowed   Reason = "operation_not_allowed"
	FieldNotEditable      Reason = "field_not_editable"
	FieldNotViewable      Reason = "field_not_viewable"
	ResourceReadOnly      Reason = "resource_read_only"
	PermissionMissing     Reason = "permission_missing"
	AuthorityExceeded     Reason = "authority_exceeded"
	UserContextNotAllowed Reason = "user_context_not_allowed"
)

// KeysUnavailable means that a token could not be verified, because its issuer's keys could not be fetched. Its status is 503.
const KeysUnavailable Reason = "keys_unavailable"

// Status returns the HTTP status for the reason.
func (r Reason) Status() int {
	switch r {
	case CredentialsMissing, CredentialsMalformed, CredentialsInvalid, TokenSignature, TokenExpired, TokenNotYetValid,
		TokenIssuer, TokenAudience, TokenClaims, TokenDeployment, StrategyInvalid, UserContextInvalid, UserUnknown:
		return http.StatusUnauthorized
	case KeysUnavailable:
		return http.StatusServiceUnavailable
	default:
		return http.StatusForbidden
	}
}

// Refusal is the error of a failed authentication. Its message never contains a credential.
type Refusal struct {
	Reason  Reason
	Message string
	// Cause, if not nil, is for the log and not for the caller.
	Cause error
}

func (r *Refusal) Error() string { return r.Message }

func refuse(reason Reason, format string, args ...any) error {
	return &Refusal{Reason: reason, Message: fmt.Sprintf(format, args...)}
}
