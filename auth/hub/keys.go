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
	// maxKeys bounds the key set: a rotation past it drops the oldest key.
	maxKeys = 32
)

// ParseKey reads an RSA private key from PEM, in PKCS #1 or PKCS #8. Certificates beside it are ignored.
func ParseKey(text []byte) (*rsa.PrivateKey, error) {
	key, err := jwt.ParseRSAPrivateKeyFromPEM(privateBlock(text))
	if err != nil {
		return nil, errors.New("not an unencrypted RSA private key in PEM (PKCS #1 or #8); make one with: openssl genrsa 2048")
	}
	if bits := key.N.BitLen(); bits < keyBits {
		return nil, fmt.Errorf("the key has %d bits, and RS256 needs %d or more", bits, keyBits)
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

// newSigningKey names private by its RFC 7638 thumbprint. Given nil, it makes a key.
func newSigningKey(private *rsa.PrivateKey) (*signingKey, error) {
	if private == nil {
		var err error
		if private, err = rsa.GenerateKey(rand.Reader, keyBits); err != nil {
			return nil, fmt.Errorf("making a signing key: %w", err)
		}
	}
	encode := base64.RawURLEncoding.EncodeToString
	modulus, exponent := encode(private.N.Bytes()), encode(big.NewInt(int64(private.E)).Bytes())
	thumbprint := sha256.Sum256([]byte(`{"e":"` + exponent + `","kty":"RSA","n":"` + modulus + `"}`))
	return &signingKey{jwk{"RSA", jwt.SigningMethodRS256.Alg(), "sig", encode(thumbprint[:]), modulus, exponent}, private}, nil
}

// keyRing holds the keys that verify. The first one signs.
type keyRing struct {
	initial func() (*signingKey, error)

	mu      sync.RWMutex
	rotated []*signingKey // nil until the first rotation
}

func newKeyRing(private *rsa.PrivateKey) *keyRing {
	ring := &keyRing{initial: sync.OnceValues(func() (*signingKey, error) { return newSigningKey(private) })}
	if private == nil {
		// Making a key takes long enough to notice, so start-up does not wait for it. Its first user gets any error.
		go func() { _, _ = ring.initial() }()
	}
	return ring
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

// PublicKey makes the hub an auth.KeySource.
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

// Rotate makes a new signing key and returns its id. Unless keepOld is set, every earlier token stops verifying.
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
