package auth

import (
	"context"
	"crypto/sha256"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
)

// These limit the memory that the cache uses. A larger token is verified on each call.
const (
	maxCachedTokens     = 16384
	maxCachedTokenBytes = 4 << 10
)

const typicalTokenBytes = 1 << 10

// tokenDigest identifies a token in the cache, so that the cache holds no usable credential.
type tokenDigest [sha256.Size]byte

// tokenCache wraps a verifier and remembers the tokens that it accepted, because checking an RSA signature is slow.
//
// Only two things can make an accepted token invalid: the time, and a change of its issuer's keys. The cache checks both on
// each call. It never refuses a token itself, but asks the verifier again.
type tokenCache struct {
	verifier *verifier
	now      func() time.Time
	accepted *lru.Cache[tokenDigest, *token]
}

func newTokenCache(verifier *verifier, now func() time.Time) (*tokenCache, error) {
	accepted, err := lru.New[tokenDigest, *token](maxCachedTokens)
	if err != nil {
		return nil, err
	}
	return &tokenCache{verifier: verifier, now: now, accepted: accepted}, nil
}

// verify returns what verifier.verify would return.
func (c *tokenCache) verify(ctx context.Context, raw string) (*token, error) {
	if len(raw) > maxCachedTokenBytes {
		return c.verifier.verify(ctx, raw)
	}
	digest := digestOf(raw)
	cached, isCached := c.accepted.Get(digest)
	if isCached && cached.keyStillTrusted(ctx) && cached.isCurrent(c.now()) {
		return cached, nil
	}
	verified, err := c.verifier.verify(ctx, raw)
	if err == nil {
		c.accepted.Add(digest, verified)
	}
	return verified, err
}

// digestOf copies a token of typical size to the stack, because []byte(raw) would allocate it on the heap in every call.
func digestOf(raw string) tokenDigest {
	buffer := make([]byte, 0, typicalTokenBytes)
	buffer = append(buffer, raw...)
	return sha256.Sum256(buffer)
}

func (t *token) keyStillTrusted(ctx context.Context) bool {
	key, err := t.issuer.Keys.PublicKey(ctx, t.keyID)
	if err != nil {
		return false
	}
	return key == t.key || key.Equal(t.key) // comparing the pointers is much faster, and is nearly always enough
}

// isCurrent checks nbf and exp. The token must have been accepted, which guarantees that it has an exp.
func (t *token) isCurrent(now time.Time) bool {
	start := t.registered.NotBefore
	if start != nil && now.Before(start.Time) {
		return false
	}
	return now.Before(t.registered.ExpiresAt.Time)
}
