package auth_test

import (
	"encoding/base64"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"testing/fstest"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/auth/role"
)

// A service calls with its token, first for itself and then on behalf of a policyholder.
func Example() {
	const claimPath = "/claims/{claimId}"
	roles, _, err := role.Load(fstest.MapFS{
		"Portal.role.yaml":  {Data: []byte(`endpoints: [{endpoint: /claims/*, methods: [GET, PATCH]}]`)},
		"Insured.role.yaml": {Data: []byte(`endpoints: [{endpoint: /claims/*, methods: [GET, DELETE]}]`)},
	}, "roles", role.Catalogue{Endpoints: []role.Endpoint{{Path: claimPath}}})
	if err != nil {
		log.Fatal(err)
	}

	// This hub runs in the process. For a remote one, set Keys to auth.RemoteKeys(url).
	const issuer = "https://hub.example/oauth2/default"
	tokens, err := hub.New(hub.Config{App: auth.ClaimCenter, Issuer: issuer, Audience: "claims", Now: time.Now})
	if err != nil {
		log.Fatal(err)
	}
	token, err := tokens.Sign(tokens.ClientGrant(hub.Client{ID: "portal", Roles: []string{"Portal"}, AllowUserContext: true}))
	if err != nil {
		log.Fatal(err)
	}
	authenticator, err := auth.NewAuthenticator(auth.Config{
		App:     auth.ClaimCenter,
		Issuers: []auth.Issuer{{URL: issuer, Audience: "claims", Keys: tokens}},
		Roles:   func() *role.Set { return roles },
	})
	if err != nil {
		log.Fatal(err)
	}

	check := func(request *http.Request) {
		caller, err := authenticator.Authenticate(request)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: client %q, user %q\n", caller.Kind, caller.ClientID, caller.User)
		for _, method := range []string{http.MethodGet, http.MethodPatch, http.MethodDelete} {
			decision := auth.Authorize(caller, auth.Request{Method: method, Endpoint: claimPath, IDs: []string{"cc:101"}})
			if decision.Allowed {
				fmt.Println(" ", method, "allowed")
			} else {
				fmt.Println(" ", method, decision.Reason.Status(), decision.Reason)
			}
		}
	}

	request := httptest.NewRequest(http.MethodGet, "/claims/cc:101", nil)
	request.Header.Set("Authorization", "Bearer "+token)
	check(request)

	// With a user context, the service's roles and the user's roles must both allow the call.
	user := `{"sub": "ray", "groups": ["gwa.prod.cc.Insured"], "cc_policyNumbers": ["PA-1001"]}`
	request.Header.Set("GW-User-Context", base64.StdEncoding.EncodeToString([]byte(user)))
	check(request)
	// Output:
	// standalone service: client "portal", user ""
	//   GET allowed
	//   PATCH allowed
	//   DELETE 403 operation_not_allowed
	// service with user context: client "portal", user "ray"
	//   GET allowed
	//   PATCH 403 operation_not_allowed
	//   DELETE 403 operation_not_allowed
}
