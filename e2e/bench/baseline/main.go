// Command baseline is the Gin server that the benchmark compares with. It answers GET /claims/:id
// with the JSON in a file, in one of three ways: as bare Gin, as the floor (see floor.go), or after verifying the token.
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
	addr := flag.String("addr", "127.0.0.1:0", "host:port")
	bodyFile := flag.String("body", "", "a JSON file")
	keyFile := flag.String("key", "", "the hub's PEM key, to verify each token")
	isFloor := flag.Bool("floor", false, "add cloudapi's timeouts, headers and log line")
	flag.Parse()

	body := must(os.ReadFile(*bodyFile))
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	server := &http.Server{Addr: *addr, Handler: router} //nolint:gosec // bare Gin has no timeouts
	handler := func(c *gin.Context) { c.Data(http.StatusOK, "application/json", body) }
	switch {
	case *isFloor:
		setTimeouts(server)
		handler = floor(body)
	case *keyFile != "":
		key := must(jwt.ParseRSAPrivateKeyFromPEM(must(os.ReadFile(*keyFile))))
		handler = naive(body, &key.PublicKey)
	}
	router.GET("/claims/:id", handler)
	log.Fatal(server.ListenAndServe())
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
