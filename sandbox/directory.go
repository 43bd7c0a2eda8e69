package sandbox

import (
	"cmp"
	"log/slog"
	"net/mail"
	"slices"
	"strings"
	"sync"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/domain"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/internal/web/redirect"
	"github.com/cloudapi/cloudapi/sandbox/internal/samples"
	"github.com/cloudapi/cloudapi/session"
)

// directory holds every client and user that can call the server: the built-in callers, and the callers from the Config.
type directory struct {
	clients    []Client
	users      []User
	externals  []ExternalUser
	proxies    session.ProxyUsers
	internal   *domain.Users
	strategies *access.Registry

	// learnLog is set in learn mode, where a service's role may have no file yet.
	learnLog *slog.Logger

	err error // the first error
}

func (d *directory) fail(place userfile.Place, format string, args ...any) {
	if d.err == nil {
		d.err = place.Errorf(format, args...)
	}
}

// The sample callers are constants. They are parsed once, so that a test's servers start quickly.
var (
	sampleProxies = sync.OnceValues(func() (Config, error) { return readConfig(readSample(samples.Proxies)) })
	sampleCallers = sync.OnceValues(func() (Config, error) { return readConfig(readSample(samples.Callers)) })
)

// gatherCallers merges the built-in and configured callers. It does not check the roles and users that they refer to.
func gatherCallers(config Config) (*directory, error) {
	builtIn := []func() (Config, error){sampleProxies}
	if !config.NoSamples {
		builtIn = append(builtIn, sampleCallers)
	}
	d := &directory{}
	for _, read := range builtIn {
		layer, err := read()
		if err != nil {
			return nil, err
		}
		d.add(layer)
	}
	d.add(config)
	return d, d.err
}

func newDirectory(config Config, roles *role.Set) (*directory, error) {
	d, err := gatherCallers(config)
	if err != nil {
		return nil, err
	}
	if d.strategies, err = access.NewRegistry(config.Strategies...); err != nil {
		return nil, err
	}
	if config.Learn {
		d.learnLog = config.Logger
	}
	d.checkUsers(roles)
	d.checkClients(roles)
	d.checkExternals(auth.App(config.App), roles)
	for kind, username := range map[string]string{
		"service": d.proxies.Service, "external": d.proxies.External, "unauthenticated": d.proxies.Unauthenticated, "default": d.proxies.Default,
	} {
		d.checkUser(config.origin.at("proxyUsers", kind), username)
	}
	return d, d.err
}

func (d *directory) add(layer Config) {
	// A username must identify one caller, so an internal user replaces a sample external user of the same name.
	d.externals = slices.DeleteFunc(d.externals, func(sample ExternalUser) bool {
		return slices.ContainsFunc(layer.Users, func(user User) bool { return user.Username == sample.Username })
	})
	d.clients = overlay(d, "client", "id", d.clients, layer.Clients, func(c Client) (string, origin) { return c.ID, c.origin })
	d.users = overlay(d, "user", "username", d.users, layer.Users, func(u User) (string, origin) { return u.Username, u.origin })
	d.externals = overlay(d, "external user", "username", d.externals, layer.ExternalUsers, func(u ExternalUser) (string, origin) { return u.Username, u.origin })
	d.proxies = session.ProxyUsers{
		Service: cmp.Or(layer.ProxyUsers.Service, d.proxies.Service), External: cmp.Or(layer.ProxyUsers.External, d.proxies.External),
		Unauthenticated: cmp.Or(layer.ProxyUsers.Unauthenticated, d.proxies.Unauthenticated), Default: cmp.Or(layer.ProxyUsers.Default, d.proxies.Default),
	}
}

// overlay adds the entries of layer to below. An entry replaces the entry of the same name in below. A name that appears twice in
// layer is an error.
func overlay[T any](d *directory, kind, key string, below, layer []T, identify func(T) (string, origin)) []T {
	position := map[string]int{}
	for i, entry := range below {
		name, _ := identify(entry)
		position[name] = i
	}
	seen := map[string]bool{}
	for _, entry := range layer {
		name, from := identify(entry)
		switch i, replaces := position[name]; {
		case name == "":
			d.fail(from.at(), "each %s needs its %s", kind, key)
		case seen[name]:
			d.fail(from.at(key), "the %s %s is listed twice", kind, safetext.Quote(name))
		case replaces:
			below[i] = entry
		default:
			below = append(below, entry)
		}
		seen[name] = true
	}
	return below
}

func (d *directory) checkRoles(from origin, names []string, roles *role.Set, find func(string) *role.Role) {
	for _, name := range names {
		if find(name) == nil && d.err == nil {
			d.fail(from.at("roles", name), "%s", suggest.Unknown("role", name, roles.Names()))
		}
	}
}

// checkServiceRoles is like checkRoles, but in learn mode a missing role file is only a warning, because learn mode is used to write
// that file.
func (d *directory) checkServiceRoles(from origin, names []string, roles *role.Set, find func(string) *role.Role) {
	for _, name := range names {
		canBeFileName := name != "" && name == safetext.Plain(name) && !strings.ContainsAny(name, `/\"`)
		if d.learnLog == nil || !canBeFileName {
			d.checkRoles(from, []string{name}, roles, find)
		} else if find(name) == nil {
			warning := from.at("roles", name).Errorf("the role %s has no file yet, so the server will not start without --learn; "+
				"`cloudapi roles suggest` drafts the file%s", safetext.Quote(name), suggest.DidYouMean(name, roles.Names()))
			d.learnLog.Warn(warning.Error())
		}
	}
}

func (d *directory) isServiceAccount(username string) bool {
	return slices.ContainsFunc(d.clients, func(client Client) bool { return client.ServiceAccount == username })
}

