package e2e

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/auth"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/session"
)

func TestEachCallerHasItsSessionUserAndLogFields(t *testing.T) {
	t.Parallel()
	s := start(t)
	for name, test := range map[string]struct {
		from                                     caller
		sub, clientID, user, sessionUser, claims string
	}{
		"standalone service":     {s.service(billingApp), billingApp, billingApp, "", "serviceuser", "101 102 103 104 105 106 107"},
		"the scope, no header":   {s.service(portal), portal, portal, "", "serviceuser", "101 102 103 104 105 106 107"},
		"internal user context":  {s.service(portal).onBehalfOf(internalContext("ann")), portal, portal, "ann", "ann", "101 103 107"},
		"external user context":  {s.service(portal).onBehalfOf(rayContext), portal, portal, "ray", "serviceuser", "101 102"},
		"account mapping":        {s.service(reporting), reporting, reporting, "uma", "uma", "101 102 103 104"},
		"internal user":          {s.user("abe"), "abe", "cloudapi_sandbox", "abe", "abe", "102 104 105"},
		"internal user by Basic": {s.basic("abe", secret), "", "", "abe", "abe", "102 104 105"},
		"external user":          {s.user("ray"), "ray", "cloudapi_sandbox", "ray", "extuser", "101 102"},
		"no strategy":            {s.service(fullAccess, "scp.pc."+fullAccess), fullAccess, fullAccess, "", "defaultuser", ""},
	} {
		t.Run(name, func(t *testing.T) {
			test.from.in(t).do("GET /claims").lists(test.claims).
				logs("sub", test.sub, "clientId", test.clientID, "user", test.user, "sessionUser", test.sessionUser)
		})
	}
}

func TestStrategyInATokenNeverFallsBack(t *testing.T) {
	t.Parallel()
	s := start(t)
	const role = "scp.pc." + fullAccess
	for name, test := range map[string]struct {
		claims object
		want   string
	}{
		"service and a user":    {object{"scp": []string{"pc.service", "pc_username", role}, "pc_username": "ann"}, "401 strategy_invalid"},
		"two users' strategies": {object{"scp": []string{"pc_producerCodes", "pc_policyNumbers"}, "pc_producerCodes": "P-7", "pc_policyNumbers": "PA-1001"}, "401 strategy_invalid"},
		"no IDs":                {object{"scp": []string{"pc_policyNumbers", role}}, "401 strategy_invalid"},
		"an empty list":         {object{"scp": "pc_policyNumbers", "pc_policyNumbers": []string{}}, "401 strategy_invalid"},
		"an empty ID":           {object{"scp": "pc_policyNumbers", "pc_policyNumbers": []string{"PA-1001", ""}}, "401 strategy_invalid"},
		"an ID as a number":     {object{"scp": "pc_policyNumbers", "pc_policyNumbers": []int{1001}}, "401 strategy_invalid"},
		"two vendors":           {object{"scp": "pc_gwabuid", "pc_gwabuid": []string{"ab:900", "ab:901"}}, "401 strategy_invalid"},
		"two user names":        {object{"scp": "pc_username", "pc_username": []string{"ann", "su"}}, "401 strategy_invalid"},
		"an unknown user":       {object{"scp": "pc_username", "pc_username": "Ann"}, "401 user_unknown"},
		"a user's scp roles":    {object{"scp": []string{"pc_policyNumbers", role}, "pc_policyNumbers": "PA-1001"}, "403 endpoint_not_allowed"},
		"another app's group":   {object{"scp": "pc_policyNumbers", "pc_policyNumbers": "PA-1001", "groups": "gwa.lower.cc.Insured"}, "403 endpoint_not_allowed"},
		"a service's groups":    {object{"scp": "pc.service", "groups": []string{"gwa.lower.pc.Insured"}}, "403 endpoint_not_allowed"},
		"one name in an array":  {object{"scp": "pc_username", "pc_username": []string{"ann"}}, "200"},
	} {
		t.Run(name, func(t *testing.T) { s.in(t).claiming(test.claims).do("GET /claims").is(test.want) })
	}
}

func TestAccountMappingIsForTheClientsOwnToken(t *testing.T) {
	t.Parallel()
	s := start(t)
	serviceAccount := s.claiming(object{"sub": reporting, "cid": reporting})
	serviceAccount.do("GET /claims").lists("101 102 103 104")
	serviceAccount.do("POST /documents", letter).is("403 operation_not_allowed")
	s.claiming(object{"sub": "another", "cid": reporting}).do("GET /claims").is("200").logs("sessionUser", "serviceuser")
	s.claiming(object{"sub": reporting, "cid": reporting, "scp": "pc_username", "pc_username": "abe"}).do("GET /claims").lists("102 104 105")
}

