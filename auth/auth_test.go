package auth

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var testKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

type oneKey struct{ key *rsa.PublicKey }

func (o *oneKey) PublicKey(context.Context, string) (*rsa.PublicKey, error) { return o.key, nil }

func testConfig() Config {
	roles, _, _ := role.Load(fstest.MapFS{}, "", role.Catalogue{})
	return Config{
		App: PolicyCenter, Roles: func() *role.Set { return roles }, Accounts: map[string]Account{"ann": {}, "su": {}},
		Issuers: []Issuer{{URL: "hub", Audience: "api", Keys: &oneKey{&testKey().PublicKey}}},
	}
}

func serviceRequest(scopes ...string) *http.Request {
	token := must(jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.MapClaims{
		"iss": "hub", "aud": "api", "exp": time.Now().Add(24 * time.Hour).Unix(), "sub": "app", "cid": "app",
		"scp": append(scopes, "pc.service", "pc.allowusercontext"),
	}).SignedString(testKey()))
	return &http.Request{Header: http.Header{"Authorization": {"Bearer " + token}}}
}

func TestAConfigThatWouldCheckNothingIsRefused(t *testing.T) {
	for name, invalidate := range map[string]func(*Config){
		"no issuer":         func(c *Config) { c.Issuers = nil },
		"an empty issuer":   func(c *Config) { c.Issuers[0].URL = "" },
		"an empty audience": func(c *Config) { c.Issuers[0].Audience = "" },
		"no keys":           func(c *Config) { c.Issuers[0].Keys = nil },
		"an issuer twice":   func(c *Config) { c.Issuers = append(c.Issuers, c.Issuers[0]) },
		"no application":    func(c *Config) { c.App = "" },
		"no roles":          func(c *Config) { c.Roles = nil },
	} {
		config := testConfig()
		invalidate(&config)
		if _, err := NewAuthenticator(config); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestZeroValuesDeny(t *testing.T) {
	nobody := &Caller{}
	if decision := Authorize(nobody, Request{Method: http.MethodGet}); decision.Allowed || decision.Reason != EndpointNotAllowed {
		t.Errorf("the zero Caller gets %+v", decision)
	}
	if nobody.Has("any") || nobody.FieldAccess("Claim") != (role.FieldAccess{}) {
		t.Error("the zero Caller has a permission or a field")
	}
}

func TestACachedTokenIsRefusedWhenItsKeyIsReplacedUnderTheSameKeyID(t *testing.T) {
	config, request := testConfig(), serviceRequest()
	authenticator := must(NewAuthenticator(config))
	must(authenticator.Authenticate(request))
	config.Issuers[0].Keys.(*oneKey).key = &must(rsa.GenerateKey(rand.Reader, 2048)).PublicKey
	if _, err := authenticator.Authenticate(request); err == nil || err.(*Refusal).Reason != TokenSignature { //nolint:errorlint // it is never wrapped
		t.Errorf("got %v", err)
	}
}

func TestACachedTokenIsCheckedLikeANewToken(t *testing.T) {
	start := time.Unix(2_000_000_000, 0)
	end := start.Add(time.Hour)
	for audience, whileCurrent := range map[string]Reason{"api": "", "another": TokenAudience} {
		now := start
		config := testConfig()
		config.Now = func() time.Time { return now }
		authenticator := must(NewAuthenticator(config))
		token := must(jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.MapClaims{
			"iss": "hub", "aud": audience, "nbf": start.Unix(), "exp": end.Unix(), "sub": "app", "cid": "app", "scp": "pc.service",
		}).SignedString(testKey()))

		for _, step := range []struct {
			at   time.Time
			want Reason
		}{{start, ""}, {start, ""}, {start.Add(-1), TokenNotYetValid}, {start, ""}, {end.Add(-1), ""}, {end, TokenExpired}, {end, TokenExpired}} {
			now = step.at
			refusal := &Refusal{}
			_, err := authenticator.Authenticate(&http.Request{Header: http.Header{"Authorization": {"Bearer " + token}}})
			errors.As(err, &refusal)
			if want := cmp.Or(whileCurrent, step.want); refusal.Reason != want {
				t.Errorf("for %s at %v: got %v, want %q", audience, now, err, want)
			}
		}
	}
}

// A user context must never leave the caller with the service's own access to every record.
func FuzzUserContext(f *testing.F) {
	for _, seed := range []string{
		`{"sub":"ann","pc_username":"ann"}`, `{"sub":"su","pc_username":["su"]}`, `{"sub":"r","groups":["gwa.lower.pc.R"],"pc_policyNumbers":["1"]}`,
		`{"sub":"r","scp":"pc.service"}`, `{"pc_":1,"pc.":2,"scp.pc.":3}`, `null`, ``,
	} {
		f.Add(seed, true)
		f.Add(seed, false)
	}
	authenticator, request := must(NewAuthenticator(testConfig())), serviceRequest()
	f.Fuzz(func(t *testing.T, header string, encoded bool) {
		if encoded {
			header = base64.StdEncoding.EncodeToString([]byte(header))
		}
		request.Header.Set("GW-User-Context", header)
		caller, err := authenticator.Authenticate(request)
		switch {
		case err != nil && (!errors.As(err, new(*Refusal)) || len(caller.Parties) > 0):
			t.Errorf("%v came with %+v", err, caller)
		case err == nil && (len(caller.Parties) != 2 || len(caller.IDs) == 0 || caller.Strategy == access.Service{} || caller.User == "" || caller.User == "su"):
			t.Errorf("accepted as %+v", caller)
		}
	})
}

// BenchmarkDecision measures authentication with a cached token, followed by the endpoint and field checks.
func BenchmarkDecision(b *testing.B) {
	catalogue := role.Catalogue{Endpoints: []role.Endpoint{{Path: "/claims/{id}"}}, Types: []role.Type{{Name: "Claim", Fields: []role.Field{{Name: "id"}}}}}
	for _, count := range []int{10, 1000} {
		b.Run(fmt.Sprint("roles=", count), func(b *testing.B) {
			files := fstest.MapFS{}
			for i := range count {
				files[fmt.Sprint("R", i, ".role.yaml")] = &fstest.MapFile{Data: []byte("endpoints: [{endpoint: /claims/*, methods: GET}]\naccessibleFields: {Claim: {view: id}}")}
			}
			roles, _, _ := role.Load(files, "", catalogue)
			config := testConfig()
			config.Roles = func() *role.Set { return roles }
			authenticator, request := must(NewAuthenticator(config)), serviceRequest("scp.pc.R7")
			for b.Loop() {
				caller := must(authenticator.Authenticate(request))
				if !Authorize(caller, Request{http.MethodGet, "/claims/{id}", []string{"1"}}).Allowed || !caller.FieldAccess("Claim").View.Has(0) {
					b.Fatal("refused")
				}
			}
		})
	}
}
