package auth

import (
	"strings"
	"testing"
	"time"
)

func TestTheCacheKeepsOnlyAcceptedTokensOfOrdinarySize(t *testing.T) {
	longScope := strings.Repeat("x", maxCachedTokenBytes)
	for name, test := range map[string]struct {
		scopes     []string
		age        time.Duration
		isAccepted bool
		wantCached int
	}{
		"an accepted token": {isAccepted: true, wantCached: 1},
		"a large token":     {scopes: []string{longScope}, isAccepted: true},
		"an expired token":  {age: 48 * time.Hour},
	} {
		config := testConfig()
		config.Now = func() time.Time { return time.Now().Add(test.age) }
		authenticator := must(NewAuthenticator(config))
		caller, err := authenticator.Authenticate(serviceRequest(test.scopes...))
		if (err == nil) != test.isAccepted || caller.ClientID != "app" {
			t.Errorf("%s: got the client %q and the error %v", name, caller.ClientID, err)
		}
		if cached := authenticator.tokens.accepted.Len(); cached != test.wantCached {
			t.Errorf("%s: the cache has %d tokens, want %d", name, cached, test.wantCached)
		}
	}
}

func TestACachedTokenIsNotVerifiedAgain(t *testing.T) {
	cache := must(NewAuthenticator(testConfig())).tokens
	raw := strings.TrimPrefix(serviceRequest().Header.Get("Authorization"), "Bearer ")
	first := must(cache.verify(t.Context(), raw))
	second := must(cache.verify(t.Context(), raw))
	if first != second {
		t.Error("the token was parsed twice")
	}
}
