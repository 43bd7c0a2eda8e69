package e2e

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	_ "github.com/cloudapi/cloudapi/internal/propertytest"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

const (
	secret          = "sandbox-secret"
	documentManager = "acme_externaldocumentmanager"
	billingApp      = "acme_externalbillingapp"
	fullAccess      = "acme_fullaccess"
	portal          = "acme_portal"
	reporting       = "acme_reporting"

	letter = `{"name":"Letter","status":{"code":"final"},"type":{"code":"other"}}`
)

type object = map[string]any

type (
	tester     = rig.Tester
	syncBuffer = rig.Buffer
)

var (
	contains   = rig.Contains
	eventually = rig.Eventually
	writeFile  = rig.WriteFile
)

func must[T any](value T, err error) T { return rig.Must(value, err) }

func equal[T any](t tester, what string, got, want T) {
	t.Helper()
	rig.Equal(t, what, got, want)
}

func lacks(t tester, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q must not be in: %.2000s", part, text)
		}
	}
}

// hubKey signs for every test server, so that a test can forge what the hub would never issue.
var hubKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

func hubKeyPEM() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(hubKey())})
}

type server struct {
	*sandboxtest.Server
	t    tester
	log  *syncBuffer
	http *http.Client
	// routes is set if the config changes the API definitions.
	routes []definedRoute
	// hasPots is set for the API of protection_definitions_test.go. Its tests store values that break their schemas, on purpose.
	hasPots bool
}

