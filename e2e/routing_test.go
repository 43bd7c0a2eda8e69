package e2e

import (
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/session"
)

func TestOrderOfChecks(t *testing.T) {
	t.Parallel()
	s := start(t)
	bad, nobody, documents, everything, ray := s.bearer("bad"), s.anonymous(), s.service(documentManager), s.service(fullAccess), s.user("ray")
	const notEditable = `{"faultRating":{"code":"nofault"}}`
	for name, test := range map[string]struct {
		from             caller
		call, body, want string
	}{
		"credentials before the route":       {bad, "GET /nowhere", "", "401 credentials_malformed"},
		"credentials on an open path":        {bad, "GET /rest/apis", "", "401 credentials_malformed"},
		"credentials on a trailing slash":    {bad, "GET /claims/", "", "401 credentials_malformed"},
		"credentials before the method":      {bad, "PROPFIND /claims", "", "401 credentials_malformed"},
		"an open path":                       {nobody, "GET /rest/apis", "", "200"},
		"the route before the roles":         {nobody, "GET /nowhere", "", "404 not_found"},
		"no credentials before the method":   {nobody, "PUT /claims", "", "401 credentials_missing"},
		"the roles before the method":        {documents, "DELETE /documents", "", "403 operation_not_allowed"},
		"the roles before an unusual method": {documents, "PROPFIND /documents", "", "403 operation_not_allowed"},
		"a method that the path lacks":       {everything, "DELETE /documents", "", "405 method_not_allowed"},
		"an unusual method":                  {everything, "TRACE /documents", "", "405 method_not_allowed"},
		"a write to an open path":            {nobody, "POST /rest/apis", "", "405 method_not_allowed"},
		"the roles before the record":        {documents, "GET /claims/cc:999", "", "403 endpoint_not_allowed"},
		"the record before the body":         {ray, "PATCH /claims/cc:103", `{"x":`, "404 not_found"},
		"the record before the fields":       {ray, "PATCH /claims/cc:103", notEditable, "404 not_found"},
		"the body's form before its fields":  {ray, "PATCH /claims/cc:101", `{"faultRating":{"code":"nofault"},"x":1}`, "400 bad_input"},
		"the fields before the rules":        {ray, "PATCH /claims/cc:101", `{"faultRating":null,"lossDate":"1999-01-01"}`, "403 field_not_editable"},
		"the rules":                          {ray, "PATCH /claims/cc:101", `{"lossDate":"1999-01-01"}`, "400 bad_input"},
	} {
		t.Run(name, func(t *testing.T) {
			r := test.from.in(t).do(test.call, test.body).is(test.want)
			r.logs("status", test.want[:3], "method", strings.Fields(test.call)[0])
		})
	}
	equal(t, "Allow", everything.do("DELETE /claims/cc:101").header.Get("Allow"), "GET, PATCH, HEAD")
	equal(t, "errorCode", documents.do("GET /claims").text("errorCode"), "gw.api.rest.exceptions.NotAuthorizedException")
	equal(t, "errorCode", nobody.do("GET /nowhere").text("errorCode"), "gw.api.rest.exceptions.NotFoundException")
}

func TestFormsOfAPath(t *testing.T) {
	t.Parallel()
	everything := start(t).service(fullAccess)
	want := everything.do("GET /claims/cc:101").is("200").body
	for _, path := range []string{"/rest/claim/v1/claims/cc:101", "/pc/rest/claim/v1/claims/cc:101", "/claims/cc%3A101", "/%63laims/cc%3a101"} {
		r := everything.do("GET "+path).logs("pathTemplate", "/claim/v1/claims/{claimId}")
		equal(t, path, r.body, want)
	}
	for _, path := range []string{
		"/claims/", "/claims/cc:101/", "//claims", "/claims//documents", "/claims/./documents", "/claims/../documents", "/claims/%2E%2E",
		"/claims/cc:101%2Fdocuments", "/claims%2fcc:101", "/CLAIMS", "/claim/v1/claims", "/rest/claims", "/cc/rest/claim/v1/claims", "/apis",
		"/resources/swagger-ui.index.html",
	} {
		r := everything.do("GET "+path).is("404 not_found").logs("pathTemplate", "")
		equal(t, path+": Location", r.header.Get("Location"), "")
	}
}

func TestHeadCountsAsGet(t *testing.T) {
	t.Parallel()
	documents := start(t).service(documentManager)
	head := documents.do("HEAD /documents").is("200")
	equal(t, "body", head.body, "")
	equal(t, "Content-Length", head.header.Get("Content-Length"), documents.do("GET /documents").header.Get("Content-Length"))
	documents.do("HEAD /claims").is("403 endpoint_not_allowed")
}

type pluginFunc func(session.Proxy, *auth.Caller) string

func (f pluginFunc) ProxyUser(proxy session.Proxy, caller *auth.Caller) string {
	return f(proxy, caller)
}

func TestAPanicIsAJSON500AndTheServerGoesOn(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) {
		c.Plugin = pluginFunc(func(session.Proxy, *auth.Caller) string { panic("the plugin broke") })
	})
	r := s.service(fullAccess).do("GET /claims").is("500 internal_error").logs("clientId", fullAccess, "error", "panic: the plugin broke", "level", "ERROR")
	lacks(t, r.body, "the plugin broke")
	s.user("ann").do("GET /claims").is("200")
}
