package sandbox

import (
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/tools/unverified"
	"github.com/cloudapi/cloudapi/internal/trace"
)

// Tenant is how the offline tools get what the config says about the user's tenant. Its result is internal, and changes between releases.
func (c Config) Tenant() (tenant.Description, error) {
	c, err := c.withDefaults()
	if err != nil {
		return tenant.Description{}, err
	}
	if c.Definitions, err = c.LoadDefinitions(); err != nil {
		return tenant.Description{}, err
	}
	callers, err := gatherCallers(c)
	if err != nil {
		return tenant.Description{}, err
	}
	description := tenant.Description{
		Deployment:  c.Deployment,
		Definitions: c.Definitions,
		Callers:     c.describeCallers(c.Clients, c.Users, c.ExternalUsers),
		RolesGiven:  c.RolesFS != nil || len(c.roleFolders()) > 0,
		NoSamples:   c.NoSamples,
		ConfigFile:  c.origin.file,
		RoleFolders: c.roleFolders(),
		ExpandToken: c.expandTokenPlugin(c.standsForHub),
		Sandbox:     func() (tenant.Sandbox, error) { return c.describeSandbox(callers) },
	}
	description.Callers.Proxies = tenant.Proxies(callers.proxies)
	if !c.appIsDefault {
		description.App = auth.App(c.App)
	}
	if description.Refused, err = c.refusedLeniencies(); err != nil {
		return tenant.Description{}, err
	}
	description.Strategies, err = access.NewRegistry(c.Strategies...)
	return description, err
}

func (c Config) describeSandbox(callers *directory) (tenant.Sandbox, error) {
	refused, err := c.refusedLeniencies()
	if err != nil {
		return tenant.Sandbox{}, err
	}
	builtIn, err := c.builtInRoles(c.Definitions)
	if err != nil {
		return tenant.Sandbox{}, err
	}
	checkCallers := func(own *role.Set) error {
		_, err := newDirectory(c, builtIn.With(own))
		return err
	}
	described := c.describeCallers(callers.clients, callers.users, callers.externals)
	described.Proxies = tenant.Proxies(callers.proxies)
	return tenant.Sandbox{Roles: builtIn, Callers: described, Refused: refused, CheckCallers: checkCallers}, nil
}

func (c Config) describeCallers(clients []Client, users []User, externals []ExternalUser) tenant.Callers {
	callers := tenant.Callers{Expansions: c.describeExpansions()}
	for _, client := range clients {
		callers.Clients = append(callers.Clients, tenant.Client{
			ID: client.ID, Roles: client.Roles, ServiceAccount: client.ServiceAccount,
			AllowUserContext: client.AllowUserContext, At: client.origin.at,
		})
	}
	for _, user := range users {
		callers.Users = append(callers.Users, tenant.User{
			Username: user.Username, Roles: user.Roles, Unrestricted: user.Unrestricted, At: user.origin.at,
			Permissions: user.Permissions, ReachesEveryRecord: slices.Contains(user.Permissions, string(domain.IgnoreACL)),
		})
	}
	for _, user := range externals {
		strategy := strings.TrimPrefix(user.Strategy, auth.App(c.App).StrategyClaim(""))
		described := tenant.User{Username: user.Username, Roles: user.Roles, IsExternal: true, Strategy: strategy, IDs: user.IDs}
		described.At = user.origin.at
		callers.Users = append(callers.Users, described)
	}
	return callers
}

// explainUnverified predicts what a real tenant would do, so it leaves out the sample roles, clients and users.
func (b backend) explainUnverified(question controlapi.ExplainRequest) (trace.Explanation, error) {
	description, err := b.config.Tenant()
	if err != nil {
		return trace.Explanation{}, err
	}
	return unverified.Explain(tenant.New(description, b.roles.Own()), question, b.control.Clock.Now())
}
