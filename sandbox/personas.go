package sandbox

import (
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/cloudapi/cloudapi/auth/hub"
	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/text/safetext"
	"github.com/cloudapi/cloudapi/internal/text/suggest"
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
		return hub.Grant{}, errors.New("set exactly one of client, user and roles")
	case request.Roles != nil:
		return b.hub.ClientGrant(hub.Client{ID: mintingClient, Roles: request.Roles}), nil
	case request.User != "":
		user, err := b.person(request.User)
		return b.hub.UserGrant(user, mintingClient), err
	}
	var ids []string
	for _, client := range b.directory.clients {
		if client.ID == request.Client && client.isPublic() {
			return hub.Grant{}, fmt.Errorf("the client %s is public, and has no token of its own; specify a user instead",
				safetext.Quote(client.ID))
		}
		if client.ID == request.Client {
			return b.hub.ClientGrant(client.registration()), nil
		}
		ids = append(ids, client.ID)
	}
	return hub.Grant{}, errors.New(suggest.Unknown("client", request.Client, slices.Values(ids)))
}

func (b backend) person(username string) (hub.User, error) {
	var names []string
	for _, user := range b.people {
		if user.Username == username {
			return user, nil
		}
		names = append(names, user.Username)
	}
	return hub.User{}, errors.New(suggest.Unknown("user", username, slices.Values(names)))
}

// userContextHeader returns the value of GW-User-Context. It encodes a JSON object unchanged, and treats a JSON string as a username.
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
	user, err := b.person(username)
	if err != nil {
		return "", fmt.Errorf("userContext: %w", err)
	}
	text, err := json.Marshal(user.Claims, json.Deterministic(true))
	return base64.StdEncoding.EncodeToString(text), err
}
