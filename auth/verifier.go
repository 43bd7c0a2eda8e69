package auth

import (
	"context"
	"crypto/rsa"
	"errors"
	"fmt"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
)

// maxCredentialBytes is the size limit for a token, and for a user context.
const maxCredentialBytes = 16 << 10

// ErrUnknownKey is the error that a KeySource returns for a key ID that it does not have.
var ErrUnknownKey = errors.New("unknown signing key")

// KeySource provides the public keys of a hub (a token issuer). The server needs nothing else from the hub.
type KeySource interface {
	// PublicKey returns ErrUnknownKey if there is no such key, and a different error if the lookup failed.
	PublicKey(ctx context.Context, keyID string) (*rsa.PublicKey, error)
}

// Issuer is a hub whose tokens are accepted. Its keys are used only to verify its own tokens.
type Issuer struct {
	URL      string // must equal the iss claim exactly
	Audience string
	Keys     KeySource
	// ServiceAccounts maps this issuer's client IDs to the user names that they act as.
	ServiceAccounts map[string]string
	// Anonymous is true for the application's own issuer. Every token from that issuer identifies an
	// AnonymousUser, and no token from another issuer does.
	Anonymous bool
}

type trustedIssuer struct {
	Issuer
	validator *jwt.Validator
}

// verifier checks a token: first its signature, and then its claims. It remembers nothing; tokenCache wraps it.
type verifier struct {
	parser     *jwt.Parser
	issuers    map[string]*trustedIssuer
	first      *trustedIssuer
	deployment []string
}

func newVerifier(issuers []Issuer, deployment Deployment, now func() time.Time) (*verifier, error) {
	if len(issuers) == 0 {
		return nil, errors.New("at least one issuer is required")
	}
	v := &verifier{
		parser: jwt.NewParser(
			jwt.WithValidMethods([]string{jwt.SigningMethodRS256.Alg()}), // otherwise a PS512 token would verify with the same key
			jwt.WithStrictDecoding(),                                     // otherwise one signature has several valid encodings
			jwt.WithoutClaimsValidation(),                                // checkClaims does it, with one error for each problem
		),
		issuers:    map[string]*trustedIssuer{},
		deployment: deployment.Scopes(),
	}
	for _, issuer := range issuers {
		// golang-jwt skips the check of the issuer or audience if the expected value is empty.
		if issuer.URL == "" || issuer.Audience == "" || issuer.Keys == nil {
			return nil, fmt.Errorf("issuer %q needs a URL, an audience and keys", issuer.URL)
		}
		if v.issuers[issuer.URL] != nil {
			return nil, fmt.Errorf("issuer %q is listed twice", issuer.URL)
		}
		v.issuers[issuer.URL] = &trustedIssuer{issuer, jwt.NewValidator(
			jwt.WithIssuer(issuer.URL), jwt.WithAudience(issuer.Audience), jwt.WithExpirationRequired(), jwt.WithTimeFunc(now),
		)}
	}
	v.first = v.issuers[issuers[0].URL]
	return v, nil
}

// verify returns the token whenever its signature is valid, even together with an error, so that the log can name the caller.
func (v *verifier) verify(ctx context.Context, raw string) (*token, error) {
	if len(raw) > maxCredentialBytes {
		return nil, refuse(CredentialsMalformed, "The token is larger than the limit of 16 KiB.")
	}
	signed, err := v.checkSignature(ctx, raw)
	if err != nil {
		return nil, err
	}
	return signed, v.checkClaims(signed)
}

