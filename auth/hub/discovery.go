package hub

import (
	"net/http"
	"strings"
)

// discovery is the metadata document defined by RFC 8414 and OpenID Connect Discovery.
type discovery struct {
	Issuer                string   `json:"issuer"`
	AuthorizationEndpoint string   `json:"authorization_endpoint"`
	TokenEndpoint         string   `json:"token_endpoint"`
	UserInfoEndpoint      string   `json:"userinfo_endpoint"`
	RevocationEndpoint    string   `json:"revocation_endpoint"`
	EndSessionEndpoint    string   `json:"end_session_endpoint"`
	Keys                  string   `json:"jwks_uri"`
	GrantTypes            []string `json:"grant_types_supported"`
	AuthMethods           []string `json:"token_endpoint_auth_methods_supported"`
	RevocationAuthMethods []string `json:"revocation_endpoint_auth_methods_supported"`
	ResponseTypes         []string `json:"response_types_supported"`
	ResponseModes         []string `json:"response_modes_supported"`
	ChallengeMethods      []string `json:"code_challenge_methods_supported"`
	Scopes                []string `json:"scopes_supported"`
	Claims                []string `json:"claims_supported"`
	SubjectTypes          []string `json:"subject_types_supported"`
	Algorithms            []string `json:"id_token_signing_alg_values_supported"`
	NamesIssuer           bool     `json:"authorization_response_iss_parameter_supported"`
	TakesRequest          bool     `json:"request_parameter_supported"`
	TakesRequestURI       bool     `json:"request_uri_parameter_supported"` // its default is true
}

// describe returns the discovery document. It never uses the request's Host header, because the caller controls that header.
func (h *Hub) describe(*http.Request) Answer {
	base := strings.TrimRight(h.config.Issuer, "/")
	authMethods := []string{"client_secret_basic", "client_secret_post", "none"}
	return Answer{Status: http.StatusOK, body: discovery{
		Issuer:                h.config.Issuer,
		AuthorizationEndpoint: base + "/v1/authorize",
		TokenEndpoint:         base + "/v1/token",
		UserInfoEndpoint:      base + "/v1/userinfo",
		RevocationEndpoint:    base + "/v1/revoke",
		EndSessionEndpoint:    base + "/v1/logout",
		Keys:                  base + "/v1/keys",
		GrantTypes:            []string{clientCredentials, authorizationCode, refreshToken},
		AuthMethods:           authMethods,
		RevocationAuthMethods: authMethods,
		ResponseTypes:         []string{"code"},
		ResponseModes:         []string{inQuery, inFragment, inForm},
		ChallengeMethods:      []string{challengeMethod},
		Scopes:                h.signInScopes(),
		Claims:                []string{"iss", "aud", "sub", "name", "preferred_username", "email", "email_verified", "auth_time", "nonce"},
		SubjectTypes:          []string{"public"},
		Algorithms:            []string{"RS256"},
		NamesIssuer:           true,
	}}
}
