package e2e

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// resign signs a token's claims again, in a way that the hub never would.
func resign(token string, method jwt.SigningMethod, key any, header object) string {
	forged := jwt.NewWithClaims(method, jwt.MapClaims(tokenPart(token, 1)))
	forged.Header["kid"] = tokenPart(token, 0)["kid"]
	maps.Copy(forged.Header, header)
	return must(forged.SignedString(key))
}

func TestTokenClaims(t *testing.T) {
	t.Parallel()
	s := start(t)
	now := time.Now().Unix()
	for name, test := range map[string]struct {
		claims object
		want   string
	}{
		"as issued":          {nil, "200"},
		"aud in an array":    {object{"aud": []string{"other", "cloudapi"}}, "200"},
		"scp as one string":  {object{"scp": "pc.service  scp.pc." + fullAccess}, "200"},
		"nbf in the past":    {object{"nbf": now - 60}, "200"},
		"expired, no leeway": {object{"exp": now}, "401 token_expired"},
		"negative exp":       {object{"exp": -1e30}, "401 token_expired"},
		"no exp":             {object{"exp": nil}, "401 token_claims"},
		"exp as text":        {object{"exp": "4102444800"}, "401 token_claims"},
		"nbf in the future":  {object{"nbf": now + 600}, "401 token_not_yet_valid"},
		"nbf that overflows": {object{"nbf": 1e19}, "401 token_not_yet_valid"},
		"nbf just in int64":  {object{"nbf": 9.223372036e18}, "401 token_not_yet_valid"},
		"nbf as text":        {object{"nbf": "soon"}, "401 token_claims"},
		"another issuer":     {object{"iss": s.Issuer + "/"}, "401 token_issuer"},
		"no issuer":          {object{"iss": nil}, "401 token_claims"},
		"another audience":   {object{"aud": "other"}, "401 token_audience"},
		"no audience":        {object{"aud": nil}, "401 token_claims"},
		"no sub":             {object{"sub": nil}, "401 token_claims"},
		"no cid":             {object{"cid": nil}, "401 token_claims"},
		"cid as a number":    {object{"cid": 7}, "401 token_claims"},
		"scp with a number":  {object{"scp": []any{"pc.service", 1}}, "401 token_claims"},
		"groups as a number": {object{"groups": 1}, "401 token_claims"},
	} {
		t.Run(name, func(t *testing.T) {
			holder := s.in(t).claiming(test.claims)
			holder.do("GET /claims").is(test.want)
			holder.do("GET /claims").is(test.want) // now from the cache
		})
	}
	s.bearer(s.Token(sandboxtest.TokenRequest{Client: billingApp, ExpiresIn: -time.Second})).
		do("GET /claims").is("401 token_expired").logs("sub", billingApp, "clientId", billingApp, "sessionUser", "")
}

