// Command service shows how to protect your own API in the same way as Cloud API: it verifies the tokens
// of an OAuth server (the hub), and checks each call against a role file.
package main

import (
	"embed"
	"encoding/json"
	"errors"
	"flag"
	"log"
	"net/http"
	"time"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
)

//go:embed *.role.yaml
var roleFiles embed.FS

const quotePath = "/quotes/{id}"

func main() {
	addr := flag.String("addr", "127.0.0.1:8081", "the `host:port` to listen on")
	issuer := flag.String("issuer", "http://127.0.0.1:8080/oauth2/default", "the issuer `URL` of the hub whose tokens are accepted")
	flag.Parse()
	handler, err := newHandler(*issuer)
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal((&http.Server{Addr: *addr, Handler: handler, ReadHeaderTimeout: 10 * time.Second}).ListenAndServe())
}

func newHandler(issuer string) (http.Handler, error) {
	// The catalogue lists the endpoints, types and fields that roles can grant.
	quote := role.Type{Name: "Quote", Fields: []role.Field{{Name: "premium"}, {Name: "margin", Level: role.Internal}}}
	roles, _, err := role.Load(roleFiles, "roles", role.Catalogue{Endpoints: []role.Endpoint{{Path: quotePath}}, Types: []role.Type{quote}})
	if err != nil {
		return nil, err
	}
	authenticator, err := auth.NewAuthenticator(auth.Config{
		App:     auth.PolicyCenter,
		Issuers: []auth.Issuer{{URL: issuer, Audience: "cloudapi", Keys: auth.RemoteKeys(issuer + "/v1/keys")}},
		Roles:   func() *role.Set { return roles },
	})
	if err != nil {
		return nil, err
	}
	quotes := map[string]map[string]string{"q1": {"premium": "480.00", "margin": "0.12"}}

	mux := http.NewServeMux()
	mux.HandleFunc("GET "+quotePath, func(w http.ResponseWriter, r *http.Request) {
		caller, admitted := admit(authenticator, w, r)
		if !admitted {
			return
		}
		// Roles control access to endpoints and fields. Your own code controls access to records.
		// In this example, only standalone services can access quotes.
		record := quotes[r.PathValue("id")]
		if record == nil || caller.Kind != auth.StandaloneService {
			http.NotFound(w, r)
			return
		}
		answer, viewable := map[string]string{}, caller.FieldAccess(quote.Name).View
		for i, field := range quote.Fields {
			if viewable.Has(i) {
				answer[field.Name] = record[field.Name]
			}
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(answer) // fails only if the client has disconnected
	})
	return mux, nil
}

// admit authenticates the caller, and checks that the caller's roles allow the endpoint and the method.
// If either check fails, admit writes the error response and returns false.
func admit(authenticator *auth.Authenticator, w http.ResponseWriter, r *http.Request) (*auth.Caller, bool) {
	caller, err := authenticator.Authenticate(r)
	decision := auth.Authorize(caller, auth.Request{Method: r.Method, Endpoint: quotePath, IDs: []string{r.PathValue("id")}})
	if err == nil && decision.Allowed {
		return caller, true
	}
	reason := decision.Reason
	if refusal, ok := errors.AsType[*auth.Refusal](err); ok {
		reason = refusal.Reason
	}
	if challenge := reason.Challenge(); challenge != "" {
		w.Header().Set("WWW-Authenticate", challenge)
	}
	http.Error(w, string(reason), reason.Status())
	return nil, false
}
