package hub

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"sync"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cloudapi/cloudapi/auth"
)

const (
	keyBits = 2048
	// maxKeys limits the size of the key set. When the set is full, a rotation drops the oldest key.
	maxKeys = 32
)

// ParseKey reads an RSA private key from PEM, in PKCS #1 or PKCS #8. Certificates in the same text are ignored.
func ParseKey(text []byte) (*rsa.PrivateKey, error) {
	key, err := jwt.ParseRSAPrivateKeyFromPEM(privateBlock(text))
	if err != nil {
		return nil, errors.New("not an unencrypted RSA private key in PEM (PKCS #1 or #8); create one with: openssl genrsa 2048")
	}
	if bits := key.N.BitLen(); bits < keyBits {
		return nil, fmt.Errorf("the key has %d bits, but RS256 requires at least %d", bits, keyBits)
	}
	return key, nil
}

// privateBlock returns the first private key in a text, or nil.
func privateBlock(text []byte) []byte {
	for {
		block, rest := pem.Decode(text)
		if block == nil {
			return nil
		}
		if strings.HasSuffix(block.Type, "PRIVATE KEY") {
			return pem.EncodeToMemory(block)
		}
		text = rest
	}
}

type signingKey struct {
	jwk
	private *rsa.PrivateKey
}

// newSigningKey uses the key's RFC 7638 thumbprint as its ID. If private is nil, it generates a key.
func newSigningKey(private *rsa.PrivateKey) (*signingKey, error) {
	if private == nil {
		var err error
		if private, err = rsa.GenerateKey(rand.Reader, keyBits); err != nil {
			return nil, fmt.Errorf("generating a signing key: %w", err)
		}
	}
	encode := base64.RawURLEncoding.EncodeToString
	modulus, exponent := encode(private.N.Bytes()), encode(big.NewInt(int64(private.E)).Bytes())
	thumbprint := sha256.Sum256([]byte(`{"e":"` + exponent + `","kty":"RSA","n":"` + modulus + `"}`))
	return &signingKey{jwk{"RSA", jwt.SigningMethodRS256.Alg(), "sig", encode(thumbprint[:]), modulus, exponent}, private}, nil
}

// keyRing holds the keys that tokens are verified with. The first key also signs new tokens.
type keyRing struct {
	initial func() (*signingKey, error)

	mu      sync.RWMutex
	rotated []*signingKey // nil until the first rotation
}

func newKeyRing(private *rsa.PrivateKey) *keyRing {
	ring := &keyRing{initial: sync.OnceValues(func() (*signingKey, error) { return newSigningKey(private) })}
	if private == nil {
		// Generating a key is slow, so start-up does not wait for it. Any error is returned when the key is first used.
		go func() { _, _ = ring.initial() }()
	}
	return ring
}

// withNewKeyID returns a ring that starts with the same key, under a random ID.
func (r *keyRing) withNewKeyID() *keyRing {
	return &keyRing{initial: sync.OnceValues(func() (*signingKey, error) {
		shared, err := r.initial()
		if err != nil {
			return nil, err
		}
		key := *shared
		key.ID = rand.Text()
		return &key, nil
	})}
}

func (r *keyRing) keys() ([]*signingKey, error) {
	r.mu.RLock()
	rotated := r.rotated
	r.mu.RUnlock()
	if rotated != nil {
		return rotated, nil
	}
	key, err := r.initial()
	return []*signingKey{key}, err
}

// PublicKey implements auth.KeySource.
func (h *Hub) PublicKey(_ context.Context, keyID string) (*rsa.PublicKey, error) {
	keys, err := h.ring.keys()
	if err != nil {
		return nil, err
	}
	for _, key := range keys {
		if key.ID == keyID {
			return &key.private.PublicKey, nil
		}
	}
	return nil, auth.ErrUnknownKey
}

// Rotate generates a new signing key and returns its ID. Unless keepOld is set, all earlier tokens become invalid.
func (h *Hub) Rotate(keepOld bool) (keyID string, err error) {
	initial, err := h.ring.initial()
	if err != nil {
		return "", err
	}
	key, err := newSigningKey(nil)
	if err != nil {
		return "", err
	}
	h.ring.mu.Lock()
	defer h.ring.mu.Unlock()
	old := h.ring.rotated
	if !keepOld {
		old = nil
	} else if old == nil {
		old = []*signingKey{initial}
	}
	h.ring.rotated = append([]*signingKey{key}, old[:min(len(old), maxKeys-1)]...)
	return key.ID, nil
}
