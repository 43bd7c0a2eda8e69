package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// trusting starts a hub with a key of its own, and a server that trusts it.
func trusting(t *testing.T) (hub *sandboxtest.Server, s *server, fetches func() int) {
	hub = sandboxtest.Start(t, func(c *sandbox.Config) { c.Hub.Audience = "theirs" })
	s = start(t, func(c *sandbox.Config) {
		c.TrustedIssuers = []sandbox.TrustedIssuer{{Issuer: hub.Issuer, Audience: "theirs", JWKSURL: hub.Issuer + "/v1/keys"}}
	})
	return hub, s, func() int { return len(hub.Calls()) }
}

func TestTrustedIssuer(t *testing.T) {
	t.Parallel()
	hub, s, fetches := trusting(t)
	theirs := func(clientID string, claims object) caller {
		return s.bearer(hub.Token(sandboxtest.TokenRequest{Client: clientID, Claims: claims}))
	}
	equal(t, "fetches at the start", fetches(), 0)
	first := theirs(billingApp, nil)
	equal(t, "outcomes", together(8, func(int) string { return first.do("GET /claims").outcome() }), map[string]int{"200": 8})
	theirs(documentManager, nil).do("GET /claims").is("403 endpoint_not_allowed").logs("clientId", documentManager)
	equal(t, "fetches", fetches(), 1)

	theirs(billingApp, object{"aud": "cloudapi"}).do("GET /claims").is("401 token_audience")
	theirs(billingApp, object{"iss": s.Issuer, "aud": "cloudapi"}).do("GET /claims").is("401 token_signature")
	theirs(reporting, nil).do("GET /claims").is("403 endpoint_not_allowed").logs("sessionUser", "") // the mapping is the embedded hub's

	hub.RotateKey(false)
	theirs(billingApp, nil).do("GET /claims").is("200")
	first.do("GET /claims").is("401 token_signature")
	s.claiming(object{"iss": hub.Issuer, "aud": "theirs"}).do("GET /claims").is("401 token_signature")
}

func TestUnknownKeysAreFetchedAtALimitedRate(t *testing.T) {
	t.Parallel()
	hub, s, fetches := trusting(t)
	token := hub.Token(sandboxtest.TokenRequest{Client: billingApp})
	const tries = 60
	for i := range tries {
		s.bearer(resign(token, jwt.SigningMethodRS256, hubKey(), object{"kid": fmt.Sprint(i)})).do("GET /claims").is("401 token_signature")
	}
	if fetches() > tries/2 {
		t.Errorf("%d unknown keys caused %d fetches", tries, fetches())
	}
	s.bearer(token).do("GET /claims").is("200")
}

func TestUnreachableKeys(t *testing.T) {
	t.Parallel()
	hub, s, _ := trusting(t)
	holder := s.bearer(hub.Token(sandboxtest.TokenRequest{Client: billingApp}))
	hub.AddFault(sandboxtest.Fault{Path: strings.TrimPrefix(hub.Issuer, hub.URL) + "/v1/keys", Status: 502, Times: 1})
	holder.do("GET /claims").is("503 keys_unavailable").says(hub.Issuer, "502").logs("sub", "")
	s.service(billingApp).do("GET /claims").is("200")
	holder.do("GET /claims").is("200")
}
