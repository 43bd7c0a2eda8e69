package e2e

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// These tests do what real HTTP and OAuth stacks do.

func startOfUpload(path, credentials string, length int, more string) string {
	return fmt.Sprintf("POST %s HTTP/1.1\r\nHost: localhost\r\nAuthorization: %s\r\nContent-Type: multipart/form-data; boundary=b\r\n"+
		"Content-Length: %d\r\n%s\r\n", path, credentials, length, more)
}

func statusOn(connection io.Reader) int {
	response, err := http.ReadResponse(bufio.NewReader(connection), nil)
	must(0, err)
	defer response.Body.Close()
	return response.StatusCode
}

func TestAClientThatSendsItsWholeBodyFirstGetsItsRefusal(t *testing.T) {
	s := start(t)
	s.AddFault(sandboxtest.Fault{Path: "/claims/cc:103/documents", Status: 503})
	s.AddFault(sandboxtest.Fault{Path: "/claims/cc:104/documents", Status: 503, Delay: time.Millisecond})
	su, expired := "Basic "+encode("su:"+secret), "Bearer "+s.Token(sandboxtest.TokenRequest{User: "su", ExpiresIn: -time.Minute})
	for _, test := range []struct {
		path, credentials string
		size, want        int
	}{
		{"/documents", expired, 10 * miB, 401}, {"/documents", "Basic " + encode("uma:"+secret), 10 * miB, 403},
		{"/claims/cc:103/documents", su, 10 * miB, 503}, {"/claims/cc:104/documents", su, 10 * miB, 503}, {"/documents", su, 30 * miB, 413},
		{"/claims", su, 10 * miB, 413}, {"/oauth2/v1/token", su, 10 * miB, 400}, {"/sandbox/tokens", su, 10 * miB, 413},
	} {
		body := "--b\r\nContent-Disposition: form-data; name=content\r\n\r\n" + strings.Repeat("x", test.size)
		connection := dial(t, s, startOfUpload(test.path, test.credentials, len(body), ""))
		if _, err := io.WriteString(connection, body); err != nil {
			t.Errorf("%s, due a %d: %v", test.path, test.want, err)
		}
		equal(t, test.path, statusOn(connection), test.want)
	}
	equal(t, "a client that waits to be asked", statusOn(dial(t, s, startOfUpload("/documents", expired, 10*miB, "Expect: 100-continue\r\n"))), 401)
	equal(t, "a client that stops sending", statusOn(dial(t, s, startOfUpload("/documents", expired, 10*miB, ""))), 401)
	equal(t, "a body far past the limit", statusOn(dial(t, s, startOfUpload("/documents", su, 1000*miB, ""))), 413)
}

func TestLargeUploadsTakeTurnsWhileSmallCallsGoOn(t *testing.T) {
	s := start(t)
	su := "Basic " + encode("su:"+secret)
	body := "--b\r\nContent-Disposition: form-data; name=metadata\r\n\r\n" + envelope(letter) +
		"\r\n--b\r\nContent-Disposition: form-data; name=content\r\n\r\n" + strings.Repeat("x", 24*miB) + "\r\n--b--\r\n"
	begin := startOfUpload("/documents", su, len(body), "GW-DoNotCommit: true\r\n")
	for range 20 { // a request that has sent only its headers does not block others
		dial(t, s, begin)
	}
	var holders []io.ReadWriter
	for range 4 { // no buffer holds this much, so the server is reading each
		holders = append(holders, dial(t, s, begin+body[:len(body)-9]))
	}
	fifth := dial(t, s, begin)
	must(0, fifth.SetWriteDeadline(time.Now().Add(time.Second)))
	sent, err := io.WriteString(fifth, body)
	if err == nil {
		t.Fatal("a fifth upload of 24 MiB was read while four were in flight")
	}
	s.service(fullAccess).upload("POST /documents", metadataPart(letter), contentPart("small")).is("201")

	must(io.WriteString(holders[0], body[len(body)-9:]))
	equal(t, "the first upload", statusOn(holders[0]), 201)
	must(0, fifth.SetWriteDeadline(time.Time{}))
	must(io.WriteString(fifth, body[sent:]))
	equal(t, "the one that waited", statusOn(fifth), 201)
}

