package auth

import (
	"maps"

	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/internal/authhook"
)

func init() { authhook.Identify = identifyUnverified }

// identifyUnverified builds a Caller from claims that have not been verified. The sandbox uses it to diagnose a tenant's token.
// It is never used to authenticate a request. The Caller that is returned with an error has no roles.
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

// accountsWithUserRoles returns a copy of the accounts, in which each internal user that the credentials might name has the UserRoles.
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