func start(t testing.TB, options ...sandboxtest.Option) *server {
	t.Helper()
	transport := &http.Transport{MaxIdleConnsPerHost: 64}
	s := &server{t: t, log: &syncBuffer{}, http: &http.Client{
		Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	s.Server = sandboxtest.Start(t, append(options, func(c *sandbox.Config) {
		c.Logger, c.Hub.SigningKey = slog.New(slog.NewJSONHandler(s.log, nil)), hubKeyPEM()
		s.hasPots = isPotAPI(c.Definitions)
		if !s.hasPots && (c.Typelists != nil || c.Definitions != nil) {
			s.routes = routesFor(*c)
		}
	})...)
	t.Cleanup(transport.CloseIdleConnections)
	return s
}

// in returns the server for use in a subtest or a property.
func (s *server) in(t tester) *server {
	copied := *s
	copied.t = t
	return &copied
}

// withRoles takes the text of each role file by the role's name.
func withRoles(roles map[string]string) sandboxtest.Option {
	files := fstest.MapFS{}
	for name, text := range roles {
		files[name+".role.yaml"] = &fstest.MapFile{Data: []byte(text)}
	}
	return sandboxtest.WithRoles(files)
}

// caller makes calls with a set of headers.
type caller struct {
	*server
	header http.Header
}

func (s *server) anonymous() caller { return caller{s, http.Header{}} }

func (s *server) bearer(token string) caller {
	return s.anonymous().with("Authorization", "Bearer "+token)
}

func (s *server) basic(username, password string) caller {
	return s.anonymous().with("Authorization", "Basic "+encode(username+":"+password))
}

func (s *server) oauthContext() context.Context {
	return context.WithValue(context.Background(), oauth2.HTTPClient, s.http)
}

// hubToken gets a token as a real client does.
func (s *server) hubToken(clientID string, scopes ...string) string {
	s.t.Helper()
	credentials := clientcredentials.Config{ClientID: clientID, ClientSecret: secret, TokenURL: s.TokenURL, Scopes: scopes}
	token, err := credentials.Token(s.oauthContext())
	if err != nil {
		s.t.Fatalf("getting a token for %s: %v", clientID, err)
	}
	return token.AccessToken
}

func (s *server) service(clientID string, scopes ...string) caller {
	s.t.Helper()
	return s.bearer(s.hubToken(clientID, scopes...))
}

func (s *server) user(username string) caller {
	return s.bearer(s.Token(sandboxtest.TokenRequest{User: username}))
}

// holding is a standalone service with these roles.
func (s *server) holding(roles ...string) caller {
	return s.bearer(s.Token(sandboxtest.TokenRequest{Roles: append([]string{}, roles...)}))
}

// claiming has a token of the full-access service with some claims replaced.
func (s *server) claiming(claims object) caller {
	return s.bearer(s.Token(sandboxtest.TokenRequest{Client: fullAccess, Claims: claims}))
}

// external is an external user whose one role allows everything, so that only its strategy narrows it.
func (s *server) external(strategy string, ids any) caller {
	return s.claiming(object{"sub": "outsider", "scp": []string{"pc_" + strategy}, "pc_" + strategy: ids, "groups": []string{"gwa.lower.pc." + fullAccess}})
}

func (c caller) with(name string, values ...string) caller {
	header := c.header.Clone()
	header[http.CanonicalHeaderKey(name)] = values
	return caller{c.server, header}
}

func (c caller) in(t tester) caller { return caller{c.server.in(t), c.header} }

func encode(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func (c caller) onBehalfOf(context string) caller { return c.with("GW-User-Context", encode(context)) }

func internalContext(username string) string {
	return fmt.Sprintf(`{"sub":%q,"pc_username":%q}`, username, username)
}

const rayContext = `{"sub":"ray","groups":["gwa.lower.pc.Insured"],"pc_policyNumbers":["PA-1001"]}`

func envelope(attributes string) string { return `{"data":{"attributes":` + attributes + `}}` }

// do makes a call such as "GET /claims". Attributes, if given, are sent in the envelope.
func (c caller) do(call string, attributes ...string) *reply {
	c.t.Helper()
	if len(attributes) == 0 || attributes[0] == "" {
		return c.send(call, "")
	}
	return c.send(call, envelope(attributes[0]))
}

// send makes a call with exactly this body, which is JSON unless the caller has a Content-Type.
func (c caller) send(call, body string) *reply {
	c.t.Helper()
	return c.stream(call, strings.NewReader(body))
}

func (c caller) stream(call string, body io.Reader) *reply {
	c.t.Helper()
	method, path, _ := strings.Cut(call, " ")
	request := must(http.NewRequestWithContext(context.Background(), method, c.URL+path, body))
	request.Header = c.header.Clone()
	if _, given := request.Header["Content-Type"]; !given && request.Body != http.NoBody {
		request.Header.Set("Content-Type", "application/json")
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	r := &reply{server: c.server, call: call}
	response, err := c.http.Do(request)
	if err != nil {
		c.t.Errorf("%s: %v", call, err) // not fatal, since tests call from many goroutines
		return r
	}
	defer response.Body.Close()
	r.status, r.header, r.body = response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))
	_ = json.Unmarshal([]byte(r.body), &r.parsed) // checkConformance fails if the body should have been JSON
	checkConformance(r, request)
	return r
}

type reply struct {
	*server
	call   string
	status int
	header http.Header
	body   string
	parsed any
}

func (r *reply) reason() string { return r.header.Get("X-Sandbox-Reason") }

// outcome is such as "200" or "403 endpoint_not_allowed".
func (r *reply) outcome() string { return strings.TrimSpace(strconv.Itoa(r.status) + " " + r.reason()) }

func (r *reply) is(outcome string) *reply {
	r.t.Helper()
	if r.outcome() != outcome {
		r.t.Errorf("%.200s is %s, want %s: %.500s", r.call, r.outcome(), outcome, r.body)
	}
	return r
}

// says checks the message of a refusal, whichever part of the server made it.
func (r *reply) says(parts ...string) *reply {
	r.t.Helper()
	contains(r.t, r.text("userMessage")+r.text("error")+r.text("error_description"), parts...)
	return r
}

// dig follows a path such as "data.0.attributes". It returns nil if there is no such place.
func dig(value any, path string) any {
	for step := range strings.SplitSeq(path, ".") {
		switch parent := value.(type) {
		case object:
			value = parent[step]
		case []any:
			value = nil
			if i, err := strconv.Atoi(step); err == nil && i < len(parent) {
				value = parent[i]
			}
		default:
			return nil
		}
	}
	return value
}

func textOf(value any) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(value)
}

func (r *reply) text(path string) string { return textOf(dig(r.parsed, path)) }
func (r *reply) attr(path string) string { return r.text("data.attributes." + path) }

// has checks attributes, given as pairs of a path and a value. An absent attribute is "".
func (r *reply) has(pairs ...string) *reply {
	r.t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		equal(r.t, r.call+": "+pair[0], r.attr(pair[0]), pair[1])
	}
	return r
}

