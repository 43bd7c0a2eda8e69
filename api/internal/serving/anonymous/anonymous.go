// Package anonymous issues the tokens of anonymous users: callers who have just opened an account without credentials.
// It has its own signing key, so its tokens and the hub's cannot be confused.
package anonymous

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/cloudapi/cloudapi/auth"
)

// Header is the response header that contains a new token.
const Header = "GW-Access-Token"

const keyBits = 2048

// Issuer signs tokens, and is the auth.KeySource that verifies them.
type Issuer struct {
	URL        string
	Audience   string
	Lifetime   time.Duration
	Deployment auth.Deployment
	Now        func() time.Time
	// KeyGeneration may be nil. When its result changes, the issuer drops its key, which invalidates all earlier tokens.
	KeyGeneration func() uint64
	// FirstKey returns the key of generation 0. Several issuers may share it, because each gives it a random ID.
	FirstKey func() (*rsa.PrivateKey, error)

	mu         sync.Mutex
	key        *rsa.PrivateKey // nil until the first token, because generating a key is slow
	keyID      string
	generation uint64 // the KeyGeneration to which key belongs
}

// Trusted returns the issuer in the form that an auth.Authenticator accepts.
func (i *Issuer) Trusted() auth.Issuer {
	return auth.Issuer{URL: i.URL, Audience: i.Audience, Keys: i, Anonymous: true}
}

// Issue returns a token for one account.
func (i *Issuer) Issue(accountNumber string) (string, error) {
	key, keyID, err := i.signingKey()
	if err != nil {
		return "", err
	}
	app := auth.PolicyCenter
	strategy := app.StrategyClaim("accountNumbers")
	now := i.Now()
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.MapClaims{
		"iss":    i.URL,
		"aud":    i.Audience,
		"jti":    uuid.NewString(),
		"iat":    now.Unix(),
		"exp":    now.Add(i.Lifetime).Unix(),
		"sub":    "anonymous:" + uuid.NewString(),
		"cid":    "pc_anonymous",
		"scp":    append([]string{strategy}, i.Deployment.Scopes()...),
		strategy: []string{accountNumber},
	})
	token.Header["kid"] = keyID
	return token.SignedString(key)
}

// GenerateKey returns a new signing key.
func GenerateKey() (*rsa.PrivateKey, error) { return rsa.GenerateKey(rand.Reader, keyBits) }

func (i *Issuer) signingKey() (*rsa.PrivateKey, string, error) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.dropOutdatedKey()
	if i.key == nil {
		newKey := GenerateKey
		if i.generation == 0 {
			newKey = i.FirstKey
		}
		key, err := newKey()
		if err != nil {
			return nil, "", err
		}
		i.key = key
		i.keyID = rand.Text()
	}
	return i.key, i.keyID, nil
}

// dropOutdatedKey must be called with mu held.
func (i *Issuer) dropOutdatedKey() {
	if i.KeyGeneration == nil {
		return
	}
	if current := i.KeyGeneration(); current != i.generation {
		i.key = nil
		i.generation = current
	}
}

// PublicKey implements auth.KeySource. The verifier calls it for cached tokens too.
func (i *Issuer) PublicKey(_ context.Context, keyID string) (*rsa.PublicKey, error) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.dropOutdatedKey()
	if i.key == nil || keyID != i.keyID {
		return nil, auth.ErrUnknownKey
	}
	return &i.key.PublicKey, nil
}
