package sandbox

import (
	"context"
	"encoding/base64"
	"errors"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/tools/unverified"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// explainUnverified predicts what a real tenant would do, so it leaves out the sample roles, clients and users.
func (b backend) explainUnverified(ctx context.Context, question controlapi.ExplainRequest) (trace.Explanation, error) {
	tenant := unverified.Tenant{
		DefaultApp:      auth.App(b.config.App),
		PlanetClass:     b.config.Deployment.PlanetClass,
		Roles:           b.roles.Own(),
		Accounts:        map[string]auth.Account{},
		ServiceAccounts: map[string]string{},
		Strategies:      b.directory.strategies,
		Endpoints:       b.roles.Catalogue.Endpoints,
		ExplainFields:   b.api.ExplainFields,
		Now:             b.control.Clock.Now(),
	}
	for _, user := range b.config.Users {
		tenant.Accounts[user.Username] = auth.Account{Roles: user.Roles, Unrestricted: user.Unrestricted}
	}
	for _, client := range b.config.Clients {
		if client.ServiceAccount != "" {
			tenant.ServiceAccounts[client.ID] = client.ServiceAccount
		}
	}
	userContext, err := b.ownUserContext(question.UserContext)
	if err != nil {
		return trace.Explanation{}, err
	}
	return tenant.Explain(ctx, question, userContext)
}

// ownUserContext returns nil if there is no user context.
// A username is looked up among the config's external users. If it is not found, it is treated as an internal user of the tenant.
func (b backend) ownUserContext(given jsontext.Value) (unverified.UserContext, error) {
	if given == nil {
		return nil, nil
	}
	if given.Kind() == '{' {
		return func(auth.App, string) string { return base64.StdEncoding.EncodeToString(given) }, nil
	}
	var username string
	if err := json.Unmarshal(given, &username); err != nil {
		return nil, errors.New("userContext must be a user's name, or an object")
	}
	return func(app auth.App, planetClass string) string {
		claims := map[string]any{"sub": username, app.StrategyClaim("username"): username}
		isOwnExternal := func(user ExternalUser) bool { return user.Username == username && !user.origin.isSample() }
		if i := slices.IndexFunc(b.directory.externals, isOwnExternal); i >= 0 {
			claims = b.directory.externals[i].contextClaims(app, planetClass)
		}
		text, _ := json.Marshal(claims, jsontext.AllowInvalidUTF8(true)) // strings always encode
		return base64.StdEncoding.EncodeToString(text)
	}, nil
}

func (u ExternalUser) contextClaims(app auth.App, planetClass string) map[string]any {
	if planetClass == "" {
		planetClass = "prod"
	}
	var groups []string
	for _, name := range u.Roles {
		groups = append(groups, app.Group(planetClass, name))
	}
	return map[string]any{"sub": u.Username, app.StrategyClaim(u.Strategy): u.IDs, "groups": groups}
}
