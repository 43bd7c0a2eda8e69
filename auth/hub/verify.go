package hub

import (
	"context"

	"github.com/golang-jwt/jwt/v5"
)

// tokenClaims are the claims that the hub reads when it receives one of its tokens. An ID token has no ClientID and no Scopes.
type tokenClaims struct {
	jwt.RegisteredClaims
	ClientID string           `json:"cid"`
	Scopes   jwt.ClaimStrings `json:"scp"`
}

// verify checks that this hub issued a token, with a current key. The options say which other claims to check.
func (h *Hub) verify(ctx context.Context, token string, options ...jwt.ParserOption) (tokenClaims, error) {
	options = append(options, jwt.WithValidMethods([]string{jwt.SigningMethodRS256.Alg()}), jwt.WithStrictDecoding())
	findKey := func(unverified *jwt.Token) (any, error) {
		keyID, _ := unverified.Header["kid"].(string)
		return h.PublicKey(ctx, keyID)
	}
	var claims tokenClaims
	if _, err := jwt.ParseWithClaims(token, &claims, findKey, options...); err != nil {
		return tokenClaims{}, err
	}
	if claims.Issuer != h.config.Issuer { // checked here, because an option can turn off the parser's checks
		return tokenClaims{}, jwt.ErrTokenInvalidIssuer
	}
	return claims, nil
}
