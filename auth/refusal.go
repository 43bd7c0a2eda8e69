package auth

import (
	"fmt"
	"net/http"
)

// Reason is the stable code for why a call was refused.
type Reason string

// Why a caller is not authenticated: 401.
//
//nolint:gosec // reason codes, and no credentials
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

// Why a caller is not authorized: 403.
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

// KeysUnavailable says that a token could not be judged, because its issuer's keys could not be had: 503.
const KeysUnavailable Reason = "keys_unavailable"

// Status returns the HTTP status that goes with the reason.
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

// Refusal is the error of a failed authentication. Its message never holds a credential.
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
