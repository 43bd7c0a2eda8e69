package e2e

import (
	"strings"
	"testing"
)

func TestNoCopyOfASecretIsRecorded(t *testing.T) {
	t.Parallel()
	const secret, patch, composite = "Zq7Zq7Zq7", "PATCH /claims/cc:101", "POST /rest/composite/v1/composite"
	s := start(t)
	service := s.service(fullAccess)
	for _, sent := range []struct{ call, header, value, body string }{
		{call: composite, body: `{"selections":[{"uri":"/claim/v1/claims?access_token=$S"}]}`},
		{call: composite, body: `{"selections":[{"uri":"/claim/v1/claims#access_token=$S"},{"uri":"https://u:$S@x.example/a"}]}`},
		{call: composite, body: `{"selections":[{"uri":"/claim/v1/claims?key=$S` + strings.Repeat("x", 300) + `"}]}`},
		{call: composite, body: `{"selections":[{"uri":"/claim/v1/claims","parameters":{"filter":"password:eq:$S"}}]}`},
		{call: composite, body: `{"selections":[{"uri":"/claim/v1/claims","headers":{"X-Key":"$S"}}]}`},
		{call: composite, body: `{"requests":[{"method":"post","body":{"primaryCheckToWrite":{"memo":"$S"}}}]}`},
		{call: batchCall, body: batchOf(batched("get /claims", "", `"query":"access_token=$S"`))},
		{call: batchCall, body: batchOf(batched("get /claims", "", `"query":"filter=password:eq:$S"`))},
		{call: batchCall, body: batchOf(batched("get /claims?key=$S", ""))},
		{call: batchCall, body: batchOf(batched("get /claims", "", `"query":{"key":"$S"}`, `"headers":"X-Key: $S-1"`))},
		{call: batchCall, body: batchOf(batched("get /claims", "", `"headers":[["X-Key","$S"],{"X-Key":"$S-1"},{"name":"X-Key","values":["$S-2"]}]`))},
		{call: batchCall, body: `{"request":[` + batched("get /claims", "", `"query":"key=$S"`, withHeader("X-Key", "$S-1")) + `]}`},
		{call: batchCall, body: batchOf(batched("get /claims", "", withHeader("X-Key", "$S")))},
		{call: batchCall, body: batchOf(batched("patch /claims/cc:101", `{"description":"$S"}`, withHeader("Authorization", "Bearer $S")))},
		{call: batchCall, body: batchOf(batched("post /claims/cc:101/check-sets", `{"primaryCheckToWrite":{"memo":"$S"}}`))},
		{call: patch, body: including(`{}`, "Note", entry("post /claim/v1/claims/cc:101/notes?jwt=$S", `{}`))},
		{call: "POST /claims/cc:101/check-sets", body: `{"data":{"primaryCheckToWrite":{"memo":"$S"}}}`},
		{call: "POST /claims/cc:101/check-sets", body: `[{"data":{"attributes":{"a":[{"PrimaryCheckToWrite":"$S"}]}}}]`},
		{call: "POST /claims/cc:101/checksets", body: envelope(`{"primaryCheckToWrite":{"memo":"$S"}}`)},
		{call: "POST /rest/account/v1/accounts", body: envelope(`{"initialAccountHolder":{"contactSubtype":"Person","dateOfBirth":"$S"}}`)},
		{call: patch, body: envelope(`{"apiKey":"$S-1","authorization":"$S-2","x-api_key":"$S-3","privateKey":"$S-4","jwt":"$S-5"}`)},
		{call: patch, body: envelope(`{"x":[{"name":"Authorization","value":"$S"}]}`)},
		{call: patch, body: envelope(`{"description":"see https://x.example/a?b=1&api_key=$S"}`)},
		{call: patch, body: envelope(`{"description":"{\"password\": \"a $S\"}"}`)},
		{call: patch, body: envelope(`{"description":"eyJhbGciOiJub25lIn0.$S.c2ln"}`)},
		{call: patch + "?note=$S", body: envelope(`{"password":"$S","description":"it is $S"}`)},
		{call: patch, header: "X-Api-Key", value: "$S", body: envelope(`{"description":"it is $S"}`)},
		{call: "GET /claims/$S?token=$S", header: "X-Correlation-ID", value: "$S"},
		{call: patch, header: "Authorization", value: "Bearer $S", body: envelope(`{"description":"it is $S"}`)},
		{call: "GET /claims", header: "Referer", value: "https://app.example/?access_token=$S"},
		{call: "GET /claims?next=https%3A%2F%2Fapp.example%2F%3Fa%3D1%26access_token%3D$S%26b%3D2"},
		{call: "GET /claims?filter=password%3Aeq%3A$S"},
		{call: "GET /claims;access_token=$S"},
	} {
		fill := strings.NewReplacer("$S", secret).Replace
		from := service
		if sent.header != "" {
			from = from.with(sent.header, fill(sent.value))
		}
		from.send(fill(sent.call), fill(sent.body))
		recorded := s.anonymous().do("GET /sandbox/calls?limit=1").is("200").body
		if strings.Contains(recorded, secret) || sent.body != "" && !strings.Contains(recorded, `"body":`) {
			t.Errorf("%+v is recorded as %s", sent, recorded)
		}
	}
}

func TestRedactionKeepsWhatIsNotSecret(t *testing.T) {
	t.Parallel()
	s := start(t)
	const kept = `"typekey":"a","keyword":"b","issueKey":"c","description":"monkey=1, Bearer of news"`
	const query = "filter=state:eq:open&fields=id"
	s.service(fullAccess).with("Referer", "https://app.example/a?b=1&access_token=S&c=2").
		with("Idempotency-Key", "call-0001").with("X-Correlation-ID", "call-0001").
		send("PATCH /claims/cc:101?"+query, envelope(`{`+kept+`,"tokenType":"Bearer"}`))
	request := s.lastRequest()
	equal(t, "the body", string(request.Body), envelope(`{`+kept+`,"tokenType":"[redacted]"}`))
	equal(t, "the query", request.Query, query)
	equal(t, "the Referer", request.Headers["Referer"], "https://app.example/a?b=1&access_token=[redacted]&c=2")
	equal(t, "the correlation ID", request.Headers["X-Correlation-Id"], "call-0001")
}

func TestASecretInsideAScopeIsNotRecorded(t *testing.T) {
	t.Parallel()
	s := start(t)
	form := s.anonymous().with("Content-Type", "application/x-www-form-urlencoded")
	for _, rest := range []string{"%26client_secret%3D" + secret, "+" + secret + "&client_secret=" + secret} {
		form.send("POST /oauth2/default/v1/token", "grant_type=client_credentials&client_id="+fullAccess+"&scope=pc.service"+rest)
		recorded := s.anonymous().do("GET /sandbox/calls?limit=1").is("200")
		contains(t, recorded.text("calls.0.scope"), "[redacted]")
		lacks(t, recorded.body, secret)
	}
}
