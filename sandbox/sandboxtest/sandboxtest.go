// Package sandboxtest runs a private sandbox inside a Go test:
//
//	s := sandboxtest.Start(t)
//	response, err := s.Client("acme_externalbillingapp").Get(s.URL + "/rest/claim/v1/claims")
//
// A Server's methods fail the test on error, so call them from the test's own goroutine.
package sandboxtest

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"io/fs"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/cloudapi/cloudapi/internal/controlapi"
	"github.com/cloudapi/cloudapi/internal/trace/logging"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/internal/samples"
)

const closeTimeout = 10 * time.Second

// processKey is generated once, because generating a key is slow. Only servers that have their own random issuer share the key, so no
// server accepts another server's tokens.
var processKey = sync.OnceValues(func() ([]byte, error) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return nil, err
	}
	return pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}), nil
})

// Option changes the config that a server starts with. You can write your own.
type Option func(*sandbox.Config)

// WithConfig starts from a config, such as one from sandbox.LoadConfig. It discards earlier options.
func WithConfig(config sandbox.Config) Option { return func(c *sandbox.Config) { *c = config } }

// WithRoles adds the *.role.yaml files at the root of files to the built-in roles. It replaces an earlier WithRoles, and the role
// folders of a config.
func WithRoles(files fs.FS) Option { return func(c *sandbox.Config) { c.RolesFS = files } }

// WithDefinitions serves a tenant's APIs in addition to the built-in ones. Load them once for all tests, with sandbox.LoadDefinitions.
func WithDefinitions(definitions *sandbox.Definitions) Option {
	return func(c *sandbox.Config) { c.Definitions = definitions }
}

// WithData replaces the sample data with the text of a data file.
func WithData(text string) Option { return func(c *sandbox.Config) { c.Data = []byte(text) } }

// WithStrict refuses requests that the server accepts by default, but that a tenant would probably refuse, such as a short path.
func WithStrict() Option { return func(c *sandbox.Config) { c.Strict = true } }

// WithRefuse refuses the named leniencies, in addition to those of earlier options. The name "all" covers every leniency,
// including those of later releases. An unknown name fails the test.
func WithRefuse(names ...string) Option {
	return func(c *sandbox.Config) { c.Refuse = slices.Concat(c.Refuse, names) }
}

// WithEffects adds effects, which declare what a write to an endpoint from the definitions sets and requires.
func WithEffects(effects ...sandbox.Effect) Option {
	return func(c *sandbox.Config) { c.Effects = slices.Concat(c.Effects, effects) }
}

// WithClient registers a standalone service with these roles, and the secret "sandbox-secret".
func WithClient(id string, roles ...string) Option {
	return func(c *sandbox.Config) {
		c.Clients = append(c.Clients[:len(c.Clients):len(c.Clients)], sandbox.Client{ID: id, Secret: samples.Secret, Roles: roles})
	}
}

// Server is a running sandbox.
type Server struct {
	// URL is the server's base URL, such as http://127.0.0.1:41234.
	URL string
	// Issuer is the iss claim of the server's tokens. TokenURL is where a client gets a token.
	Issuer   string
	TokenURL string

	t       testing.TB
	server  *sandbox.Server
	clients []sandbox.Client
	control controlapi.Client
	// oauthContext gives this server's clients their own transport, which is closed with the server.
	oauthContext context.Context
}

// Start runs a server on a free loopback port until the test ends. It logs to the test's output.
func Start(t testing.TB, options ...Option) *Server {
	t.Helper()
	var config sandbox.Config
	for _, option := range options {
		option(&config)
	}
	config.Addr = "127.0.0.1:0"
	hasOwnIssuer := config.Hub.Issuer == "" && config.Hub.ServerID == ""
	if config.Hub.ServerID == "" {
		config.Hub.ServerID = rand.Text()
	}
	if config.Logger == nil {
		config.Logger = logging.Text(t.Output(), slog.LevelInfo, false)
	}
	var err error
	if config.Hub.SigningKey == nil && hasOwnIssuer {
		if config.Hub.SigningKey, err = processKey(); err != nil {
			t.Fatalf("sandboxtest: making a key: %v", err)
		}
	}
	server, err := sandbox.New(config)
	if err != nil {
		t.Fatalf("sandboxtest: %v", err)
	}

	transport := &http.Transport{MaxIdleConnsPerHost: 64}
	t.Cleanup(func() {
		transport.CloseIdleConnections()
		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		if err := server.Close(ctx); err != nil {
			t.Errorf("sandboxtest: %v", err)
		}
	})
	return &Server{
		URL: server.URL, Issuer: server.Issuer, TokenURL: server.TokenURL,
		t: t, server: server, clients: config.Clients, control: controlapi.InProcess(server, config.ControlToken),
		oauthContext: context.WithValue(context.Background(), oauth2.HTTPClient, &http.Client{Transport: transport}),
	}
}

// Scopes returns every scope that a client is registered for. In strict mode, the hub requires a client to request its scopes.
func (s *Server) Scopes(clientID string) []string { return s.server.Scopes(clientID) }

// Client returns an HTTP client that gets a token from the hub with this client's secret and scopes. Like a real client, it caches the
// token until the token expires in real time, so call Client again after AdvanceClock.
func (s *Server) Client(clientID string) *http.Client {
	credentials := clientcredentials.Config{ClientID: clientID, ClientSecret: samples.Secret, TokenURL: s.TokenURL, AuthStyle: oauth2.AuthStyleInHeader}
	credentials.Scopes = s.Scopes(clientID)
	for _, client := range s.clients {
		if client.ID == clientID {
			credentials.ClientSecret = client.Secret
		}
	}
	return credentials.Client(s.oauthContext)
}

// UserClient returns an HTTP client that sends a token of this internal or external user.
func (s *Server) UserClient(username string) *http.Client {
	s.t.Helper()
	return oauth2.NewClient(s.oauthContext, oauth2.StaticTokenSource(&oauth2.Token{AccessToken: s.Token(TokenRequest{User: username})}))
}
