package sandbox

import (
	"iter"
	"net/http"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
)

// The methods in this file tell the console what this server has loaded.

func (b backend) Status() control.Status {
	status := control.Status{Instance: strings.TrimPrefix(b.basePath, instancesPath), Learn: b.config.Learn}
	status.Revisions.Roles = b.roles.Revision()
	status.Revisions.Data = b.store.Revision()
	if err := b.roles.Failure(); err != nil {
		status.RolesError = err.Error()
	}
	return status
}

func (b backend) DryRunAs(caller *auth.Caller, r *http.Request) trace.Explanation {
	return b.api.Features().DryRunAs(r, caller).Explain()
}

func (b backend) AccessiblePaths(caller *auth.Caller, r *http.Request) iter.Seq[string] {
	features := b.api.Features()
	return features.AccessiblePaths(features.DryRunAs(r, caller))
}

func (b backend) ExistingPaths() map[string]string { return b.api.Features().ExistingPaths() }

func (b backend) ExampleBodies() map[string]map[string]string {
	return b.api.Features().ExampleBodies()
}

func (b backend) RecordIndex() (controlapi.RecordIndex, error) { return b.api.Features().RecordIndex() }

// Personas lists the user's own roles, the user's own callers, the sample callers, and the unauthenticated caller, in that order.
func (b backend) Personas() []control.Persona {
	configured := map[string]bool{}
	for _, client := range b.config.Clients {
		configured[control.Persona{Client: client.ID}.Key()] = true
	}
	for _, user := range b.config.Users {
		configured[control.Persona{User: user.Username}.Key()] = true
	}
	for _, user := range b.config.ExternalUsers {
		configured[control.Persona{User: user.Username}.Key()] = true
	}
	var own, samples []control.Persona
	for _, persona := range slices.Concat(b.clientPersonas(), b.userPersonas()) {
		if configured[persona.Key()] {
			own = append(own, persona)
		} else {
			samples = append(samples, persona)
		}
	}
	return slices.Concat(b.rolePersonas(), own, samples, []control.Persona{{Description: "no credentials"}})
}

// ownRoles returns the roles that were loaded from the user's files, in no particular order.
func (b backend) ownRoles() []*role.Role {
	var own []*role.Role
	roles := b.roles.Current()
	for name := range roles.Names() {
		if roles.Get(name) != b.roles.BuiltIn.Get(name) {
			own = append(own, roles.Get(name))
		}
	}
	return own
}

func (b backend) OwnRolesGrant(method, template string) bool {
	anyIDs := slices.Repeat([]string{"*"}, strings.Count(template, "{"))
	return slices.ContainsFunc(b.ownRoles(), func(own *role.Role) bool {
		_, grants := own.Match(method, template, anyIDs)
		return grants
	})
}

// rolePersonas returns a standalone service for each of the user's own roles.
func (b backend) rolePersonas() []control.Persona {
	var personas []control.Persona
	for _, own := range b.ownRoles() {
		personas = append(personas, control.Persona{Role: own.Name, Description: "a service with this role", StartPath: b.startPath(own)})
	}
	slices.SortFunc(personas, func(x, y control.Persona) int { return strings.Compare(x.Role, y.Role) })
	return personas
}

// startPath returns a path without ids that a role may GET, or "".
func (b backend) startPath(loaded *role.Role) string {
	for _, endpoint := range b.control.Catalogue.Endpoints {
		if endpoint.Open || strings.Contains(endpoint.Path, "{") || !slices.Contains(endpoint.Methods, http.MethodGet) {
			continue
		}
		if _, grants := loaded.Match(http.MethodGet, endpoint.Path, nil); grants {
			return "/rest" + endpoint.Path
		}
	}
	return ""
}

func (b backend) clientPersonas() []control.Persona {
	var personas []control.Persona
	for _, client := range b.directory.clients {
		if client.isPublic() {
			continue
		}
		description := "standalone service"
		if client.ServiceAccount != "" {
			description = "service mapped to " + client.ServiceAccount
		} else if client.AllowUserContext {
			description = "service, may send a user context"
		}
		personas = append(personas, control.Persona{Client: client.ID, Description: description})
	}
	return personas
}

// userPersonas returns the users who have a role or are unrestricted.
func (b backend) userPersonas() []control.Persona {
	var personas []control.Persona
	addUser := func(username, description string, unrestricted bool) {
		header, _ := b.userContextOf(username) // the user exists
		personas = append(personas,
			control.Persona{User: username, Description: description, UserContext: header, Unrestricted: unrestricted})
	}
	for _, user := range b.directory.users {
		switch {
		case user.Unrestricted && len(user.Roles) == 0:
			addUser(user.Username, "internal: unrestricted", true)
		case user.Unrestricted:
			addUser(user.Username, "internal: unrestricted, with "+strings.Join(user.Roles, ", "), true)
		case len(user.Roles) > 0:
			addUser(user.Username, "internal: "+strings.Join(user.Roles, ", "), false)
		}
	}
	for _, persona := range b.directory.externals {
		addUser(persona.Username, "external: "+strings.Join(persona.Roles, ", "), false)
	}
	return personas
}