func TestUserContextIsWhatBothSidesAllow(t *testing.T) {
	t.Parallel()
	s := start(t)
	forSam, forRay := s.service(portal).onBehalfOf(internalContext("sam")), s.service(portal).onBehalfOf(rayContext)
	forSam.do("POST /claims/cc:106/close").is("403 endpoint_not_allowed").says("of the service allows")
	forRay.do("GET /claims/cc:101/check-sets").is("403 endpoint_not_allowed").says("of the context user allows")
	forSam.do("PATCH /claims/cc:106", `{"faultRating":null}`).is("403 field_not_editable")
	forRay.do("PATCH /claims/cc:101", `{"lossType":null}`).is("403 field_not_editable")
	forRay.do("GET /claims/cc:101").is("200").has("faultRating", "", "description", "Hail dented the roof")
	s.service(portal).onBehalfOf(internalContext("ann")).do("GET /claims/cc:101").is("200").has("insuredTaxId", "", "faultRating.code", "nofault")
	forSam.do("PATCH /claims/cc:106", `{"description":"x"}`).is("200").has("updateUser.id", "sam")
	forRay.do("PATCH /claims/cc:101", `{"description":"x"}`).is("200").has("updateUser.id", "default_data:serviceuser")

	unmasking := s.claiming(object{"scp": "pc.service pc.allowusercontext scp.pc." + fullAccess})
	unmasking.onBehalfOf(internalContext("ann")).do("GET /claims/cc:101").has("insuredTaxId", "***-**-6789")
}

func TestUserContextHeader(t *testing.T) {
	t.Parallel()
	s := start(t)
	service := s.service(portal)
	awkward := []byte(`{"sub":"ann","pc_username":"ann","x":"???>>>~"}`) // its base64 has +, / and padding
	for _, alphabet := range []*base64.Encoding{base64.StdEncoding, base64.RawStdEncoding, base64.URLEncoding, base64.RawURLEncoding} {
		service.with("GW-User-Context", alphabet.EncodeToString(awkward)).do("GET /claims").lists("101 103 107")
	}

	const invalid = "401 user_context_invalid"
	for context, want := range map[string]string{
		``: invalid, `null`: invalid, `{}`: invalid, `[]`: invalid, `"ann"`: invalid, `{"sub":"ann"}`: invalid,
		`{"pc_username":"ann"}`:                                  invalid,
		`{"sub":"ann","pc_username":"abe"}`:                      invalid,
		`{"sub":"ann","cc_username":"ann"}`:                      invalid,
		`{"sub":"ann","pc_username":"ann"} x`:                    invalid,
		`{"sub":"ann","pc_username":"su","pc_username":"ann"}`:   invalid,
		`{"sub":"ann","pc_username":"ann","pc_gwabuid":"ab:1"}`:  invalid,
		`{"sub":"x","pc.service":true}`:                          invalid,
		`{"sub":"x","scp":["pc.service"]}`:                       invalid,
		`{"sub":"ray","pc_policyNumbers":[]}`:                    invalid,
		`{"sub":"ray","pc_policyNumbers":null}`:                  invalid,
		`{"sub":"ray","pc_policyNumbers":[1]}`:                   invalid,
		`{"sub":"ray","pc_policyNumbers":"PA-1001","groups":{}}`: invalid,
		`{"sub":"ray","pc_policyNumbers":"PA-1001"}`:             "403 endpoint_not_allowed",
		internalContext("nobody"):                                "401 user_unknown",
		internalContext("su"):                                    "403 user_context_not_allowed",
	} {
		t.Run(context, func(t *testing.T) {
			service.in(t).onBehalfOf(context).do("GET /claims").is(want).logs("clientId", portal)
		})
	}
	ann := internalContext("ann")
	service.with("GW-User-Context", ann).do("GET /claims").is(invalid).says("base64")
	service.with("GW-User-Context", encode(ann), encode(ann)).do("GET /claims").is(invalid).says("repeated")

	for _, other := range []caller{
		s.service(fullAccess), s.service(portal, "pc.service", "scp.pc."+portal), s.service(portal, "pc.allowusercontext", "scp.pc."+portal),
		s.service(reporting), s.user("abe"), s.basic("abe", secret), s.user("ray"),
	} {
		other.onBehalfOf(ann).do("GET /claims").is("403 user_context_not_allowed")
	}
	s.anonymous().onBehalfOf(ann).do("GET /rest/apis").is("401 credentials_missing")
}

func TestProxyUsersAreReplaceable(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) {
		c.ProxyUsers = session.ProxyUsers{Service: "abe", External: "su", Unauthenticated: "ann", Default: "su"}
	})
	s.service(documentManager).do("POST /documents", letter).is("201").has("createUser.id", "abe").logs("user", "")
	s.service(billingApp).do("POST /claims/cc:101/check-sets", payment("1.00")).is("403 permission_missing").says("abe", "paycreate")
	s.anonymous().do("GET /rest/apis").logs("sessionUser", "ann")
	// A proxy's ignoreacl does not widen the caller's strategy.
	s.user("ray").do("GET /claims").lists("101 102").logs("sessionUser", "su")
	s.service(fullAccess, "scp.pc."+fullAccess).do("GET /claims").lists("").logs("sessionUser", "su")
}

func TestPluginIsReplaceable(t *testing.T) {
	t.Parallel()
	s := start(t, func(c *sandbox.Config) {
		c.Plugin = pluginFunc(func(proxy session.Proxy, from *auth.Caller) string {
			if proxy == session.ServiceProxy && strings.HasSuffix(from.ClientID, "manager") {
				return "sam"
			}
			return "nobody"
		})
	})
	s.service(documentManager).do("POST /documents", letter).is("201").has("createUser.id", "sam")
	contains(t, textOf(s.service(fullAccess).do("GET /claims").is("500 internal_error").logLine()["error"]), `"nobody" does not exist`)
}
