// Package tenant describes the user's tenant: its roles, clients, users and API definitions, without samples, a store or a server.
// Every offline tool asks this package what the tenant would allow, so that no two tools can disagree.
//
//	callers.go   Which roles does this client or user have?
//	endpoint.go  Which endpoint is this path?
//	access.go    Do these roles allow this method on it?
//	include.go   And the children that its include parameter names?
//	call.go      And the fields and parts of its query and body?
//	fields.go    Which lines of the role files grant a field?
//	review.go    And the other way round: which roles, clients and users can do this?
package tenant

import (
	"fmt"
	"strings"

	"github.com/cloudapi/cloudapi/api"
	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/rolefolder"
	"github.com/cloudapi/cloudapi/internal/roles/pathpattern"
	"github.com/cloudapi/cloudapi/internal/trace/lenient"
)

// Description is what the user's config and flags say about their tenant.
type Description struct {
	// App is empty, and Deployment is the zero value, if the user has not named them.
	App        auth.App
	Deployment auth.Deployment
	// Definitions is nil if only the built-in APIs are known.
	Definitions *api.Definitions
	Strategies  *access.Registry
	Callers     Callers
	// ExpandToken is nil if the config expands no token.
	ExpandToken auth.ExpandTokenPlugin
	// Refused has the leniencies that the config or the flags refuse.
	Refused lenient.Refused
	// RoleFolders are read in order. If two files have the same name, the later file wins.
	RoleFolders []string
	// RolesGiven is set if the user named any roles, even if they are not on disk. NoSamples is set if the samples are turned off.
	RolesGiven bool
	NoSamples  bool
	// ConfigFile is empty if there is none.
	ConfigFile string
	// Sandbox returns what a sandbox with the same config adds.
	Sandbox func() (Sandbox, error)
}

// Sandbox is how a sandbox differs from the tenant. It is for the tools that predict a sandbox: the role diff and role tests.
type Sandbox struct {
	// Roles are the built-in roles. Callers has the user's callers and the samples.
	Roles   *role.Set
	Callers Callers
	Refused lenient.Refused
	// CheckCallers returns an error if the sandbox would not start, because a caller refers to a role or a user that is missing.
	CheckCallers func(own *role.Set) error
}

// Tenant is a Description with its roles. It is immutable.
type Tenant struct {
	Description
	Roles     *role.Set
	Catalogue role.Catalogue

	// sandbox is nil, unless this value predicts a sandbox instead of the tenant.
	sandbox  *Sandbox
	patterns map[*role.Entry]pathpattern.Pattern
	// shortRoots has the first segments of the short paths. No path on a tenant starts with one.
	shortRoots map[string]bool
}

// New returns the tenant that has these roles, which must be compiled against the description's definitions.
func New(description Description, roles *role.Set) *Tenant {
	t := &Tenant{
		Description: description,
		Roles:       roles,
		Catalogue:   description.Definitions.Catalogue(),
		patterns:    map[*role.Entry]pathpattern.Pattern{},
	}
	for name := range roles.Names() {
		for _, entry := range roles.Get(name).Entries {
			t.patterns[entry], _ = pathpattern.Parse(entry.Endpoint) // the role would not have loaded with an invalid pattern
		}
	}
	t.shortRoots = shortRootsOf(t.Catalogue.Endpoints)
	return t
}

// NewSandbox is like New, but answers as a sandbox would: the samples count, the built-in APIs are complete, and a pattern may use
// a short path. roles must include the built-in roles.
func NewSandbox(description Description, sandbox Sandbox, roles *role.Set) *Tenant {
	description.Callers = sandbox.Callers
	t := New(description, roles)
	t.sandbox = &sandbox
	return t
}

// Load reads the description's folders of roles. It also returns warnings about the role files.
func Load(description Description) (t *Tenant, warnings []string, err error) {
	roles := &role.Set{}
	var problems []role.Problem
	for i, folder := range rolefolder.OnDisk(description.RoleFolders) {
		if _, err := rolefolder.HasRoles(folder.Name); err != nil {
			return nil, nil, err
		}
		loaded, found, err := role.Load(folder.Files, folder.Name, description.Definitions.Catalogue())
		if err != nil {
			return nil, nil, err
		}
		if i > 0 {
			loaded = roles.With(loaded)
		}
		roles = loaded
		problems = append(problems, found...)
	}
	t = New(description, roles)
	return t, t.warningsOf(problems), nil
}

// warningsOf leaves out the names that match nothing here but may exist on the tenant, such as the paths of an API that is not loaded.
func (t *Tenant) warningsOf(problems []role.Problem) []string {
	const maxListed = 5
	var warnings []string
	var missing []string
	for _, problem := range problems {
		if problem.Severity != role.Unmatched {
			warnings = append(warnings, problem.String())
			continue
		}
		if !problem.IsEndpoint {
			continue
		}
		if _, isLoaded := t.Definitions.Offline().APIOf(problem.Name); isLoaded {
			missing = append(missing, problem.String())
		}
	}
	if len(missing) > 0 {
		listed := strings.Join(missing[:min(len(missing), maxListed)], ", ")
		warnings = append(warnings, fmt.Sprintf("role files refer to paths that the API definitions do not have, so those entries "+
			"grant nothing (%d in all; `cloudapi roles check` lists them): %s", len(missing), listed))
	}
	return warnings
}
