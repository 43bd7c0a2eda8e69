package auth

import (
	"bytes"
	"context"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/MicahParks/jwkset"
	"golang.org/x/time/rate"

	"github.com/cloudapi/cloudapi/internal/text/charset"
)

const (
	keysFetchTimeout = 5 * time.Second
	keysMaxBytes     = 1 << 20
	// keysMaxAge is how long a key that the issuer has withdrawn can still be accepted.
	keysMaxAge = 5 * time.Minute
	// Anyone can send an unknown key ID, so fetches are rate-limited.
	keysFetchInterval = 2 * time.Second
	keysFetchBurst    = 3
	minKeyBits        = 2048
)

// RemoteKeys returns a KeySource that fetches a JSON Web Key Set (JWKS) from a URL. It fetches the keys on first use, when a key ID
// is unknown, and when its copy is five minutes old. It does not start a goroutine or follow redirects.
func RemoteKeys(jwksURL string) KeySource {
	return &remoteKeys{
		url:     jwksURL,
		now:     time.Now,
		fetches: rate.NewLimiter(rate.Every(keysFetchInterval), keysFetchBurst),
		client: &http.Client{
			Timeout:       keysFetchTimeout,
			Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
}

type remoteKeys struct {
	url     string
	now     func() time.Time
	client  *http.Client
	fetches *rate.Limiter

	fetching sync.Mutex
	last     atomic.Pointer[fetchedKeys]
}

// fetchedKeys holds the last key set that was fetched successfully, and the error of the latest attempt, if any.
type fetchedKeys struct {
	keys    map[string]*rsa.PublicKey
	staleAt time.Time
	err     error
}

func (r *remoteKeys) PublicKey(ctx context.Context, keyID string) (*rsa.PublicKey, error) {
	known := r.last.Load()
	if key := r.fresh(known, keyID); key != nil {
		return key, nil
	}
	known = r.refresh(ctx, known)
	if key := r.fresh(known, keyID); key != nil {
		return key, nil
	}
	if known.err != nil {
		return nil, known.err
	}
	return nil, ErrUnknownKey
}

func (r *remoteKeys) fresh(known *fetchedKeys, keyID string) *rsa.PublicKey {
	if known == nil || !r.now().Before(known.staleAt) {
		return nil
	}
	return known.keys[keyID]
}

func (r *remoteKeys) refresh(ctx context.Context, seen *fetchedKeys) *fetchedKeys {
	r.fetching.Lock()
	defer r.fetching.Unlock()
	// Calls that waited for another call's fetch share its result.
	if latest := r.last.Load(); latest != seen || !r.fetches.AllowN(r.now(), 1) {
		return latest
	}
	var next fetchedKeys
	// Other calls use the result too, so cancelling this call must not cancel the fetch.
	if next.keys, next.err = r.fetch(context.WithoutCancel(ctx)); next.err == nil {
		next.staleAt = r.now().Add(keysMaxAge)
	} else if seen != nil {
		next.keys, next.staleAt = seen.keys, seen.staleAt
	}
	r.last.Store(&next)
	return &next
}

// statusError is a response status other than 200.
type statusError int

func (s statusError) Error() string { return "returned status " + strconv.Itoa(int(s)) }

// fetch downloads the keys. Its errors show the URL without the query string, which may contain a secret.
func (r *remoteKeys) fetch(ctx context.Context) (map[string]*rsa.PublicKey, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, r.url, http.NoBody)
	if err != nil {
		return nil, errors.New("the URL of the keys is not valid")
	}
	shown := url.URL{Scheme: request.URL.Scheme, Host: request.URL.Host, Path: request.URL.Path}
	response, err := r.client.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		err = failed.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", &shown, err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s %w", &shown, statusError(response.StatusCode))
	}
	keys, err := readKeySet(response.Body)
	if err != nil {
		return nil, fmt.Errorf("%s %w", &shown, err)
	}
	return keys, nil
}

// readKeySet skips entries that it does not understand, as RFC 7517 section 5 recommends.
func readKeySet(body io.Reader) (map[string]*rsa.PublicKey, error) {
	var set struct {
		Keys []json.RawMessage `json:"keys"`
	}
	text, err := io.ReadAll(io.LimitReader(body, keysMaxBytes))
	if err == nil {
		text, err = charset.Declared(text, "")
	}
	if err == nil {
		err = json.NewDecoder(bytes.NewReader(text)).Decode(&set)
	}
	if err != nil {
		return nil, fmt.Errorf("did not return a JWKS of at most 1 MiB: %w", err)
	}
	keys := map[string]*rsa.PublicKey{}
	for _, raw := range set.Keys {
		var entry jwkset.JWKMarshal
		if json.Unmarshal(raw, &entry) != nil {
			continue
		}
		if key := signingKey(entry); key != nil {
			keys[entry.KID] = key
		}
	}
	if len(keys) == 0 {
		return nil, errors.New("has no RS256 signing key with a kid and at least 2048 bits")
	}
	return keys, nil
}

// signingKey returns nil for an entry that cannot be used to verify RS256 signatures.
func signingKey(entry jwkset.JWKMarshal) *rsa.PublicKey {
	forOtherUse := entry.USE != "" && entry.USE != jwkset.UseSig
	forOtherOperations := entry.KEYOPS != nil && !slices.Contains(entry.KEYOPS, jwkset.KeyOpsVerify)
	forOtherAlgorithm := entry.ALG != "" && entry.ALG != jwkset.AlgRS256
	if entry.KID == "" || forOtherUse || forOtherOperations || forOtherAlgorithm {
		return nil
	}
	// Pass on only the modulus and exponent, so that the library does not fetch a certificate URL from the entry.
	numbers := jwkset.JWKMarshal{KTY: entry.KTY, N: entry.N, E: entry.E}
	parsed, err := jwkset.NewJWKFromMarshal(numbers, jwkset.JWKMarshalOptions{}, jwkset.JWKValidateOptions{})
	if err != nil {
		return nil
	}
	if key, ok := parsed.Key().(*rsa.PublicKey); ok && key.N.BitLen() >= minKeyBits {
		return key
	}
	return nil
}
