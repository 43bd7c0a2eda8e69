package tenant

import (
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/userfile"
)

// Callers are the clients and users in a config.
type Callers struct {
	Clients []Client
	// Users has the internal users, and then the external users.
	Users   []User
	Proxies Proxies
	// Expansions are the config's tokenExpansion entries.
	Expansions []Expansion
}

// Proxies names the session user of each kind of caller that is not an internal user.
type Proxies struct {
	Service         string
	External        string
	Unauthenticated string
	Default         string
}

// Locator returns the line of a key of a client or a user in the config, or of an item in that key's list. A Locator may be nil.
type Locator func(path ...string) userfile.Place

// Client is a service. If it has a ServiceAccount, that internal user's roles replace its own.
type Client struct {
	ID               string
	Roles            []string
	ServiceAccount   string
	AllowUserContext bool
	At               Locator
}

// User is an internal or an external user.
type User struct {
	Username     string
	Roles        []string
	Unrestricted bool
	// Permissions are system permissions.
	Permissions []string
	// ReachesEveryRecord is set if one of them lifts resource access.
	ReachesEveryRecord bool
	At                 Locator
	// Strategy and IDs are for an external user. The strategy's name has no application prefix.
	IsExternal bool
	Strategy   string
	IDs        []string
}

// Client returns the client with an ID.
func (c Callers) Client(id string) (client Client, found bool) {
	for _, client := range c.Clients {
		if client.ID == id {
			return client, true
		}
	}
	return Client{}, false
}

// InternalUser returns the internal user with a name.
func (c Callers) InternalUser(username string) (user User, found bool) {
	return c.user(username, false)
}

// ExternalUser returns the external user with a name.
func (c Callers) ExternalUser(username string) (user User, found bool) { return c.user(username, true) }

func (c Callers) user(username string, isExternal bool) (User, bool) {
	for _, user := range c.Users {
		if user.Username == username && user.IsExternal == isExternal {
			return user, true
		}
	}
	return User{}, false
}

// Held is the roles of one client or user.
type Held struct {
	// Party has the roles that are known.
	auth.Party
	// Unknown says why some roles are not known. It is empty if all are.
	Unknown string
}

// Caller returns a caller with only these roles.
func (h Held) Caller() *auth.Caller { return &auth.Caller{Parties: []auth.Party{h.Party}} }

// RolesOfService returns the roles that a service's scopes name.
func (t *Tenant) RolesOfService(names []string) Held { return t.rolesNamed(names, t.Roles.Get) }

// RolesOfClient returns a client's own roles, or those of its service account.
func (t *Tenant) RolesOfClient(client Client) Held {
	if client.ServiceAccount == "" {
		return t.RolesOfService(client.Roles)
	}
	account, isListed := t.Callers.InternalUser(client.ServiceAccount)
	if !isListed {
		const format = "it is mapped to the user %s, whom the config does not list; add that user"
		return Held{Unknown: fmt.Sprintf(format, safetext.Quote(client.ServiceAccount))}
	}
	return t.RolesOfUser(account)
}

// RolesOfUser returns a user's roles.
func (t *Tenant) RolesOfUser(user User) Held {
	held := t.rolesNamed(user.Roles, t.Roles.ForUser)
	held.Unrestricted = user.Unrestricted
	return held
}

func (t *Tenant) rolesNamed(names []string, find func(string) *role.Role) Held {
	var held Held
	for _, name := range names {
		found := find(name)
		if found == nil {
			held.Missing = append(held.Missing, name)
		} else if !slices.Contains(held.Roles, found) {
			held.Roles = append(held.Roles, found)
		}
	}
	if len(held.Missing) > 0 {
		name := held.Missing[0]
		held.Unknown = "--roles has no file for the role " + safetext.Quote(name) + suggest.DidYouMean(name, t.Roles.Names())
	}
	return held
}

// Identify returns the caller that the tenant would see in a token's claims, by the server's own code.
// planetClass counts only if the description has no deployment. An error is an *auth.Refusal.
func (t *Tenant) Identify(app auth.App, planetClass string, credentials auth.Unverified) (*auth.Caller, error) {
	config := auth.Config{
		App:         app,
		Deployment:  t.Deployment,
		Roles:       func() *role.Set { return t.Roles },
		Accounts:    map[string]auth.Account{},
		Strategies:  t.Strategies,
		ExpandToken: t.ExpandToken,
	}
	if config.Deployment == (auth.Deployment{}) {
		config.Deployment.PlanetClass = planetClass
	}
	for _, user := range t.Callers.Users {
		if !user.IsExternal {
			config.Accounts[user.Username] = auth.Account{Roles: user.Roles, Unrestricted: user.Unrestricted}
		}
	}
	credentials.ServiceAccounts = map[string]string{}
	for _, client := range t.Callers.Clients {
		if client.ServiceAccount != "" {
			credentials.ServiceAccounts[client.ID] = client.ServiceAccount
		}
	}
	return auth.IdentifyUnverified(config, credentials)
}
