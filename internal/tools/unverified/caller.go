package unverified

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/internal/text/pasted"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/tools/tenant"
	"github.com/cloudapi/cloudapi/internal/trace"
)

const userContextHeader = "GW-User-Context"

// checkCaller identifies the caller, and reports whether the diagnosis can continue.
func (d *diagnosis) checkCaller() bool {
	d.app = auth.PolicyCenter
	d.caller, _ = d.identify("") // this only reads the scopes, which are the same for every application
	details := []string{
		fmt.Sprintf("Token: sub %s, cid %s.", safetext.Quote(d.caller.Subject), safetext.Quote(d.caller.ClientID)),
		"Scopes: " + list(d.caller.Scopes) + ".",
	}
	d.warnOfTokenTimes()
	if !d.chooseApp() {
		d.addAuthentication(trace.NotChecked, details...)
		return false
	}
	details = append(details, "Application: "+string(d.app)+".")

	var err error
	d.caller, err = d.identify(cmp.Or(d.tenant.Deployment.PlanetClass, planetClassOf(d.caller.Scopes)))
	if len(d.caller.Expanded) > 0 {
		details = append(details, "Token expansion in the config added "+list(d.caller.Expanded)+".")
	}
	if err == nil {
		details = append(details, d.describeCaller()...)
	}
	refusal, _ := errors.AsType[*auth.Refusal](err)
	if cause := d.whyUnknown(refusal); cause != "" {
		d.addAuthentication(trace.NotChecked, details...)
		d.cannotTell(cause)
		return false
	}
	d.hintAtScopes()
	if refusal != nil {
		d.addAuthentication(trace.Refused, append(details, refusal.Message)...)
		d.refuse(refusal.Reason, refusal.Message)
		return false
	}
	d.addAuthentication(trace.Passed, details...)
	d.hintAtRoles()
	return true
}

// identify returns the caller for d.app. Its error is an *auth.Refusal.
func (d *diagnosis) identify(planetClass string) (*auth.Caller, error) {
	credentials := auth.Unverified{Claims: d.claims, UserRoles: d.question.UserRoles}
	for _, value := range d.call.Header.Values(userContextHeader) {
		credentials.UserContext = append(credentials.UserContext, pasted.HeaderValue(userContextHeader, value))
	}
	if d.question.UserContext != nil {
		credentials.UserContext = append(credentials.UserContext, base64.StdEncoding.EncodeToString(d.userContext(planetClass)))
	}
	return d.tenant.Identify(d.app, planetClass, credentials)
}

// userContext returns the question's user context as JSON. A name that is not one of the tenant's external users is an internal user's.
func (d *diagnosis) userContext(planetClass string) []byte {
	if d.contextUser == nil {
		return d.question.UserContext
	}
	username := *d.contextUser
	context := claims{"sub": username, d.app.StrategyClaim("username"): username}
	if user, isExternal := d.tenant.Callers.ExternalUser(username); isExternal {
		var groups []string
		for _, name := range user.Roles {
			groups = append(groups, d.app.Group(cmp.Or(planetClass, "prod"), name))
		}
		context = claims{"sub": username, d.app.StrategyClaim(user.Strategy): user.IDs, "groups": groups}
	}
	text, _ := json.Marshal(context, jsontext.AllowInvalidUTF8(true)) // strings always encode
	return text
}

// chooseApp takes the application from the question, the config, the scopes or the path, in this order.
func (d *diagnosis) chooseApp() bool {
	apps := appsOf(d.caller.Scopes)
	inPath := auth.App(path.Base(strings.TrimSuffix(d.call.Path.Prefix, "/rest")))
	switch {
	case d.question.App != "":
		d.app = auth.App(d.question.App)
	case d.tenant.App != "":
		d.app = d.tenant.App
		if len(apps) > 0 && !slices.Contains(apps, string(d.app)) {
			d.warn("The token's scopes are for %s, but the configured application is %s. Pass --app %s if that is the one that is called.",
				list(apps), d.app, apps[0])
		}
	case len(apps) == 1:
		d.app = auth.App(apps[0])
	case inPath.Valid():
		d.app = inPath
	case len(apps) > 1:
		d.cannotTell("The scopes name several applications: " + list(apps) + ". Pass --app to choose the application that is called.")
		return false
	}
	if inPath.Valid() && inPath != d.app {
		d.warn("The path is for %s, but this answer is for %s, whose scopes grant nothing there. Pass --app %s to check that.",
			inPath, d.app, inPath)
	}
	return true
}

