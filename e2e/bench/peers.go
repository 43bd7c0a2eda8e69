package main

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
)

const (
	product = "./cloudapi serve --addr 127.0.0.1:PORT --log-format json"

	wireMockVersion = "3.13.2"
	prismVersion    = "5.14.2"
	oauthVersion    = "8.2.3"
	// The JVM needs this much load to reach its speed.
	wireMockWarmUpSeconds = 45
)

type peer struct {
	name, line string
	ready      func(*server) error
	// tokenPath is set for a peer that is measured on issuing tokens.
	tokenPath string
	warmUp    int
}

// comparePeers makes every server return the product's response to the same request.
func (b *bench) comparePeers() {
	key := x509.MarshalPKCS1PrivateKey(must(rsa.GenerateKey(rand.Reader, 2048)))
	source := b.start(product+" --signing-key "+b.write("hub.pem", pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: key})), authorizes)
	token := must(source.token(tokenPath, tokenForm))
	body := must(source.call(claimPath, token, ""))
	source.stop()

	answers := respondsTo(token)
	baseline := b.baselineWith(body)
	peers := []peer{
		{name: "the floor", line: baseline + " -floor", ready: answers},
		{name: "bare Gin", line: baseline, ready: answers},
		{name: "cloudapi", line: product, ready: authorizes},
		{name: "Gin, verifying on each call", line: baseline + " -key hub.pem", ready: answers},
		{name: "cloudapi, issuing tokens", line: product, ready: authorizes, tokenPath: tokenPath},
	}
	if b.mocks {
		peers = append(peers, b.installMocks(body, answers)...)
	}

	starts := make([][]float64, len(peers))
	for range 2*b.rounds + 1 { // the time to make a key varies widely
		for i, p := range peers {
			s := b.start(p.line, p.ready)
			starts[i] = append(starts[i], s.startMs)
			s.stop()
		}
	}
	var workloads []*workload
	for _, p := range peers {
		workloads = append(workloads, b.prepare(p, token))
	}
	b.interleave(workloads)

	results := b.table(fmt.Sprintf("Beside other servers, with an answer of about %d bytes", len(body)/100*100))
	for i, w := range workloads {
		results.note(w.name, "requests/s", w.rates...)
		if peers[i].tokenPath == "" {
			results.note(w.name, "of the floor", ratios(w.rates, workloads[0].rates)...)
		}
		results.note(w.name, "p99 ms", w.p99s...)
		results.note(w.name, "start ms", starts[i]...)
		results.note(w.name, "memory MiB", w.server.miB("VmRSS"))
	}
}

// baselineWith returns the command line of a Gin server that returns this body.
func (b *bench) baselineWith(body []byte) string {
	return "./baseline -addr 127.0.0.1:PORT -body " + b.write("claim.json", body)
}

func (b *bench) prepare(p peer, token string) *workload {
	s := b.start(p.line, p.ready)
	if p.tokenPath != "" {
		return b.scripted(p.name, s, p.tokenPath, fmt.Sprintf(`wrk.method, wrk.headers["Content-Type"], wrk.body = "POST", %q, %q`, formType, tokenForm))
	}
	if p.line == product {
		token = must(s.token(tokenPath, tokenForm))
	}
	w := get(p.name, s, claimPath, token)
	if p.warmUp > 0 {
		b.load(w, p.warmUp)
	}
	return w
}

func (b *bench) installMocks(body []byte, answers func(*server) error) []peer {
	b.write("package.json", []byte(`{"private":true}`))
	b.execute(b.folder, "npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error",
		"wiremock@"+wireMockVersion, "@stoplight/prism-cli@"+prismVersion, "oauth2-mock-server@"+oauthVersion)
	b.write("wiremock/mappings/claim.json", fmt.Appendf(nil, `{
		"request": {"method": "GET", "urlPath": %q, "headers": {"Authorization": {"matches": "Bearer .+"}}},
		"response": {"status": 200, "headers": {"Content-Type": "application/json"}, "body": %s}}`, claimPath, must(json.Marshal(string(body)))))
	b.write("openapi.json", fmt.Appendf(nil, `{
		"openapi": "3.0.3", "info": {"title": "Claims", "version": "1"}, "security": [{"bearer": []}],
		"components": {"securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}}},
		"paths": {"/claims/{id}": {"get": {"parameters": [{"name": "id", "in": "path", "required": true, "schema": {"type": "string"}}],
			"responses": {"200": {"description": "A claim", "content": {"application/json": {"schema": {"type": "object"}, "example": %s}}}}}}}}`, body))
	return []peer{
		{name: "WireMock " + wireMockVersion, ready: answers, warmUp: wireMockWarmUpSeconds,
			line: "java -jar node_modules/wiremock/build/wiremock-standalone-" + wireMockVersion + ".jar --bind-address 127.0.0.1 --port PORT --root-dir wiremock"},
		{name: "Prism " + prismVersion, ready: answers, line: "node node_modules/.bin/prism mock -h 127.0.0.1 -p PORT openapi.json"},
		{name: "oauth2-mock-server " + oauthVersion + ", issuing tokens", tokenPath: "/token", line: "node node_modules/.bin/oauth2-mock-server -a 127.0.0.1 -p PORT",
			ready: func(s *server) error { _, err := s.token("/token", tokenForm); return err }},
	}
}
