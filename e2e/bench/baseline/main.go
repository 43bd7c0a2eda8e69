// Command baseline is the Gin server that the benchmark compares with. It answers GET /claims/:id
// with the JSON in a file: as constant bytes, or, given a key, after the checks of a naive service.
package main

import (
	"crypto/rsa"
	"encoding/json"
	"flag"
	"log"
	"log/slog"
	"net/http"
	"os"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/golang-jwt/jwt/v5"
)

func main() {
	addr, bodyFile, keyFile := flag.String("addr", "127.0.0.1:0", "host:port"), flag.String("body", "", "a JSON file"), flag.String("key", "", "the hub's PEM key")
	flag.Parse()
	body := must(os.ReadFile(*bodyFile))
	answer := func(c *gin.Context) { c.Data(http.StatusOK, "application/json", body) }
	if *keyFile != "" {
		answer = naive(body, &must(jwt.ParseRSAPrivateKeyFromPEM(must(os.ReadFile(*keyFile)))).PublicKey)
	}
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.GET("/claims/:id", answer)
	log.Fatal(router.Run(*addr))
}

// naive verifies RS256 on each call, encodes a map, and logs one line.
func naive(body []byte, key *rsa.PublicKey) gin.HandlerFunc {
	var record map[string]any
	must(record, json.Unmarshal(body, &record))
	logger := slog.New(slog.NewJSONHandler(os.Stderr, nil))
	parser := jwt.NewParser(jwt.WithValidMethods([]string{"RS256"}), jwt.WithAudience("cloudapi"), jwt.WithExpirationRequired())
	return func(c *gin.Context) {
		token, err := parser.Parse(strings.TrimPrefix(c.GetHeader("Authorization"), "Bearer "), func(*jwt.Token) (any, error) { return key, nil })
		if err != nil {
			c.AbortWithStatus(http.StatusUnauthorized)
			return
		}
		c.JSON(http.StatusOK, record)
		subject, _ := token.Claims.GetSubject()
		logger.Info("request", "sub", subject, "method", c.Request.Method, "path", c.Request.URL.Path, "status", c.Writer.Status())
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