// whyUnknown returns the reason why the caller's roles cannot be determined, or "". refusal may be nil.
func (d *diagnosis) whyUnknown(refusal *auth.Refusal) string {
	if refusal != nil && refusal.Reason == auth.TokenDeployment { // no role or strategy could change this
		return ""
	}
	if len(slices.Collect(d.tenant.Roles.Names())) == 0 {
		return "No role files of your own are loaded, and the sample roles do not count. Pass your tenant's roles with --roles DIR."
	}
	if refusal != nil && refusal.Reason == auth.UserUnknown {
		return "The caller is or acts for an internal user, whose roles are in the tenant's database. " +
			"Pass each role with --user-role NAME (userRoles in JSON), or list the user in the config."
	}
	if d.mayBeAnonymous() {
		return "The token has account numbers and no role in groups, so it may belong to an anonymous user. " +
			"Only the issuer could confirm that."
	}
	for _, scope := range d.caller.Scopes {
		name, isStrategy := strings.CutPrefix(scope, d.app.StrategyClaim(""))
		if isStrategy && d.claims[scope] != nil && d.tenant.Strategies.Get(name) == nil {
			return "The token names the resource access strategy " + safetext.Quote(scope) + ", which this server does not have."
		}
	}
	return ""
}

// mayBeAnonymous reports whether the token looks like one that PolicyCenter issues itself, which has no claim for its role.
func (d *diagnosis) mayBeAnonymous() bool {
	if d.app != auth.PolicyCenter || d.caller.Kind != auth.ExternalUser || d.caller.Strategy.Name() != "accountNumbers" {
		return false
	}
	party := d.caller.Parties[0]
	hasGroup := slices.ContainsFunc(d.caller.Ignored, func(group string) bool { return strings.HasPrefix(group, "gwa.") })
	return len(party.Roles) == 0 && len(party.Missing) == 0 && !hasGroup
}

func (d *diagnosis) warnOfTokenTimes() {
	if expiry, isSet := d.claims.time("exp"); isSet && !d.now.Before(expiry) {
		d.warn("The token expired at %s, so a tenant would now return 401. Get a new token.", expiry.Format(time.RFC3339))
	}
	if start, isSet := d.claims.time("nbf"); isSet && d.now.Before(start) {
		d.warn("The token is not valid before %s, so a tenant would now return 401.", start.Format(time.RFC3339))
	}
}

func (d *diagnosis) describeCaller() []string {
	details := []string{"Caller: " + string(d.caller.Kind) + "."}
	if d.caller.User != "" {
		details = append(details, "User: "+safetext.Quote(d.caller.User)+".")
	}
	for i, party := range d.caller.Parties {
		var names []string
		for _, held := range party.Roles {
			names = append(names, held.Name)
		}
		line := "Roles of " + tenant.PartyName(d.caller, i) + ": " + list(names) + "."
		if len(party.Missing) > 0 {
			line += " Not found: " + list(party.Missing) + "."
		}
		details = append(details, line)
	}
	return details
}

func (d *diagnosis) describeResourceAccess() string {
	const notChecked = "Resource access was not checked, because the tenant's records are not here. "
	name := d.caller.Strategy.Name()
	switch d.caller.Kind {
	case auth.NoStrategy:
		return notChecked + "The token names no strategy, so the tenant should apply " + name + ", which allows access to no records."
	case auth.StandaloneService:
		return notChecked + "The tenant should apply the strategy " + d.app.ServiceScope() + ", which is not limited to a list of IDs."
	}
	return notChecked + "The tenant should apply the strategy " + d.app.StrategyClaim(name) + ", with the IDs " + list(d.caller.IDs) + "."
}
