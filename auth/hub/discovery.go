package hub

import (
	"net/http"
	"strings"
)

// discovery is the document of RFC 8414 and of OpenID Connect Discovery.
type discovery struct {
	Issuer                string   `json:"issuer"`
	AuthorizationEndpoint string   `json:"authorization_endpoint"`
	TokenEndpoint         string   `json:"token_endpoint"`
	UserInfoEndpoint      string   `json:"userinfo_endpoint"`
	Keys                  string   `json:"jwks_uri"`
	GrantTypes            []string `json:"grant_types_supported"`
	AuthMethods           []string `json:"token_endpoint_auth_methods_supported"`
	ResponseTypes         []string `json:"response_types_supported"`
	ResponseModes         []string `json:"response_modes_supported"`
	ChallengeMethods      []string `json:"code_challenge_methods_supported"`
	Scopes                []string `json:"scopes_supported"`
	Claims                []string `json:"claims_supported"`
	SubjectTypes          []string `json:"subject_types_supported"`
	Algorithms            []string `json:"id_token_signing_alg_values_supported"`
	NamesIssuer           bool     `json:"authorization_response_iss_parameter_supported"`
	TakesRequestURI       bool     `json:"request_uri_parameter_supported"` // its default is true
}

// describe never looks at the request's Host, which the caller chooses.
func (h *Hub) describe(*http.Request) Answer {
	base := strings.TrimRight(h.config.Issuer, "/")
	return Answer{Status: http.StatusOK, body: discovery{
		Issuer:                h.config.Issuer,
		AuthorizationEndpoint: base + "/v1/authorize",
		TokenEndpoint:         base + "/v1/token",
		UserInfoEndpoint:      base + "/v1/userinfo",
		Keys:                  base + "/v1/keys",
		GrantTypes:            []string{clientCredentials, authorizationCode, refreshToken},
		AuthMethods:           []string{"client_secret_basic", "client_secret_post", "none"},
		ResponseTypes:         []string{"code"},
		ResponseModes:         []string{inQuery, inFragment, inForm},
		ChallengeMethods:      []string{challengeMethod},
		Scopes:                h.signInScopes(),
		Claims:                []string{"iss", "aud", "sub", "name", "preferred_username", "auth_time", "nonce"},
		SubjectTypes:          []string{"public"},
		Algorithms:            []string{"RS256"},
		NamesIssuer:           true,
	}}
}

func (h *Hub) publishKeys(*http.Request) Answer {
	keys, err := h.ring.keys()
	if err != nil {
		return refusal(http.StatusInternalServerError, serverError, err.Error())
	}
	public := make([]jwk, len(keys))
	for i, key := range keys {
		public[i] = key.jwk
	}
	return Answer{Status: http.StatusOK, body: map[string][]jwk{"keys": public}}
}
