package auth

import (
	"maps"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/internal/authhook"
)

func init() { authhook.Identify = identifyUnverified }

// identifyUnverified says who the claims describe, for the sandbox's diagnosis of a tenant's token. No request leads here.
// The Caller that comes with an error has no role.
func identifyUnverified(config Config, credentials authhook.Credentials) (*Caller, error) {
	t := newToken(credentials.Claims)
	t.issuer = &trustedIssuer{Issuer: Issuer{ServiceAccounts: credentials.ServiceAccounts}}
	if len(credentials.UserRoles) > 0 {
		config.Accounts = accountsWithUserRoles(config, t, credentials)
	}
	named := Caller{Subject: t.registered.Subject, ClientID: t.clientID, Scopes: t.scopes}
	r := callerBuilder{Config: &config, roles: config.Roles(), caller: new(named)}
	err := t.malformed
	if err == nil {
		err = r.tokenHolder(t)
	}
	if err == nil && len(credentials.UserContext) > 0 {
		err = r.userContext(credentials.UserContext)
	}
	if err != nil {
		return &named, err
	}
	return r.caller, nil
}

// accountsWithUserRoles gives the UserRoles to each internal user whom the credentials may name.
func accountsWithUserRoles(config Config, t *token, credentials authhook.Credentials) map[string]Account {
	usernames, _ := t.custom.texts(config.App.StrategyClaim(access.Username{}.Name()))
	if mapped, isMapped := credentials.ServiceAccounts[t.clientID]; isMapped {
		usernames = append(usernames, mapped)
	}
	if len(credentials.UserContext) > 0 {
		context, _ := decodeUserContext(credentials.UserContext) // userContext reports the error
		usernames = append(usernames, context.text("sub"))
	}
	accounts := map[string]Account{}
	maps.Copy(accounts, config.Accounts)
	for _, username := range usernames {
		account := accounts[username]
		account.Roles = credentials.UserRoles
		accounts[username] = account
	}
	return accounts
}
