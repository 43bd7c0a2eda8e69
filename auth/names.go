package auth

import (
	"slices"
	"strings"
)

// App is the Guidewire application that a server simulates. Its code is part of every scope and strategy claim.
type App string

// The applications.
const (
	PolicyCenter  App = "pc"
	ClaimCenter   App = "cc"
	BillingCenter App = "bc"
)

// Valid reports whether the application is one of the three.
func (a App) Valid() bool { return a == PolicyCenter || a == ClaimCenter || a == BillingCenter }

// ServiceScope returns the scope that identifies a service's token, such as cc.service.
func (a App) ServiceScope() string { return string(a) + ".service" }

// UserContextScope returns the scope that allows a service to send GW-User-Context, such as cc.allowusercontext.
func (a App) UserContextScope() string { return string(a) + ".allowusercontext" }

// RoleScope returns the scope that grants an API role to a service, such as scp.cc.Reader.
func (a App) RoleScope(role string) string { return "scp." + string(a) + "." + role }

// StrategyClaim returns a name such as cc_policyNumbers. It is both the scope that selects a user's
// strategy, and the token claim that holds the strategy's IDs.
func (a App) StrategyClaim(strategy string) string { return string(a) + "_" + strategy }

// Group returns the entry of the groups claim that grants an API role to an external user, such as gwa.prod.cc.Insured.
func (a App) Group(planetClass, role string) string {
	return "gwa." + planetClass + "." + string(a) + "." + role
}

// RoleOfGroup is the reverse of Group. If planetClass is empty, the group may have any planet class.
func (a App) RoleOfGroup(planetClass, group string) (role string, isOurs bool) {
	parts := strings.SplitN(group, ".", 4)
	if len(parts) < 4 || parts[0] != "gwa" || App(parts[2]) != a {
		return "", false
	}
	fitsDeployment := planetClass == "" || parts[1] == planetClass
	return parts[3], parts[1] != "" && fitsDeployment
}

// SplitScope splits a scope at its application code. For "scp.cc.Reader" it returns "scp.", cc and
// ".Reader". If the scope does not name an application, the returned App is not Valid.
func SplitScope(scope string) (before string, app App, after string) {
	rest, isRole := strings.CutPrefix(scope, "scp.")
	if isRole {
		before = "scp."
	}
	if len(rest) < 3 || rest[2] != '.' && (isRole || rest[2] != '_') {
		return "", "", scope
	}
	return before, App(rest[:2]), rest[2:]
}

// Deployment is the tenant, project and planet class that tokens must be issued for.
// The zero Deployment turns this check off.
type Deployment struct {
	Tenant      string
	Project     string
	PlanetClass string
}

// Scopes returns the three scopes that name the deployment. It returns nil for the zero Deployment.
func (d Deployment) Scopes() []string {
	if d == (Deployment{}) {
		return nil
	}
	return []string{"tenant." + d.Tenant, "project." + d.Project, "planet_class." + d.PlanetClass}
}

// IsDeploymentScope reports whether a scope names a tenant, a project or a planet class.
func IsDeploymentScope(scope string) bool {
	kind, name, _ := strings.Cut(scope, ".")
	return name != "" && (kind == "tenant" || kind == "project" || kind == "planet_class")
}

// checkDeployment requires all of this deployment's scopes, and refuses a scope of any other deployment.
func checkDeployment(wanted, scopes []string) error {
	if len(wanted) == 0 {
		return nil
	}
	lacking := slices.ContainsFunc(wanted, func(scope string) bool { return !slices.Contains(scopes, scope) })
	foreign := slices.ContainsFunc(scopes, func(scope string) bool { return IsDeploymentScope(scope) && !slices.Contains(wanted, scope) })
	if lacking || foreign {
		return refuse(TokenDeployment,
			"The token is not for this deployment. Ask the hub for the scopes %s, and for no other tenant, project or planet class.",
			strings.Join(wanted, " "))
	}
	return nil
}
