package auth

import (
	"maps"

	"github.com/cloudapi/cloudapi/auth/access"
)

// Unverified is the claims of a token whose signature was not checked, with what a server would know about that token.
type Unverified struct {
	Claims map[string]any
	// UserContext has the values of the header GW-User-Context.
	UserContext []string
	// ServiceAccounts is as in Issuer.
	ServiceAccounts map[string]string
	// UserRoles, if not empty, are the roles of whichever internal user the claims or the user context name.
	UserRoles []string
}

// IdentifyUnverified returns the Caller that Authenticate would return if the token's signature, issuer, audience and times
// were valid. It needs the config's App, Roles and Strategies. An error is a *Refusal, and the Caller then has no roles.
//
// WARNING: anyone can write any claims. Use it only to diagnose a token, and never to authenticate a request.
func IdentifyUnverified(config Config, credentials Unverified) (*Caller, error) {
	t := newToken(credentials.Claims)
	t.issuer = &trustedIssuer{Issuer: Issuer{ServiceAccounts: credentials.ServiceAccounts}}
	if len(credentials.UserRoles) > 0 {
		config.Accounts = accountsWithUserRoles(config, t, credentials)
	}
	named := Caller{Subject: t.registered.Subject, ClientID: t.clientID, Scopes: t.scopes}
	r := callerBuilder{Config: &config, roles: config.Roles(), caller: new(named)}

	err := t.malformed
	if err == nil && config.Deployment.Tenant != "" { // a planet class alone only selects the groups that count
		err = checkDeployment(config.Deployment.Scopes(), t.scopes)
	}
	if err == nil {
		err = r.tokenHolder(t)
	}
	if err == nil && len(credentials.UserContext) > 0 {
		err = r.userContext(credentials.UserContext)
	}
	if err != nil {
		named.Expanded = r.caller.Expanded
		return &named, err
	}
	return r.caller, nil
}

// accountsWithUserRoles returns a copy of the accounts, in which each internal user that the credentials might name has the UserRoles.
func accountsWithUserRoles(config Config, t *token, credentials Unverified) map[string]Account {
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
