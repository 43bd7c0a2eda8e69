package auth

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func keySet(members ...string) string {
	var keys []string
	for _, extra := range members {
		keys = append(keys, fmt.Sprintf(`{"kty":"RSA","e":"AQAB","n":%q,%s}`, base64.RawURLEncoding.EncodeToString(testKey().N.Bytes()), extra))
	}
	return `{"keys":[` + strings.Join(keys, ",") + `]}`
}

func TestRemoteKeysOverTime(t *testing.T) {
	var (
		published atomic.Value
		fetches   atomic.Int32
		now       = time.Now()
	)
	hub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fetches.Add(1)
		fmt.Fprintln(w, published.Load())
	}))
	defer hub.Close()
	keys := RemoteKeys(hub.URL).(*remoteKeys)
	keys.now = func() time.Time { return now }

	a, b := keySet(`"kid":"a"`), keySet(`"kid":"b"`)
	for i, step := range []struct {
		after            time.Duration
		published, keyID string
		want             string
		fetches          int32
	}{
		{0, a, "a", "found", 1},
		{0, a, "b", "unknown", 2},
		{0, a, "b", "unknown", 3},
		{0, b, "b", "unknown", 3}, // the burst is used up
		{2 * time.Second, b, "b", "found", 4},
		{0, b, "a", "unknown", 4},
		{time.Minute, "down", "a", "unavailable", 5},
		{0, "down", "b", "found", 5}, // a key that is still fresh stays valid during an outage
		{4 * time.Minute, "down", "b", "unavailable", 6},
		{0, a, "b", "unknown", 7},
	} {
		now = now.Add(step.after)
		published.Store(step.published)
		got := "found"
		if _, err := keys.PublicKey(t.Context(), step.keyID); errors.Is(err, ErrUnknownKey) {
			got = "unknown"
		} else if err != nil {
			got = "unavailable"
		}
		if got != step.want || fetches.Load() != step.fetches {
			t.Errorf("step %d: %s after %d fetches, want %s after %d", i, got, fetches.Load(), step.want, step.fetches)
		}
	}
}

func TestRemoteKeysThatAreUnusable(t *testing.T) {
	const noKey = "has no RS256 signing key"
	for name, test := range map[string]struct{ body, want string }{
		"for encryption":    {keySet(`"kid":"a","use":"enc"`), noKey},
		"another algorithm": {keySet(`"kid":"a","alg":"PS256"`), noKey},
		"too short":         {`{"keys":[{"kty":"RSA","kid":"a","e":"AQAB","n":"` + strings.Repeat("_", 172) + `"}]}`, noKey},
		"too large":         {strings.Repeat(" ", 1<<20) + keySet(`"kid":"a"`), "at most 1 MiB"},
		"a redirect":        {"", "status 302"},
	} {
		hub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch {
			case r.URL.Path == "/moved":
				fmt.Fprintln(w, keySet(`"kid":"a"`))
			case test.body == "":
				http.Redirect(w, r, "/moved", http.StatusFound)
			default:
				fmt.Fprintln(w, test.body)
			}
		}))
		if _, err := RemoteKeys(hub.URL).PublicKey(t.Context(), "a"); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: %v", name, err)
		}
		hub.Close()
	}
}
