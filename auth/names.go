package auth

import (
	"slices"
	"strings"
)

// App is the application that a server plays. It prefixes every scope and strategy claim.
type App string

// The applications.
const (
	PolicyCenter  App = "pc"
	ClaimCenter   App = "cc"
	BillingCenter App = "bc"
)

// Valid reports whether the application is one of the three.
func (a App) Valid() bool { return a == PolicyCenter || a == ClaimCenter || a == BillingCenter }

// ServiceScope marks a token as a service's.
func (a App) ServiceScope() string { return string(a) + ".service" }

// UserContextScope lets a service send GW-User-Context.
func (a App) UserContextScope() string { return string(a) + ".allowusercontext" }

// RoleScope gives a service an API role.
func (a App) RoleScope(role string) string { return "scp." + string(a) + "." + role }

// StrategyClaim is the scope that names a user's strategy, and the token claim that holds its IDs.
func (a App) StrategyClaim(strategy string) string { return string(a) + "_" + strategy }

// Group is the entry of the groups claim that gives an external user an API role.
func (a App) Group(planetClass, role string) string {
	return "gwa." + planetClass + "." + string(a) + "." + role
}

// SplitScope takes a scope apart around its application: "scp.cc.Reader" is "scp.", cc and ".Reader".
// The application is not Valid if the scope names none.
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

// Deployment is the tenant, project and planet class that tokens must be meant for.
// The zero Deployment checks nothing.
type Deployment struct {
	Tenant      string
	Project     string
	PlanetClass string
}

// Scopes returns the three scopes that name the deployment, or none.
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

// checkDeployment demands every one of the deployment's scopes, and none of another deployment.
func checkDeployment(wanted, scopes []string) error {
	if len(wanted) == 0 {
		return nil
	}
	lacking := slices.ContainsFunc(wanted, func(scope string) bool { return !slices.Contains(scopes, scope) })
	foreign := slices.ContainsFunc(scopes, func(scope string) bool { return IsDeploymentScope(scope) && !slices.Contains(wanted, scope) })
	if lacking || foreign {
		return refuse(TokenDeployment, "The token is not for this deployment. Ask the hub for the scopes %s, and no others of their kind.",
			strings.Join(wanted, " "))
	}
	return nil
}