func (v *verifier) checkSignature(ctx context.Context, raw string) (*token, error) {
	var (
		claims = jwt.MapClaims{}
		issuer *trustedIssuer
		keyID  string
		key    *rsa.PublicKey
	)
	parsed, err := v.parser.ParseWithClaims(raw, claims, func(unverified *jwt.Token) (any, error) {
		if _, critical := unverified.Header["crit"]; critical {
			return nil, refuse(TokenSignature,
				"The token's header has a crit entry, but this server does not support any header extension.")
		}
		// The unverified iss only selects among the configured keys. For an unknown iss, try the keys of the first issuer: if that
		// hub did sign the token, the error then reports the wrong issuer instead of a bad signature.
		issuer = v.issuers[claimSet(claims).text("iss")]
		if issuer == nil {
			issuer = v.first
		}
		keyID = claimSet(unverified.Header).text("kid")
		var err error
		key, err = issuer.publicKey(ctx, keyID)
		return key, err
	})

	var refusal *Refusal
	switch {
	case errors.As(err, &refusal):
		return nil, refusal
	case errors.Is(err, jwt.ErrTokenMalformed) && (parsed == nil || parsed.Method == nil):
		return nil, refuse(CredentialsMalformed,
			"The bearer token is not a JWT. Send the access_token from the hub's response unchanged, without quotes.")
	case err != nil: // the claims are parsed but not verified, so they must not be used
		return nil, refuse(TokenSignature,
			"The token's signature is not a valid RS256 signature. Get a new token from the hub, and send it unchanged.")
	}
	verified := newToken(claimSet(claims))
	verified.issuer = issuer
	verified.keyID = keyID
	verified.key = key
	return verified, nil
}

func (i *trustedIssuer) publicKey(ctx context.Context, keyID string) (*rsa.PublicKey, error) {
	key, err := i.Keys.PublicKey(ctx, keyID)
	switch {
	case errors.Is(err, ErrUnknownKey):
		return nil, refuse(TokenSignature, "The token was signed with a key that its issuer does not have, or by an issuer that is not trusted. "+
			"Restarting the hub or rotating its key creates a new key. Get a new token.")
	case err != nil:
		return nil, i.keysUnavailable(err)
	}
	return key, nil
}

// keysUnavailable leaves the URL of the keys out of the message, because the caller is not authenticated.
func (i *trustedIssuer) keysUnavailable(cause error) error {
	message := "The keys of the issuer " + i.URL + " are unavailable"
	if status, ok := errors.AsType[statusError](cause); ok {
		message += ": their server " + status.Error()
	}
	return &Refusal{Reason: KeysUnavailable, Message: message + ". See the server log for the cause.", Cause: cause}
}

// checkClaims checks the issuer, the audience, exp and nbf, and then the scopes that name the tenant, project and planet class.
func (v *verifier) checkClaims(t *token) error {
	if t.malformed != nil {
		return t.malformed
	}
	err := t.issuer.validator.Validate(&t.registered)
	if err == nil {
		return checkDeployment(v.deployment, t.scopes)
	}
	switch {
	case errors.Is(err, jwt.ErrTokenInvalidIssuer):
		return refuse(TokenIssuer, "The token's issuer %s is not trusted. Get a token from %s.",
			safetext.Quote(t.registered.Issuer), t.issuer.URL)
	case errors.Is(err, jwt.ErrTokenInvalidAudience):
		return refuse(TokenAudience, "The token is for another audience: its aud must contain %q.", t.issuer.Audience)
	case errors.Is(err, jwt.ErrTokenExpired) && t.issuer.Anonymous:
		return refuse(TokenExpired, "The anonymous user's token expired at %s. It cannot be renewed.",
			t.registered.ExpiresAt.UTC().Format(time.RFC3339))
	case errors.Is(err, jwt.ErrTokenExpired):
		return refuse(TokenExpired, "The token expired at %s. Get a new one from the hub.", t.registered.ExpiresAt.UTC().Format(time.RFC3339))
	case errors.Is(err, jwt.ErrTokenNotValidYet):
		return refuse(TokenNotYetValid, "The token is not valid before %s (its nbf).", t.registered.NotBefore.UTC().Format(time.RFC3339))
	default:
		return refuse(TokenClaims, "The token is missing a claim: %v.", err)
	}
}