func (d *directory) checkUser(place userfile.Place, username string) {
	if d.internal.Named(username) == nil && d.err == nil {
		d.fail(place, "%s", suggest.Unknown("user", username, d.internal.Names()))
	}
}

// checkEmail accepts only a bare address, because clients use the claim as it is.
func (d *directory) checkEmail(from origin, username, email string) {
	if email == "" {
		return
	}
	if parsed, err := mail.ParseAddress(email); err != nil || parsed.Address != email {
		d.fail(from.at("email"), "the email %s of the user %s must be one plain address, such as kim@example.com",
			safetext.Quote(email), safetext.Quote(username))
	}
}

func (d *directory) checkUsers(roles *role.Set) {
	known := []string{string(domain.OwnActivities), string(domain.CreatePayments), string(domain.IgnoreACL)}
	var users []*domain.User
	ids := map[string]bool{}
	for _, given := range d.users {
		if d.isServiceAccount(given.Username) {
			d.checkServiceRoles(given.origin, given.Roles, roles, roles.ForUser)
		} else {
			d.checkRoles(given.origin, given.Roles, roles, roles.ForUser)
		}
		d.checkEmail(given.origin, given.Username, given.Email)
		user := &domain.User{Username: given.Username, ID: cmp.Or(given.ID, given.Username), DisplayName: cmp.Or(given.DisplayName, given.Username)}
		if ids[user.ID] {
			d.fail(given.origin.at("id"), "another user has the id %s", safetext.Quote(user.ID))
		}
		for _, permission := range given.Permissions {
			if !slices.Contains(known, permission) {
				d.fail(given.origin.at("permissions", permission), "%s (special permissions go in a role file)",
					suggest.Unknown("system permission", permission, slices.Values(known)))
			}
			user.Permissions = append(user.Permissions, domain.Permission(permission))
		}
		if limit, err := domain.ParseAmount(given.PaymentLimit); err == nil {
			user.PaymentLimit = &limit
		} else if given.PaymentLimit != "" {
			d.fail(given.origin.at("paymentLimit"), "paymentLimit %v", err)
		}
		ids[user.ID], users = true, append(users, user)
	}
	d.internal = domain.NewUsers(users...)
}

func (d *directory) checkClients(roles *role.Set) {
	for _, client := range d.clients {
		d.checkServiceRoles(client.origin, client.Roles, roles, roles.Get)
		d.checkRedirectURIs(client.origin, "redirectUris", "redirect URI", client.RedirectURIs)
		d.checkRedirectURIs(client.origin, "postLogoutRedirectUris", "post-logout redirect URI", client.PostLogoutRedirectURIs)
		switch spaced := slices.IndexFunc(client.Roles, func(name string) bool { return strings.Contains(name, " ") }); {
		case client.Secret == "":
			d.checkPublic(client)
		case spaced >= 0:
			d.fail(client.origin.at("roles"), "the role %s has a space, which is not allowed in a scope; rename the role file",
				safetext.Quote(client.Roles[spaced]))
		case client.ServiceAccount != "":
			d.checkUser(client.origin.at("serviceAccount"), client.ServiceAccount)
		}
	}
}

func (d *directory) checkRedirectURIs(from origin, key, kind string, uris []string) {
	for _, uri := range uris {
		if err := redirect.Check(uri); err != nil {
			d.fail(from.at(key, uri), "the %s %s %v", kind, safetext.Quote(uri), err)
		}
	}
}

// checkPublic checks a client that has no secret, so that a secret that is missing by mistake does not make the client public.
func (d *directory) checkPublic(client Client) {
	namesSecret := false
	for _, key := range []string{"secret", "secretEnv", "secretFile"} {
		namesSecret = namesSecret || client.origin.node.Member(key) != nil
	}
	name := safetext.Quote(client.ID)
	switch {
	case len(client.RedirectURIs) == 0:
		d.fail(client.origin.at(), "the client %s needs a secret", name)
	case namesSecret:
		d.fail(client.origin.at("secret"), "the client %s needs a secret that is not empty; for a public client, leave the key out", name)
	case len(client.Roles) > 0 || client.AllowUserContext || client.ServiceAccount != "":
		d.fail(client.origin.at(), "the client %s needs a secret: roles, allowUserContext and serviceAccount are for services", name)
	}
}

func (d *directory) checkExternals(app auth.App, roles *role.Set) {
	for i := range d.externals {
		persona := &d.externals[i]
		d.checkRoles(persona.origin, persona.Roles, roles, roles.ForUser)
		d.checkEmail(persona.origin, persona.Username, persona.Email)
		persona.Strategy = strings.TrimPrefix(persona.Strategy, app.StrategyClaim(""))
		switch d.strategies.Get(persona.Strategy) {
		case nil:
			d.fail(persona.origin.at("strategy"), "%s", suggest.Unknown("strategy", persona.Strategy, d.strategies.Names()))
		case access.Username{}:
			d.fail(persona.origin.at("strategy"), "the strategy username is for internal users; list %s under users",
				safetext.Quote(persona.Username))
		}
	}
}

func (d *directory) accounts() map[string]auth.Account {
	accounts := map[string]auth.Account{}
	for _, user := range d.users {
		accounts[user.Username] = auth.Account{Password: user.Password, Roles: user.Roles, Unrestricted: user.Unrestricted}
	}
	return accounts
}

func (d *directory) usesSampleSecret() bool {
	return slices.ContainsFunc(d.clients, func(c Client) bool { return c.Secret == samples.Secret }) ||
		slices.ContainsFunc(d.users, func(u User) bool { return u.Password == samples.Secret }) ||
		slices.ContainsFunc(d.externals, func(u ExternalUser) bool { return u.Password == samples.Secret })
}
