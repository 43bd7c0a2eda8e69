package e2e

import "testing"

func TestMessagesNameTheCause(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(fullAccess)
	unserved := service.do("GET /rest/billing/v1/accounts").is("404 not_found").
		says("There is no such path", "The closest path that this sandbox serves is /rest/", "--definitions")
	lacks(t, unserved.body, "slash")
	service.do("GET /rest/claim/v1/claims/cc:101/contact").says("is /rest/claim/v1/claims/*/contacts.")
	service.do("GET /cc/rest/claim/v1/claims").says("--app")
	service.do("GET /rest/claim/v1/claims/").says("trailing slash")
	service.do("GET /claim/v1/claims").says("starts with /rest")

	for _, zone := range []string{"+0000", "-05"} {
		service.do("PATCH /claims/cc:101", `{"lossDate":"2025-03-04T10:00:00.000`+zone+`"}`).is("400 bad_input").
			says("time zone offset without a colon")
	}
	service.do("GET /claims?filter=lossDate:gt:2025-03-04T10::00::00+02::00").is("400 bad_input").says("%2B")
	service.do("GET /claims?filter=lossDate:gt:2025-03-04T10::00::00+0200").is("400 bad_input").says("%2B", "colon")
	service.do("GET /claims?sort=+lossDate").is("400 bad_input").says("a + in a URL")

	_, body := multipartBody(metadataPart(letter))
	service.with("Content-Type", "multipart/form-data").send("POST /documents", body).is("400 bad_input").says("no boundary")
	service.with("Content-Type", "multipart/form-data; boundary=----=_Part_1").send("POST /documents", body).is("400 bad_input").
		says("quote a boundary")

	s.anonymous().form(tokenCall, grant+"&client_id=x&client_assertion=a.b.c").is("401 invalid_client").
		says("client_assertion is not supported")
	for _, path := range []string{"/oauth/token", "/token", "/connect/token", "/realms/x/protocol/openid-connect/token"} {
		s.basic(fullAccess, secret).form("POST "+path, grant).is("404 not_found").says("/oauth2/default/v1/token")
	}
	service.do("GET /claims/token").is("404 not_found").says("No record")
	s.claiming(object{"scp": nil, "scope": "pc.service scp.pc." + fullAccess}).do("GET /claims").is("403 endpoint_not_allowed").
		says("no scp claim")

	equal(t, "a stale checksum", service.with("GW-Checksum", "x").do("PATCH /claims/cc:101", `{}`).text("errorCode"),
		"gw.api.modules.rest.framework.v1.exceptions.ConcurrentModificationException")
}