func TestUploadsAreReadAsTheyWereMeant(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess).with("Content-Type", "multipart/form-data; boundary=b")
	const disposition = "--b\r\nContent-Disposition: form-data; "
	metadata := disposition + "name=metadata\r\n\r\n" + envelope(letter) + "\r\n"
	stored := func() string { return service.do("GET /documents/cc:201/content").attr("contents") }
	for content, want := range map[string]string{
		"name=content\r\nContent-Transfer-Encoding: BASE64\r\n\r\naGVs\r\nbG8=\r\n--b--":                "hello",
		"name=content\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\ncaf=C3=A9\r\n--b--\r\n":     "café",
		"name=content; filename=\"my file.txt\"\r\nContent-Transfer-Encoding: binary\r\n\r\nx\r\n--b--": "x",
		"name=content; filename=\"empty.txt\"\r\n\r\n\r\n--b--":                                         "",
	} {
		service.send("PATCH /documents/cc:201", disposition+content).is("200")
		equal(t, content, stored(), encode(want))
	}
	service.send("PATCH /documents/cc:201", disposition+"name=content\r\n\r\nkept\r\n--b--").is("200")
	for _, before := range []string{"", metadata} {
		service.send("PATCH /documents/cc:201", before+disposition+"name=\"content\"; filename=\"\"\r\n\r\n\r\n--b--").is("200")
		equal(t, "the file after a form with none chosen", stored(), encode("kept"))
	}

	state := s.state()
	whole := metadata + disposition + "name=content\r\nContent-Type: text/plain\r\n\r\nx\r\n--b--"
	for cut := range len(whole) {
		service.with("GW-UnknownPropertyHandling", "ignore").send("POST /documents", whole[:cut]).is("400 bad_input")
	}
	for content, says := range map[string]string{
		"name=content; filename=my file.txt\r\n\r\nx":                  "Content-Disposition",
		"name=content\r\nContent-Transfer-Encoding: base64\r\n\r\n!!":  "is not valid base64",
		"name=content\r\nContent-Transfer-Encoding: uuencode\r\n\r\nx": "Content-Transfer-Encoding",
	} {
		service.with("GW-UnknownPropertyHandling", "ignore").send("POST /documents", metadata+disposition+content+"\r\n--b--").is("400 bad_input").says(says)
	}
	service.send("POST /documents", metadata+disposition+"name=content\r\nContent-Encoding: gzip\r\n\r\nx\r\n--b--").is("415 unsupported_media_type")
	equal(t, "the state after refusals", s.state(), state)
}

func TestChallenges(t *testing.T) {
	t.Parallel()
	s := start(t)
	const bare, basic = `Bearer realm="cloudapi"`, `Basic realm="cloudapi", charset="UTF-8"`
	with := func(code, reason string) []string {
		return []string{bare + `, error="` + code + `", error_description="` + reason + `"`}
	}
	for name, test := range map[string]struct {
		from caller
		want []string
	}{
		"no credentials":     {s.anonymous(), []string{bare, basic}},
		"a wrong password":   {s.basic("ann", "x"), []string{bare, basic}},
		"another scheme":     {s.anonymous().with("Authorization", "Digest x"), []string{bare, basic}},
		"a browser":          {s.anonymous().with("Sec-Fetch-Site", "same-origin"), []string{bare}},
		"one on plain http":  {s.anonymous().with("Referer", "http://sandbox/sandbox/"), []string{bare}},
		"a bad token":        {s.bearer("x"), with("invalid_token", "credentials_malformed")},
		"two tokens":         {s.anonymous().with("Authorization", "Bearer a", "Bearer b"), with("invalid_request", "credentials_malformed")},
		"a bad user context": {s.service(portal).with("GW-User-Context", "!"), with("invalid_request", "user_context_invalid")},
		"an unknown user":    {s.service(portal).onBehalfOf(internalContext("nobody")), with("invalid_request", "user_unknown")},
		"too few roles":      {s.service(documentManager), with("insufficient_scope", "endpoint_not_allowed")},
		"a 403 for Basic":    {s.basic("ann", secret).onBehalfOf(rayContext), nil},
	} {
		equal(t, name, test.from.do("GET /claims").header.Values("WWW-Authenticate"), test.want)
	}
	output := must(exec.Command("curl", "-sf", "--noproxy", "*", "--anyauth", "-u", "ann:"+secret, s.URL+"/claims").Output())
	contains(t, string(output), `"count":3`)
}

