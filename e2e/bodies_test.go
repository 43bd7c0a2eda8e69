package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestBadBodies(t *testing.T) {
	t.Parallel()
	s := start(t)
	service, before := s.service(fullAccess), s.state()
	for body, says := range map[string]string{
		``:                                                         "is empty",
		`[]`:                                                       "must be an object",
		`{"description":"x"}`:                                      "data is required",
		`{"data":{}}`:                                              "data.attributes is required",
		`{"data":{"attributes":[]}}`:                               "data.attributes must be an object",
		`{"Data":{"attributes":{}}}`:                               `did you mean "data"`,
		`{"data":{"attributes":{},"x":1}}`:                         "data.x is not a known key",
		`{"data":{"attributes":{}`:                                 "ends before",
		`{'data':{}}`:                                              "line 1, column 2",
		envelope(`{}`) + `{}`:                                      "text after the JSON value",
		envelope(`{"Description":"x"}`):                            "data.attributes.Description is not a known attribute",
		envelope(`{"description":7}`):                              "data.attributes.description must be a string",
		envelope(`{"state":null}`):                                 "data.attributes.state is read-only",
		envelope(`{"createUser":{}}`):                              "data.attributes.createUser is read-only",
		envelope(`{"lossCause":"hail"}`):                           `such as {"code":`,
		envelope(`{"lossDate":null}`):                              "lossDate is required",
		envelope(`{"lossDate":"03/04/2025"}`):                      "ambiguous",
		envelope(`{"lossDate":"2025-02-30"}`):                      "must be a date",
		envelope(`{"lossDate":"2025-03-01T10:00:00"}`):             "with a time zone",
		envelope(`{"lossDate":"2025-03-01T10:00Z"}`):               "and seconds",
		envelope(`{"lossCause":{"code":"meteor"}}`):                "hail, wind",
		envelope(`{"description":"a","description":"b"}`):          "data.attributes.description is a duplicate key",
		envelope(`{"description":"a","d\u0065scription":"b"}`):     "duplicate key",
		envelope(`{"lossCause":{"code":"hail","code":"fire"}}`):    "data.attributes.lossCause.code is a duplicate key",
		`{"data":{"attributes":{}},"data":{"attributes":{}}}`:      "data is a duplicate key",
		envelope("{\"description\":\"caf\xe9\"}"):                  "data.attributes.description contains invalid UTF-8",
		envelope(`{"description":"\ud800"}`):                       "invalid UTF-8",
		`{"data":{"attributes":{"description":"x"},"checksum":1}}`: "data.checksum must be a string",
	} {
		r := service.send("PATCH /claims/cc:101", body).is("400 bad_input").says(says)
		equal(t, "errorCode", r.text("errorCode"), "gw.api.rest.exceptions.BadInputException")
	}

	all := service.do("POST /documents", `{"id":"mine","title":"a secret","inbound":"yes","status":{"code":"x"},"contents":"!"}`).is("400 bad_input")
	equal(t, "the places", strings.ReplaceAll(strings.Join(all.each("details", "properties.path"), " "), "data.attributes.", ""),
		"id title inbound status.code contents name type")
	lacks(t, all.body+s.log.String(), "a secret")

	for _, headers := range []caller{
		service.with("Content-Type", "text/plain"), service.with("Content-Type", "application/x-www-form-urlencoded"), service.with("Content-Type"),
		service.with("Content-Type", "application/json; charset=ebcdic"), service.with("Content-Encoding", "gzip"),
	} {
		headers.do("POST /documents", letter).is("415 unsupported_media_type")
	}
	equal(t, "the state after refusals", s.state(), before)
}

func TestBodiesAsPeopleSaveThem(t *testing.T) {
	t.Parallel()
	service := start(t).service(fullAccess)
	const text = "Grêle à Zürich"
	body := "\r\n" + envelope("{\r\n\t\"description\": \""+text+"\"\r\n}") + "\r\n"
	for _, form := range []struct {
		charset  string
		encoding encoding.Encoding
	}{
		{"", unicode.UTF8}, {"; charset=UTF-8", unicode.UTF8}, {"", unicode.UTF8BOM},
		{"", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}, {"; charset=utf-8", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"; charset=utf-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}, {"; charset=UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{`; charset="ISO-8859-1"`, charmap.ISO8859_1}, {"; charset=windows-1252", charmap.Windows1252},
	} {
		saved := must(form.encoding.NewEncoder().String(body))
		service.with("Content-Type", "application/json"+form.charset).send("PATCH /claims/cc:101", saved).is("200").has("description", text)
		metadata := part{"metadata", "", "application/json" + form.charset, saved}
		service.upload("PATCH /documents/cc:201", metadata).is("200").has("description", text)
	}
}

func TestValuesOnTheWire(t *testing.T) {
	t.Parallel()
	service := start(t).service(fullAccess)
	for given, want := range map[string]string{
		"2025-03-02": "2025-03-02T00:00:00.000Z", "2025-03-02T01:30:00.123456+02:00": "2025-03-01T23:30:00.123Z",
	} {
		service.do("PATCH /claims/cc:101", `{"lossDate":"`+given+`"}`).is("200").has("lossDate", want)
	}
	service.do("PATCH /claims/cc:101", `{"description":"<b>\"\\\n\u0000\u2028😀"}`).has("description", "<b>\"\\\n\x00\u2028😀")

	r := service.do("GET /claims/cc:103")
	sorted := must(json.Marshal(dig(r.parsed, "data.attributes"))) // encoding/json sorts the keys
	contains(t, r.body, string(sorted))
	lacks(t, r.body, "null")
}

// These are requests that published Cloud API clients make.
func TestWhatPublicClientsSend(t *testing.T) {
	t.Parallel()
	s := start(t, withDeployment, playing("cc"))
	token := s.anonymous().onBehalfOf(`{"sub":"ann","cc_username":"ann"}`).form("POST /oauth2/aus1a2b3c/v1/token",
		grant+"&client_id=acme_fullaccess&client_secret=sandbox-secret&response_type=token"+
			"&scope=tenant.acme+project.gwcp+planet_class.lower+cc.service+scp.cc.acme_fullaccess").is("200").text("access_token")
	client := s.bearer(token).with("Content-Type", "application/json")

	first := client.do("GET /rest/claim/v1/claims?pageSize=4&pageOffset=0").lists("101 102 103 104")
	client.do("GET /rest" + first.text("links.next.href")).lists("105 106 107")
	client.do("GET /rest/claim/v1/claims/cc%3A101").is("200").has("id", "cc:101")
	client.do("GET /rest/claim/v1/claims?filter=id:eq:cc::101").lists("101")
	client.do("POST /rest/claim/v1/claims/cc:107/submit").is("200").has("state.code", "open")
	client.do("DELETE /rest/claim/v1/claims/cc:101/documents/cc:201").is("204")
	client.upload("POST /rest/claim/v1/claims/cc:101/documents", contentPart("x"), metadataPart(letter)).is("201")
	client.do("GET /claims?claimNumber=000-00-000003&pageSize=1").is("400 bad_input").says("filter=claimNumber:eq:")
}

func TestOnCreateANullIsNotSent(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.service(fullAccess).do("POST /claims/cc:101/documents", and(letter, `"claim":null,"contents":null`)).is("201").has("claim.id", "cc:101")
	s.user("ray").do("POST /claims", and(lossOn("PA-1001"), `"reporter":null`)).is("201")
	s.user("ray").do("POST /claims", and(lossOn("PA-1001"), `"insuredTaxId":null`)).is("403 field_not_editable")
}
