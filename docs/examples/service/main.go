// Command service is a small API of your own, guarded as Cloud API is: by a hub's tokens and a role file.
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
	addr := flag.String("addr", "127.0.0.1:8081", "where to listen")
	issuer := flag.String("issuer", "http://127.0.0.1:8080/oauth2/default", "the hub")
	flag.Parse()
	handler, err := newHandler(*issuer)
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal((&http.Server{Addr: *addr, Handler: handler, ReadHeaderTimeout: 10 * time.Second}).ListenAndServe())
}

func newHandler(issuer string) (http.Handler, error) {
	// The catalogue says what there is for roles to grant.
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
		// Roles decide on endpoints and fields, and records are yours to decide on. These are for services alone.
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
		_ = json.NewEncoder(w).Encode(answer) // fails only if the client has left
	})
	return mux, nil
}

// admit authenticates a call and authorizes the route that it matched, or answers it with a refusal.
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