func TestTokenSignature(t *testing.T) {
	t.Parallel()
	s := start(t)
	token := s.hubToken(documentManager)
	s.bearer(token).do("GET /documents").is("200")
	s.bearer(resign(token, jwt.SigningMethodRS256, hubKey(), nil)).do("GET /documents").is("200")

	var fetched atomic.Int32
	keyHost := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { fetched.Add(1) }))
	defer keyHost.Close()

	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
	parts, last := strings.Split(token, "."), len(token)-1
	stranger := must(rsa.GenerateKey(rand.Reader, 2048))
	for name, forged := range map[string]string{
		"another key":             resign(token, jwt.SigningMethodRS256, stranger, nil),
		"PS512 with the hub key":  resign(token, jwt.SigningMethodPS512, hubKey(), nil),
		"RS512 with the hub key":  resign(token, jwt.SigningMethodRS512, hubKey(), nil),
		"HS256 on the public key": resign(token, jwt.SigningMethodHS256, must(x509.MarshalPKIXPublicKey(&hubKey().PublicKey)), nil),
		"alg none":                resign(token, jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, nil),
		"an unknown alg":          resign(token, jwt.SigningMethodRS256, hubKey(), object{"alg": "XX256"}),
		"an unknown kid":          resign(token, jwt.SigningMethodRS256, hubKey(), object{"kid": "other"}),
		"no kid":                  resign(token, jwt.SigningMethodRS256, hubKey(), object{"kid": nil}),
		"a crit header":           resign(token, jwt.SigningMethodRS256, hubKey(), object{"crit": []string{"x"}, "x": 1}),
		"a key URL in the header": resign(token, jwt.SigningMethodRS256, stranger, object{"kid": "theirs", "jku": keyHost.URL, "x5u": keyHost.URL}),
		"another token's claims":  parts[0] + "." + strings.Split(s.hubToken(fullAccess), ".")[1] + "." + parts[2],
		"no signature":            parts[0] + "." + parts[1] + ".",
		"the unused last bit":     token[:last] + string(alphabet[strings.IndexByte(alphabet, token[last])^1]),
	} {
		t.Run(name, func(t *testing.T) {
			r := s.in(t).bearer(forged).do("GET /documents").is("401 token_signature").logs("sub", "", "clientId", "")
			lacks(t, r.body+s.log.String(), forged)
		})
	}
	equal(t, "requests to a URL from a token", fetched.Load(), 0)
}

func TestAuthorizationHeader(t *testing.T) {
	t.Parallel()
	s := start(t)
	token := s.hubToken(fullAccess)
	for _, test := range []struct {
		values []string
		want   string
	}{
		{[]string{"bearer " + token}, "200"},
		{[]string{"BEARER  " + token}, "200"},
		{nil, "401 credentials_missing"},
		{[]string{""}, "401 credentials_malformed"},
		{[]string{"Bearer"}, "401 credentials_malformed"},
		{[]string{token}, "401 credentials_malformed"},
		{[]string{"Bearer not-a-jwt"}, "401 credentials_malformed"},
		{[]string{`Bearer "` + token + `"`}, "401 credentials_malformed"},
		{[]string{"Bearer " + token, "Bearer " + token}, "401 credentials_malformed"},
		{[]string{"Basic !"}, "401 credentials_malformed"},
		{[]string{"Basic " + encode("ann:wrong")}, "401 credentials_invalid"},
		{[]string{"Basic " + encode("nobody:"+secret)}, "401 credentials_invalid"},
		{[]string{"Basic " + encode("serviceuser:")}, "401 credentials_invalid"},
		{[]string{"Basic " + encode(fullAccess+":"+secret)}, "401 credentials_invalid"},
	} {
		r := s.anonymous().with("Authorization", test.values...).do("GET /claims").is(test.want)
		if r.status == http.StatusUnauthorized {
			equal(t, "errorCode", r.text("errorCode"), "gw.api.rest.exceptions.RestAuthenticationException")
			contains(t, r.header.Get("WWW-Authenticate"), `Bearer realm="`)
			lacks(t, r.body, token, secret)
		}
	}
	lacks(t, s.anonymous().do("GET /claims").header.Get("WWW-Authenticate"), "error=")
	contains(t, s.bearer("a.b.c").do("GET /claims").header.Get("WWW-Authenticate"), `error="invalid_token"`)
	lacks(t, s.log.String(), token, secret)
}

func TestScopesThatGrantNothingAreLogged(t *testing.T) {
	t.Parallel()
	s := start(t)
	foreign := s.claiming(object{"scp": []string{"cc.service", "scp.cc." + fullAccess}}).do("GET /claims").is("403 endpoint_not_allowed")
	contains(t, textOf(foreign.logLine()["ignored"]), "cc.service", "scp.cc."+fullAccess)

	missing := s.holding("ACME_fullaccess").do("GET /claims").is("403 endpoint_not_allowed")
	contains(t, textOf(missing.logLine()["ignored"]), "ACME_fullaccess has no file")
}
