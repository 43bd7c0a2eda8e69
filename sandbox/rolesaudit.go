package sandbox

import (
	"fmt"
	"slices"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/rolefolder"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/tools/roleaudit"
	released "github.com/cloudapi/cloudapi/sandbox/internal/roleaudit"
)

// AuditRoles starts an audit of the config's own roles against a tenant's request log. It ignores the sample roles, clients and users.
// clientRoles maps client IDs to role names, and overrides the config. It is meant for the cloudapi command.
func (c Config) AuditRoles(clientRoles map[string][]string) (*released.Audit, error) {
	c.NoSamples = true
	c, err := c.withDefaults()
	if err != nil {
		return nil, err
	}
	definitions, err := c.LoadDefinitions()
	if err != nil {
		return nil, err
	}
	holders := auditedClients{given: clientRoles}
	if holders.roles, err = c.rolesToAudit(definitions.Catalogue()); err != nil {
		return nil, err
	}
	if holders.callers, err = gatherCallers(c); err != nil {
		return nil, err
	}
	server := roleaudit.Server{Catalogue: definitions.Catalogue(), Route: definitions.Router(),
		Roles: holders.roles, Access: holders.access}
	return &released.Audit{Audit: roleaudit.New(server)}, nil
}

func (c Config) rolesToAudit(catalogue role.Catalogue) (*role.Set, error) {
	roles := &role.Set{}
	for i, folder := range rolefolder.OnDisk(c.roleFolders()) {
		if _, err := rolefolder.HasRoles(folder.Name); err != nil {
			return nil, err
		}
		// Ignore the warnings. An entry for a path that this server lacks is fine in an audit, and `roles check` reports the rest.
		loaded, _, err := role.Load(folder.Files, folder.Name, catalogue)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			loaded = roles.With(loaded)
		}
		roles = loaded
	}
	return roles, nil
}

// auditedClients finds the roles of a client that a log names.
type auditedClients struct {
	given   map[string][]string
	callers *directory
	roles   *role.Set
}

func (a auditedClients) access(clientID string) roleaudit.Access {
	if names, isGiven := a.given[clientID]; isGiven {
		return a.accessWithRoles(names, a.roles.Get)
	}
	if i := slices.IndexFunc(a.callers.clients, func(c Client) bool { return c.ID == clientID }); i >= 0 {
		return a.accessByConfig(a.callers.clients[i])
	}
	access := a.accessWithRoles([]string{clientID}, a.roles.Get)
	if access.Unknown != "" {
		access.Unknown = "its roles are not listed in --client-roles CLIENT=ROLE or in the config, and " + access.Unknown
	}
	return access
}

func (a auditedClients) accessByConfig(client Client) roleaudit.Access {
	if client.ServiceAccount == "" {
		return a.accessWithRoles(client.Roles, a.roles.Get)
	}
	account, isListed := a.callers.accounts()[client.ServiceAccount]
	if !isListed {
		reason := fmt.Sprintf("it is mapped to the user %s, whom the config does not list; add that user",
			safetext.Quote(client.ServiceAccount))
		return roleaudit.Access{Unknown: reason}
	}
	access := a.accessWithRoles(account.Roles, a.roles.ForUser)
	access.Unrestricted = account.Unrestricted
	return access
}

func (a auditedClients) accessWithRoles(names []string, find func(string) *role.Role) roleaudit.Access {
	var access roleaudit.Access
	for _, name := range names {
		switch found := find(name); {
		case found == nil && access.Unknown == "":
			access.Unknown = "--roles has no file for the role " + safetext.Quote(name) + suggest.DidYouMean(name, a.roles.Names())
		case found != nil && !slices.Contains(access.Roles, found):
			access.Roles = append(access.Roles, found)
		}
	}
	return access
}
