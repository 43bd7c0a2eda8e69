package e2e

import (
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/internal/trace"
)

func (s *server) lastRequest() *trace.Request {
	calls := s.Calls()
	return calls[len(calls)-1].Request
}

func TestARecordedCallHasItsRequestWithoutSecrets(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	equal(t, "the hub's call", s.lastRequest(), nil)

	service.with("X-Api-KEY", "h1").with("Cookie", "h2").with("X-Tag", "a", "b").
		send("PATCH /claims/cc:101?fields=id&access_%74oken=q1&%zzSecret=q2&a=1;jwt=q3;b", envelope(`{"x":[{"myPassword":{"a":"b1"}}],"n":1.50}`))
	request := s.lastRequest()
	equal(t, "the query", request.Query, "fields=id&access_%74oken=[redacted]&%zzSecret=[redacted]&a=1;jwt=[redacted]")
	headers := []string{request.Headers["Authorization"], request.Headers["X-Api-Key"], request.Headers["Cookie"], request.Headers["X-Tag"]}
	equal(t, "the headers", headers, []string{"[redacted]", "[redacted]", "[redacted]", "a, b"})
	equal(t, "the body", string(request.Body), envelope(`{"x":[{"myPassword":"[redacted]"}],"n":1.50}`))
	lacks(t, s.log.String(), "fields=id", "X-Tag")

	for name, from := range map[string]caller{"403": s.service(documentManager), "401": s.bearer("bad")} {
		from.do("PATCH /claims/cc:101", `{"description":"d"}`)
		equal(t, "the body of a "+name, string(s.lastRequest().Body), envelope(`{"description":"d"}`))
	}
	for name, body := range map[string]string{
		"long": envelope(`{"description":"` + strings.Repeat("x", 16*kiB) + `"}`), "malformed": `{"password":"p"`, "repeated key": `{"a":1,"a":2}`,
	} {
		service.send("PATCH /claims/cc:101", body)
		equal(t, name, []any{len(s.lastRequest().Body), s.lastRequest().BodyBytes}, []any{0, int64(len(body))})
	}
	service.upload("POST /claims/cc:101/documents", metadataPart(letter), contentPart("x")).is("201")
	equal(t, "multipart", []any{len(s.lastRequest().Body), s.lastRequest().BodyBytes > 0}, []any{0, true})
}

func TestAWriteOnlyValueIsNotRecorded(t *testing.T) {
	t.Parallel()
	const pin = `{"type":"string","writeOnly":true}`
	pot := potWith(`"b":` + bankRef + `,"pin":` + pin + `,"boxes":{"type":"array","items":{"type":["object","string"],"properties":{"pin":` + pin + `,"n":{}}}}`)
	s := start(t, definitionsOf(potAPI(pot)), potRoles(), potData(`{"pin":"x"}`))
	const sent, recorded = `{"pin":"1234","boxes":[{"pin":"5678","n":1}]}`, `{"pin":"[redacted]","boxes":[{"pin":"[redacted]","n":1}]}`
	for call, body := range map[string]string{
		"POST " + pots:                      envelope(sent),
		"PATCH " + pots + "/none":           envelope(sent),
		"PATCH " + pots + "/p1":             including(`{}`, "Lid", entry("post /pot/v1/pots/p1/lids", sent)),
		"POST /rest/composite/v1/composite": compositeOf([]string{subrequest("patch /pot/v1/pots/${id}", sent)}),
	} {
		s.holding("Owner").send(call, body)
		contains(t, string(s.lastRequest().Body), recorded)
	}
}

func TestRecordedCallsAreFilteredByMethodAndPath(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.holding(fullAccess)
	calls := []string{"GET /claims/cc:101", "PATCH /pc/rest/claim/v1/claims/cc%3A101", "GET /rest/claim/v1/claims/cc:102/notes", "GET /rest/job/v1/jobs"}
	for _, call := range calls {
		service.do(call)
	}
	for query, want := range map[string]int{
		"method=get": 3, "path=/claim/v1/claims/*": 2, "path=/claims/cc:101&method=PATCH": 1, "path=/claim/v1/claims/**": 3,
		"path=/job/v1/*": 1, "path=/claim/v1/claims": 0,
	} {
		equal(t, query, len(s.anonymous().do("GET /sandbox/calls?"+query).is("200").each("calls", "path")), want)
	}
	for _, path := range []string{"/rest/claim/v1/claims", "claims", "/claims/%7Bid%7D", "/**/notes", ""} {
		equal(t, path, s.anonymous().do("GET /sandbox/calls?path="+path).status, 400)
	}
}
