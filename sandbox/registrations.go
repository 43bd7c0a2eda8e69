package sandbox

import (
	"cmp"
	"net"
	"net/url"
	"slices"
	"strings"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/internal/web/redirect"
	"github.com/cloudapi/cloudapi/sandbox/internal/samples"
	"github.com/cloudapi/cloudapi/sandbox/internal/swaggerui"
)

// This file converts the directory's clients and users to the hub's types.

func (o origin) isSample() bool { return o.file == sampleName(samples.Callers) }

func (c Client) isPublic() bool { return c.Secret == "" }

func (c Client) registration() hub.Client {
	return hub.Client{
		ID:                     c.ID,
		Secret:                 c.Secret,
		Roles:                  c.Roles,
		AllowUserContext:       c.AllowUserContext,
		TokenLifetime:          c.TokenLifetime,
		RedirectURIs:           c.RedirectURIs,
		PostLogoutRedirectURIs: c.PostLogoutRedirectURIs,
	}
}

func (s *Server) registerClients() (clients []hub.Client, serviceAccounts map[string]string) {
	serviceAccounts = map[string]string{}
	for _, client := range s.directory.clients {
		registered := client.registration()
		if client.origin.isSample() && client.isPublic() {
			registered.RedirectURIs = slices.Concat(client.RedirectURIs, s.swaggerRedirectURIs())
		}
		clients = append(clients, registered)
		if client.ServiceAccount != "" {
			serviceAccounts[client.ID] = client.ServiceAccount
		}
	}
	return clients, serviceAccounts
}

// swaggerRedirectURIs returns a redirect URI for each host name that a browser is likely to use for this server.
func (s *Server) swaggerRedirectURIs() []string {
	roots := []string{s.URL}
	if own, err := url.Parse(s.URL); err == nil && slices.Contains([]string{"localhost", "127.0.0.1"}, own.Hostname()) {
		roots = []string{
			own.Scheme + "://" + net.JoinHostPort("localhost", own.Port()) + s.basePath,
			own.Scheme + "://" + net.JoinHostPort("127.0.0.1", own.Port()) + s.basePath,
		}
	}
	if proxy, _, isHubPath := strings.Cut(s.Issuer, "/oauth2/"); isHubPath && s.config.Hub.Issuer != "" {
		roots = append(roots, proxy)
	}
	var uris []string
	for _, root := range roots {
		if uri := root + swaggerui.RedirectPath; redirect.Check(uri) == nil {
			uris = append(uris, uri)
		}
	}
	return uris
}

// people returns every user, with the claims that identify the user both in a token and in GW-User-Context. If an internal and an
// external user have the same name, only the external user is returned.
func (d *directory) people(config Config) []hub.User {
	app := auth.App(config.App)
	var people []hub.User
	isExternal := map[string]bool{}
	for _, user := range d.externals {
		people = append(people, d.externalPerson(user, app, cmp.Or(config.Deployment.PlanetClass, "lower")))
		isExternal[user.Username] = true
	}
	strategy := app.StrategyClaim(access.Username{}.Name())
	for _, user := range d.users {
		if isExternal[user.Username] {
			continue
		}
		people = append(people, hub.User{
			Username:    user.Username,
			DisplayName: user.DisplayName,
			Email:       user.Email,
			Password:    user.Password,
			Sample:      user.origin.isSample(),
			Strategy:    strategy,
			Claims:      map[string]any{"sub": user.Username, strategy: user.Username},
		})
	}
	return people
}

func (d *directory) externalPerson(user ExternalUser, app auth.App, planetClass string) hub.User {
	groups := []string{}
	for _, name := range user.Roles {
		groups = append(groups, app.Group(planetClass, name))
	}
	strategy := app.StrategyClaim(user.Strategy)
	claims := map[string]any{"sub": user.Username, "groups": groups, strategy: user.IDs}
	if len(user.IDs) == 1 && d.strategies.Get(user.Strategy).OneID() {
		claims[strategy] = user.IDs[0]
	}
	return hub.User{
		Username: user.Username,
		Email:    user.Email,
		Password: user.Password,
		Sample:   user.origin.isSample(),
		Strategy: strategy,
		Claims:   claims,
	}
}