// keys returns the sorted names in the object at a path.
func (r *reply) keys(path string) []string {
	members, _ := dig(r.parsed, path).(object)
	return slices.Sorted(maps.Keys(members))
}

// each returns the value at a path within each item of a list.
func (r *reply) each(list, path string) []string {
	items, _ := dig(r.parsed, list).([]any)
	var values []string
	for _, item := range items {
		values = append(values, textOf(dig(item, path)))
	}
	return values
}

func (r *reply) ids() []string { return r.each("data", "attributes.id") }

// lists checks the ids of a page, given as "101 102".
func (r *reply) lists(numbers string) *reply {
	r.t.Helper()
	r.is("200")
	equal(r.t, r.call, strings.ReplaceAll(strings.Join(r.ids(), " "), "cc:", ""), numbers)
	return r
}

// logLine returns the call's one line in the log.
func (r *reply) logLine() object {
	r.t.Helper()
	var found []object
	for line := range strings.Lines(r.log.String()) {
		var entry object
		if err := json.Unmarshal([]byte(line), &entry); err != nil {
			r.t.Fatalf("the log line %q is not JSON", line)
		}
		if entry["msg"] == "request" && entry["correlationId"] == r.header.Get("X-Correlation-ID") {
			found = append(found, entry)
		}
	}
	if len(found) != 1 {
		r.t.Fatalf("%s has %d log lines", r.call, len(found))
	}
	return found[0]
}

// logs checks the log line, given as pairs of a key and a value. Each key must be present.
func (r *reply) logs(pairs ...string) *reply {
	r.t.Helper()
	line := r.logLine()
	for pair := range slices.Chunk(pairs, 2) {
		equal(r.t, r.call+": the log's "+pair[0], fmt.Sprint(line[pair[0]]), pair[1])
	}
	return r
}

// state is everything stored on the sample claims, to show that a refused call changed nothing.
func (s *server) state() string {
	s.t.Helper()
	everything := s.holding(fullAccess)
	return everything.do("GET /claims?pageSize=100&include=documents,activities,service-requests,contacts,notes,vehicle-incidents,exposures").is("200").body +
		everything.do("GET /documents?pageSize=100").is("200").body + everything.do("GET /claims/cc:101/check-sets").is("200").body
}

func payment(amounts ...string) string {
	var items []string
	for _, amount := range amounts {
		items = append(items, `{"transactionAmount":{"amount":"`+amount+`","currency":"usd"}}`)
	}
	return `{"primaryCheckToWrite":{"payTo":"Garage","paymentsToWrite":[{"lineItems":[` + strings.Join(items, ",") + `]}]}}`
}

// together runs a function in several goroutines that start simultaneously, and counts each result.
func together(count int, run func(i int) string) map[string]int {
	var (
		running sync.WaitGroup
		begin   = make(chan struct{})
		results = make([]string, count)
	)
	for i := range count {
		running.Go(func() {
			<-begin
			results[i] = run(i)
		})
	}
	close(begin)
	running.Wait()
	counts := map[string]int{}
	for _, result := range results {
		counts[result]++
	}
	return counts
}

func playing(app string) sandboxtest.Option { return func(c *sandbox.Config) { c.App = app } }
