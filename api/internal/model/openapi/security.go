package openapi

// Hub has the details that the definitions publish about getting a token. Only TokenURL is required.
type Hub struct {
	TokenURL string
	// Scopes are the scopes that a service can request.
	Scopes []string
	// SignInURL and UserScopes are for the authorization code flow.
	SignInURL  string
	UserScopes []string
}

type securityScheme struct {
	Name        string          `json:"name,omitzero"`
	In          string          `json:"in,omitzero"`
	Type        string          `json:"type"`
	Scheme      string          `json:"scheme,omitzero"`
	Description string          `json:"description"`
	Flows       map[string]flow `json:"flows,omitzero"`
	// Flow and OneFlow are used only in Swagger 2.
	Flow    string `json:"flow,omitzero"`
	OneFlow *flow  `json:",embed"`
}

type flow struct {
	AuthorizationURL string            `json:"authorizationUrl,omitzero"`
	TokenURL         string            `json:"tokenUrl"`
	Scopes           map[string]string `json:"scopes"`
}

const (
	sampleUsers  = "The sample user `su`, with the password `sandbox-secret`, needs no role, and so can call a loaded API too."
	tokenForRole = "For a role that you loaded, run `cloudapi token --role NAME`, or choose the role in the console and select Copy token."
)

func security(hub Hub) (requirements []map[string][]string, schemes map[string]securityScheme) {
	requirements = []map[string][]string{
		{"oauth2": {}},
		{"basic": {}},
		{"bearer": {}},
		{"oauth2": {}, "userContext": {}},
		{"bearer": {}, "userContext": {}},
	}
	schemes = map[string]securityScheme{
		"oauth2": {
			Type: "oauth2",
			Description: "A service's client ID and secret. " +
				"If you request no scope, the token gets all of the client's registered scopes, unless the server is strict. " +
				"The sample clients, such as `acme_fullaccess`, have the secret `sandbox-secret`. Their roles grant only built-in paths. " +
				"To call with a role that you loaded, use `bearer`.",
			Flows: map[string]flow{"clientCredentials": {TokenURL: hub.TokenURL, Scopes: offer(hub.Scopes)}},
		},
		"basic":  {Type: "http", Scheme: "basic", Description: "An internal user's name and password. " + sampleUsers},
		"bearer": {Type: "http", Scheme: "bearer", Description: "A token that you already have, such as an anonymous user's. " + tokenForRole},
		"userContext": {
			Type: "apiKey", In: "header", Name: "GW-User-Context",
			Description: "Base64-encoded JSON that identifies the user on whose behalf a service calls.",
		},
	}
	if hub.SignInURL == "" {
		return requirements, schemes
	}
	requirements = append(requirements, map[string][]string{"signIn": {}})
	schemes["signIn"] = securityScheme{
		Type:        "oauth2",
		Description: "A person signs in at the hub. The sample client is `acme_webapp`, which has no secret.",
		Flows: map[string]flow{
			"authorizationCode": {AuthorizationURL: hub.SignInURL, TokenURL: hub.TokenURL, Scopes: offer(hub.UserScopes)},
		},
	}
	return requirements, schemes
}

// asSwagger converts the security schemes to the Swagger 2 format.
func asSwagger(schemes map[string]securityScheme) map[string]securityScheme {
	flowNames := map[string]string{"clientCredentials": "application", "authorizationCode": "accessCode"}
	converted := map[string]securityScheme{}
	for name, scheme := range schemes {
		for flowName, only := range scheme.Flows {
			scheme.Flow = flowNames[flowName]
			scheme.OneFlow = &only
		}
		scheme.Flows = nil
		switch scheme.Scheme {
		case "basic":
			scheme = securityScheme{Type: "basic", Description: scheme.Description}
		case "bearer":
			description := `"Bearer", a space, and a token. ` + tokenForRole
			scheme = securityScheme{Type: "apiKey", In: "header", Name: "Authorization", Description: description}
		}
		converted[name] = scheme
	}
	return converted
}

func offer(scopes []string) map[string]string {
	offered := map[string]string{}
	for _, scope := range scopes {
		offered[scope] = ""
	}
	return offered
}