func TestATokenRequestInTheURL(t *testing.T) {
	t.Parallel()
	client := start(t).basic(portal, secret)
	const query = "?grant_type=client_credentials&scope=pc.service&other=%zz;"
	for _, r := range []*reply{
		client.form(tokenCall+query, ""), client.do(tokenCall + query), client.form(tokenCall+"?scope=pc.service", grant),
		client.form(tokenCall+query, grant+"&scope=pc.service"),
	} {
		equal(t, "the scope", r.is("200").text("scope"), "pc.service")
	}
	client.form(tokenCall+query, "scope=scp.pc.acme_portal").is("400 invalid_request").says("repeats scope")
	client.form(tokenCall+"?scope=%zz", grant).is("400 invalid_request")
	client.form(tokenCall+query+"&client_secret=x", "").is("400 invalid_request").says("URL")
}

func TestATokenLastsAtLeastItsExpiresIn(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) { c.Hub.TokenLifetime = 2 * time.Second })
	issuedAt := time.Date(2030, 1, 1, 0, 0, 0, 700_000_000, time.UTC)
	s.SetClock(issuedAt)
	r := s.basic(fullAccess, secret).form(tokenCall, grant)
	equal(t, "expires_in", r.text("expires_in"), "2")
	if expiry := time.Unix(int64(tokenPart(r.text("access_token"), 1)["exp"].(float64)), 0); expiry.Before(issuedAt.Add(2 * time.Second)) {
		t.Errorf("the token expires at %v", expiry)
	}
}

func TestUnusableKeysAreSkippedAndOtherKeysStillWork(t *testing.T) {
	t.Parallel()
	key := func(id, more string) string {
		return fmt.Sprintf(`{"kty":"RSA","e":"AQAB","n":%q,"kid":%q%s}`, base64.RawURLEncoding.EncodeToString(hubKey().N.Bytes()), id, more)
	}
	keys := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"keys":[{"kty":"oct","k":3},7,null,%s,%s]}`, key("good", `,"key_ops":["verify"]`), key("other", `,"key_ops":["encrypt"]`))
	}))
	s := start(t, func(c *sandbox.Config) {
		c.TrustedIssuers = []sandbox.TrustedIssuer{{Issuer: "up", JWKSURL: keys.URL}, {Issuer: "down", JWKSURL: keys.URL + "/keys?token=hush"}}
	})
	from := func(issuer, keyID string) *reply {
		token := s.Token(sandboxtest.TokenRequest{Client: fullAccess, Claims: object{"iss": issuer}})
		return s.bearer(resign(token, jwt.SigningMethodRS256, hubKey(), object{"kid": keyID})).do("GET /claims")
	}
	from("up", "good").is("200")
	from("up", "other").is("401 token_signature")

	keys.Close()
	down := from("down", "good").is("503 keys_unavailable")
	lacks(t, down.body, "hush", strings.TrimPrefix(keys.URL, "http://"))
	contains(t, textOf(down.logLine()["error"]), keys.URL+"/keys", "refused")
	lacks(t, s.log.String(), "hush")
}

func TestServersWithOneIssuerRefuseEachOthersTokens(t *testing.T) {
	t.Parallel()
	fixed := func(c *sandbox.Config) { c.Hub.Issuer = "https://proxy.invalid/team/oauth2/default" }
	one, other := sandboxtest.Start(t, fixed), sandboxtest.Start(t, fixed)
	token := one.Token(sandboxtest.TokenRequest{Client: fullAccess})
	question := sandboxtest.ExplainRequest{Token: token, Method: "GET", Path: "/claims"}
	equal(t, "reasons", []string{one.Explain(question).Reason, other.Explain(question).Reason}, []string{"", "token_signature"})

	described := start(t, fixed).anonymous().do("GET /oauth2/default/.well-known/openid-configuration").is("200")
	equal(t, "discovery behind a proxy", described.text("token_endpoint"), "https://proxy.invalid/team/oauth2/default/v1/token")
}
