package sandbox

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/auth/access"
	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/hint"
	"github.com/cloudapi/cloudapi/sandbox/internal/control"
)

const (
	// mintingClient is the cid of a minted token that belongs to no registered client.
	mintingClient = "cloudapi_sandbox"
	maxExpiresIn  = 100 * 365 * 24 * 60 * 60
)

// Mint makes a token without asking for a secret.
func (b backend) Mint(request controlapi.TokenRequest) (string, error) {
	grant, err := b.grant(request)
	if err != nil {
		return "", err
	}
	if seconds := request.ExpiresIn; seconds != nil {
		if *seconds > maxExpiresIn || *seconds < -maxExpiresIn {
			return "", errors.New("expiresIn must be within a hundred years, in seconds")
		}
		grant.Lifetime = time.Duration(*seconds) * time.Second
	}
	if grant.Claims == nil {
		grant.Claims = map[string]any{}
	}
	maps.Copy(grant.Claims, request.Claims)
	return b.hub.Sign(grant)
}

func (b backend) grant(request controlapi.TokenRequest) (hub.Grant, error) {
	given := slices.DeleteFunc([]bool{request.Client != "", request.User != "", request.Roles != nil}, func(is bool) bool { return !is })
	switch {
	case len(given) != 1:
		return hub.Grant{}, errors.New("give one of client, user and roles")
	case request.Roles != nil:
		return b.hub.ClientGrant(hub.Client{ID: mintingClient, Roles: request.Roles}), nil
	case request.User != "":
		strategyClaim, claims, err := b.userClaims(request.User)
		grant := b.hub.NewGrant(request.User, mintingClient, strategyClaim)
		grant.Claims = claims
		return grant, err
	}
	var ids []string
	for _, client := range b.directory.clients {
		if client.ID == request.Client {
			return b.hub.ClientGrant(client.registration()), nil
		}
		ids = append(ids, client.ID)
	}
	return hub.Grant{}, errors.New(hint.Unknown("client", request.Client, slices.Values(ids)))
}

// userClaims returns what names a user, in a token and in GW-User-Context alike.
func (b backend) userClaims(username string) (strategyClaim string, claims map[string]any, err error) {
	app := auth.App(b.config.App)
	names := slices.Collect(b.directory.internal.Names())
	for _, persona := range b.directory.externals {
		if names = append(names, persona.Username); persona.Username != username {
			continue
		}
		groups := []string{}
		for _, name := range persona.Roles {
			groups = append(groups, app.Group(cmp.Or(b.config.Deployment.PlanetClass, "lower"), name))
		}
		strategyClaim = app.StrategyClaim(persona.Strategy)
		claims = map[string]any{"sub": username, "groups": groups, strategyClaim: persona.IDs}
		if len(persona.IDs) == 1 && b.directory.strategies.Get(persona.Strategy).OneID() {
			claims[strategyClaim] = persona.IDs[0]
		}
		return strategyClaim, claims, nil
	}
	if b.directory.internal.Named(username) == nil {
		return "", nil, errors.New(hint.Unknown("user", username, slices.Values(names)))
	}
	strategyClaim = app.StrategyClaim(access.Username{}.Name())
	return strategyClaim, map[string]any{"sub": username, strategyClaim: username}, nil
}

// userContextHeader encodes an object as it is, and a string as the user of that name.
func (b backend) userContextHeader(context jsontext.Value) (string, error) {
	var username string
	if context.Kind() == '{' {
		return base64.StdEncoding.EncodeToString(context), nil
	}
	if err := json.Unmarshal(context, &username); err != nil {
		return "", errors.New("userContext must be a user's name, or an object")
	}
	return b.userContextOf(username)
}

func (b backend) userContextOf(username string) (string, error) {
	_, claims, err := b.userClaims(username)
	if err != nil {
		return "", fmt.Errorf("userContext: %w", err)
	}
	text, err := json.Marshal(claims, json.Deterministic(true))
	return base64.StdEncoding.EncodeToString(text), err
}

// Personas lists the callers that have a role, and last the unauthenticated one.
func (b backend) Personas() []control.Persona {
	var personas []control.Persona
	for _, client := range b.directory.clients {
		description := "standalone service"
		if client.ServiceAccount != "" {
			description = "service mapped to " + client.ServiceAccount
		} else if client.AllowUserContext {
			description = "service, may send a user context"
		}
		personas = append(personas, control.Persona{Client: client.ID, Description: description})
	}
	addUser := func(username, description string) {
		header, _ := b.userContextOf(username) // the user exists
		personas = append(personas, control.Persona{User: username, Description: description, UserContext: header})
	}
	for _, user := range b.directory.users {
		if len(user.Roles) > 0 {
			addUser(user.Username, "internal: "+strings.Join(user.Roles, ", "))
		}
	}
	for _, persona := range b.directory.externals {
		addUser(persona.Username, "external: "+strings.Join(persona.Roles, ", "))
	}
	return append(personas, control.Persona{Description: "no credentials"})
}
