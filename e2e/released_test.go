package e2e

import (
	"encoding/json"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/auth/role"
	"github.com/cloudapi/cloudapi/internal/userfile"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// format1 has the files that `cloudapi init` wrote for version 1 of the formats. They are never edited.
const format1 = "testdata/format1/"

func TestFilesOfFormat1OpenWhole(t *testing.T) {
	t.Parallel()
	s := start(t, sandboxtest.WithConfig(must(sandbox.LoadConfig(format1+"cloudapi.yaml"))))
	lacks(t, s.log.String(), "WARN", "ERROR")

	everything := s.service(fullAccess)
	everything.do("GET /claims").lists("101 102 103 104 105 106 107")
	everything.do("GET /documents").lists("201 202 203 204 205")
	everything.do("GET /activities").lists("401 402")
	everything.do("GET /claims/cc:101/service-requests").lists("301 302")
	everything.do("GET /claims/cc:101").has("insuredTaxId", "900-11-6789", "insured.displayName", "Ray Insured", "assignedUser.id", "ann")
	everything.do("POST /claims", `{"policyNumber":"CP-4004","lossDate":"2025-01-01"}`).is("400 bad_input").says("not in force")
	equal(t, "my_service's fields", s.service("my_service").do("GET /claims/cc:101").keys("data.attributes"), []string{"claimNumber", "id", "state"})
	for user, claims := range map[string]string{"ann": "101 103 107", "uma": "101 102 103 104", "ray": "101 102", "pat": "101 102 105 107", "vic": "101 104"} {
		s.user(user).do("GET /claims").lists(claims)
	}

	problems, files := sandbox.CheckRoles(format1 + "roles")
	equal(t, "role files", files, 12)
	for _, problem := range problems {
		if problem.Severity <= role.Unmatched {
			t.Errorf("roles check --strict would count: %v", problem)
		}
	}
}

// These files open in release 80946c6. They are never edited: if a test of them fails, fix the code.
const (
	// initOf80946c6 has what `cloudapi init` wrote.
	initOf80946c6 = "testdata/release-80946c6/init/"
	// everyKeyOf80946c6 uses every key of the config, data, role and role test formats.
	everyKeyOf80946c6 = "testdata/release-80946c6/every-key/"
)

// passesRoleTests also checks the number of expectations in each test, so that none can be skipped unnoticed.
func passesRoleTests(t *testing.T, config sandbox.Config, file string, want map[string]int) {
	t.Helper()
	config.Offline, config.Hub.SigningKey = true, hubKeyPEM()
	report := must(must(sandbox.New(config)).TestRoles(t.Context(), []*userfile.File{userfile.Open(file, userfile.SmallLimit)}))
	got := map[string]int{}
	for _, result := range report.Results {
		got[result.Name] = result.Expectations
		for _, failure := range result.Failures {
			t.Error(failure.Message)
		}
	}
	equal(t, "expectations by test", got, want)
}

func TestInitFilesOf80946c6OpenWhole(t *testing.T) {
	t.Parallel()
	config := must(sandbox.LoadConfig(initOf80946c6 + "cloudapi.yaml"))
	s := start(t, sandboxtest.WithConfig(config))
	lacks(t, s.log.String(), "WARN", "ERROR")

	everything := s.service(fullAccess)
	everything.do("GET /claims").lists("101 102 103 104 105 106 107")
	everything.do("GET /documents").lists("201 202 203 204 205")
	everything.do("GET /activities").lists("401 402")
	everything.do("GET /claims/cc:101/service-requests").lists("301 302")
	everything.do("GET /policies/pc:2").has("policyNumber", "HO-2002", "policyType.code", "Homeowners", "accountNumber", "A-100")
	everything.do("GET /claims/cc:101").has("insuredTaxId", "900-11-6789", "insured.displayName", "Ray Insured", "assignedUser.id", "ann")
	everything.do("GET /notes/cc:501").has("body", "Ray will send photos.", "createUser.id", "ann")
	everything.do("GET /claims/cc:101/contacts/cc:601").has("displayName", "Ray Insured", "dateOfBirth", "1980-05-17")
	everything.do("GET /claims/cc:101/vehicle-incidents/cc:701").has("driver.id", "cc:601", "vehicle.year", "2019")
	everything.do("GET /claims/cc:101/exposures/cc:801").has("vehicleIncident.id", "cc:701", "primaryCoverage.code", "PACompCov")
	everything.do("POST /claims", `{"policyNumber":"UV-5005","lossDate":"2025-01-01"}`).is("201")
	equal(t, "my_service's fields", s.service("my_service").do("GET /claims/cc:101").keys("data.attributes"), []string{"claimNumber", "id", "state"})
	for user, claims := range map[string]string{"ann": "101 103 107", "uma": "101 102 103 104", "ray": "101 102", "pat": "101 102 105 107", "vic": "101 104"} {
		s.user(user).do("GET /claims").lists(claims)
	}

	problems, files := sandbox.CheckRoles(initOf80946c6 + "roles")
	equal(t, "role files", files, 13)
	for _, problem := range problems {
		if problem.Severity <= role.Unmatched {
			t.Errorf("roles check --strict would count: %v", problem)
		}
	}
	passesRoleTests(t, config, initOf80946c6+"tests/my_service.test.yaml", map[string]int{"my service reads claims, and changes none": 8})
}

// everyKeyConfig sets an environment variable, so a test that calls it cannot be parallel.
func everyKeyConfig(t *testing.T) sandbox.Config {
	t.Helper()
	t.Setenv("CLOUDAPI_FIXTURE_SECRET", "from-a-variable")
	config := must(sandbox.LoadConfig(everyKeyOf80946c6 + "cloudapi.yaml"))
	config.Definitions = must(config.LoadDefinitions()) // start checks replies against these
	return config
}

func TestEveryConfigKeyOf80946c6HasItsEffect(t *testing.T) {
	const claims, claim = "/rest/claim/v1/claims", "/rest/claim/v1/claims/cc:1"
	config := everyKeyConfig(t)
	// These keys have no effect that a call could show with this data.
	equal(t, "assumePublic and maxStoredBytes", []any{config.AssumePublic, config.MaxStoredBytes}, []any{true, int64(64 << 20)})

	// The partner's hub runs on a free port, so its keys are not at the URL in the file.
	trusted := &config.TrustedIssuers[0]
	equal(t, "jwksUrl", trusted.JWKSURL, "http://127.0.0.1:8081/oauth2/partner/v1/keys")
	partner := sandboxtest.Start(t)
	trusted.JWKSURL = partner.Issuer + "/v1/keys"
	s := start(t, sandboxtest.WithConfig(config))
	lacks(t, s.log.String(), "WARN", "ERROR")

	t.Run("hub and clients", func(t *testing.T) {
		s := s.in(t)
		askForToken := func(id, secret string) *reply {
			return s.basic(id, secret).form(tokenCall, "grant_type=client_credentials&scope="+url.QueryEscape(strings.Join(s.Scopes(id), " ")))
		}
		importer := askForToken("importer", secret).is("200")
		website := askForToken("website", "from-a-variable").is("200")
		nightly := askForToken("nightly", "from-a-file").is("200")
		equal(t, "lifetimes", []string{importer.text("expires_in"), website.text("expires_in")}, []string{"300", "1800"})
		token := tokenPart(importer.text("access_token"), 1)
		equal(t, "iss and aud", []any{token["iss"], token["aud"]}, []any{"http://127.0.0.1:8080/oauth2/fixture", "fixture"})
		contains(t, textOf(token["scp"]), "cc.service", "scp.cc.Everything", "tenant.acme", "project.gwcp", "planet_class.prod")
		equal(t, "a sample client's status", askForToken(fullAccess, secret).status, 401)

		s.bearer(nightly.text("access_token")).do("GET "+claims).lists("1").logs("sessionUser", "kim")
		s.bearer(website.text("access_token")).onBehalfOf(`{"sub":"max","cc_username":"max"}`).do("GET " + claims).lists("2")
		s.bearer(importer.text("access_token")).do("GET "+claims).lists("1 2").logs("sessionUser", "robot")
		equal(t, "a short path's status", s.bearer(importer.text("access_token")).do("GET /claims").status, 404)
		s.bearer(partner.Token(sandboxtest.TokenRequest{Client: fullAccess, Claims: object{
			"iss": "http://127.0.0.1:8081/oauth2/partner", "aud": "partner", "scp": token["scp"],
		}})).do("GET " + claims).lists("1 2")
	})

	t.Run("users", func(t *testing.T) {
		s := s.in(t)
		kim := s.basic("kim", secret)
		kim.do("GET "+claim).has("faultRating.code", "nofault", "insuredTaxId", "***-**-6789")
		s.basic("lee", "from-a-variable").do("GET " + claims).lists("1 2")
		s.basic("max", "from-a-file").do("GET " + claims).lists("2") // the underwriter of its policy
		// The data file has already paid 2000 of kim's limit of 2500.
		kim.do("POST "+claim+"/check-sets", payment("500.00")).is("201").has("approvalStatus.code", "approved")
		kim.do("POST "+claim+"/check-sets", payment("0.01")).is("201").has("approvalStatus.code", "unapproved")
	})

	t.Run("external users and other callers", func(t *testing.T) {
		s := s.in(t)
		spa := []string{"client_id", "spa", "redirect_uri", "http://127.0.0.1:3000/callback"}
		for _, user := range []struct{ name, password, claims string }{
			{"dale", secret, "1"}, {"eve", "from-a-variable", "2"}, {"flo", "from-a-file", "1"},
		} {
			s.anonymous().form("POST "+authorizePath(spa...), "username="+user.name+"&password="+user.password).is("303").logs("user", user.name)
			s.user(user.name).do("GET "+claims).lists(user.claims).logs("sessionUser", "guest")
		}
		s.anonymous().do("GET /rest/boat/v1/boats").logs("sessionUser", "visitor")
	})

	t.Run("typelists", func(t *testing.T) {
		everything := s.in(t).holding("Everything")
		everything.do("PATCH "+claim, `{"jurisdiction":{"code":"CA"},"lossCause":{"code":"mold"}}`).is("200").has("lossCause.name", "Mold damage")
		everything.do("PATCH "+claim, `{"jurisdiction":{"code":"NY"}}`).is("400 bad_input")
	})
}

func TestEveryDataKeyOf80946c6IsRead(t *testing.T) {
	everything := start(t, sandboxtest.WithConfig(everyKeyConfig(t))).holding("Everything")

	// answers.json has the attributes that release 80946c6 returned for each path, without generated ids and times.
	var answers map[string]map[string]string
	must(0, json.Unmarshal(must(os.ReadFile(everyKeyOf80946c6+"answers.json")), &answers))
	equal(t, "paths", len(answers), 21)
	for path, attributes := range answers {
		if !strings.HasSuffix(path, "/content") {
			path += "?fields=*all"
		}
		answer := everything.do("GET " + path).is("200")
		for name, value := range attributes {
			answer.has(name, value)
		}
	}

	// An unverified policy can be read only through a claim.
	const create = "POST /rest/claim/v1/claims"
	id := everything.do(create, `{"policyNumber":"UV-3","lossDate":"2022-06-01T00:00:00.000Z"}`).is("201").attr("id")
	everything.do("GET /rest/claim/v1/claims/"+id+"/policy").has("id", "pc:3", "verifiedPolicy", "false", "policyType.code", "Homeowners",
		"effectiveDate", "2022-01-01T00:00:00.000Z", "expirationDate", "2023-01-01T00:00:00.000Z")
}

func TestEveryRoleTestKeyOf80946c6Runs(t *testing.T) {
	passesRoleTests(t, everyKeyConfig(t), everyKeyOf80946c6+"tests/every-key.test.yaml", map[string]int{
		"a client": 5, "a user": 4, "a service with a user context": 4, "a list of roles": 2, "no credentials": 1,
	})
}

// apidiff does not look through an alias into an internal package, so this test checks these names.
func TestNamesBehindAliasesStay(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.user("ray").do("PATCH /claims/cc:101", `{"faultRating":null}`)
	call := s.Calls()[0]
	equal(t, "the call",
		[]any{call.Sub, call.ClientID, call.User, call.SessionUser, call.Method, call.Path, call.PathTemplate, call.Status, call.Reason},
		[]any{"ray", "cloudapi_sandbox", "ray", "extuser", "PATCH", "/claims/cc:101", "/claim/v1/claims/{claimId}", 403, "field_not_editable"})
	equal(t, "what does not apply", []any{call.Ignored, call.Learn, call.Error, call.Injected, call.Allowed}, []any{"", "", "", false, false})
	equal(t, "what varies is there", call.CorrelationID != "" && !call.Time.IsZero() && call.ElapsedTimeMs >= 0, true)

	why := s.Explain(sandboxtest.ExplainRequest{User: "ray", Method: "PATCH", Path: "/claims/cc:101", Body: envelope(`{"faultRating":null}`)})
	equal(t, "the explanation",
		[]any{why.Allowed, why.Status, why.Reason, why.Message, why.Steps, why.Hints, why.Grant, why.HiddenFields},
		[]any{call.Allowed, call.Status, call.Reason, call.Message, call.Steps, call.Hints, call.Grant, call.HiddenFields})
	var stages []string
	for _, step := range why.Steps {
		stages = append(stages, string(step.Stage)+" "+string(step.Outcome))
	}
	equal(t, "the stages", stages, []string{
		"authenticate passed", "route passed", "endpoint passed", "session passed", "resource passed", "fieldsIn refused", "rules skipped", "fieldsOut skipped",
	})
	contains(t, why.Steps[5].Details[0], "faultRating")
}
