package hub

import "net/http"

// jwk is a public key in the JSON Web Key format (RFC 7517).
type jwk struct {
	KeyType   string `json:"kty"`
	Algorithm string `json:"alg"`
	Use       string `json:"use"`
	ID        string `json:"kid"`
	Modulus   string `json:"n"`
	Exponent  string `json:"e"`
}

// publishKeys is the key set endpoint, RFC 7517 section 5.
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
