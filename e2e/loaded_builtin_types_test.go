package e2e

import (
	"strings"
	"testing"

	"github.com/cloudapi/cloudapi/e2e/internal/rig"
	"github.com/cloudapi/cloudapi/sandbox"
	"github.com/cloudapi/cloudapi/sandbox/sandboxtest"
)

// outsider is an external user whose role allows everything on loaded routes too.
func (s *server) outsider(strategy string, ids any) caller {
	return s.claiming(object{"sub": "x", "scp": "pc_" + strategy, "pc_" + strategy: ids, "groups": "gwa.lower.pc.All"})
}

func TestBuiltInRecordsAndRulesServeATenantsClaimAPI(t *testing.T) {
	inBothForms(t, func(t *testing.T, s *server, all caller) {
		ray := s.outsider("policyNumbers", "PA-1001")
		ray.do("GET /claims").lists("101 102")
		all.do("GET /claims/cc:101").has("lossCause.name", "Hail", "insured.displayName", "Ray Insured", "insuredTaxId", "", "createUser.id", "")
		all.do("GET /claims/cc:101/contacts/cc:601").has("taxId", "***-**-6789", "displayName", "Ray Insured")
		all.do("GET /rest/claim/v1/claims/cc:101/vehicle-incidents").is("404 not_found").says("--definitions")
		all.do("GET /documents").is("404 not_found")
		all.do("GET /policies/pc:1").is("200").has("account.id", "pc:a1")
		all.do("GET /typelists/LossCause").has("typeKeys.0.code", "vehcollision")

		claim := and(lossOn("PA-1001"), `"stormName_Ext":"Ida","lossCause":{"code":"meteor"},"reporter":{"refid":"r"},"lossLocation":{"CEDEX":"1"}`)
		id := ray.send("POST /claims", including(claim, "ClaimContact", and(entry("post /claims/this/contacts", person), `"refid":"r"`))).is("201").attr("id")
		ray.do("POST /claims", lossOn("HO-2002")).is("400 bad_input")
		ray.do("POST /claims/"+id+"/submit").is("200").has("state.code", "open", "stormName_Ext", "Ida", "assignedUser.id", "ann")
		ray.do("POST /claims/" + id + "/submit").is("400 bad_input")
		equal(t, "a filter on a custom field", all.do("GET /claims?filter=stormName_Ext:eq:Ida").ids(), []string{id})
		all.do("POST /claims/" + id + "/assign").is("400 bad_input").says("is empty")
		all.do("POST /claims/"+id+"/assign", `{"userId":"abe"}`).has("assignedUser.id", "abe")
		for _, attributes := range []string{`{"id":"x"}`, `{"policyNumber":"HO-2002"}`, `{"lossType":{"code":"PR"}}`, `{"lossDate":"2025-05-05"}`} {
			all.do("PATCH /claims/"+id, attributes).is("400 bad_input")
		}

		check := strings.TrimSuffix(strings.TrimPrefix(payment("6000"), `{"primaryCheckToWrite":`), "}")
		all.do("POST /claims/cc:101/check-sets", and(payment("6000"), `"secondaryChecksToWrite":[`+check+`]`)).is("201").has("approvalStatus.code", "unapproved")
		all.do("POST /claims/cc:101/check-sets", payment("6000")).is("201").has("approvalStatus.code", "approved")
		all.do("PATCH /claims/cc:101/service-requests/cc:301", `{"referenceNumber":"1"}`).is("200").has("claim.id", "cc:101", "specialist.id", "ab:900")
		all.do("POST /rest/claim/v1/search/claims", `{"claimNumber":"1"}`).is("501 not_served")
		s.outsider("gwabuid", "ab:900").do("GET /rest/claim/v1/service-requests").lists("301 303")

		ray.do("GET /documents/cc:202").is("404 not_found")
		s.holding("Photos").do("GET /claims/cc:101/documents/cc:201").has("name", "Repair estimate")
		s.holding("Photos").do("GET /documents/cc:201").is("200").has("name", "")
		all.do("GET /documents/cc:201/content").has("responseMimeType", "text/plain")

		note := all.do("POST /rest/common/v1/activities/cc:401/notes", `{"body":"b"}`).is("201")
		all.do("GET /rest"+note.header.Get("Location")).has("body", "b", "author.id", "default_data:serviceuser")
		equal(t, "the claim's notes", all.do("GET /claims/cc:101/notes").ids(), []string{"cc:501", note.attr("id")})
		ray.do("GET /notes/" + note.attr("id")).is("404 not_found")
		all.send("POST /activities/cc:401/complete", `{"included":{"Note":[`+entry("post /common/v1/activities/cc:401/notes", `{"body":"c"}`)+`]}}`).
			is("200").has("status.code", "complete")

		const surveys = "/rest/claim/v1/claims/%/drone-surveys-ext"
		on := func(claim string) string { return strings.Replace(surveys, "%", claim, 1) }
		survey := ray.made(on("cc:101"), `{"flownOn":"2025-01-01","pilot":{"id":"cc:601"}}`)
		ray.do("POST "+on("cc:102"), `{"flownOn":"2025-01-01","pilot":{"id":"cc:601"}}`).is("400 bad_input")
		ray.do("GET " + on("cc:103")).is("404 not_found")
		contains(t, asJSON(s.Explain(sandboxtest.ExplainRequest{Token: ray.token(), Method: "GET", Path: survey})), "access files may still hide the record")
		lacks(t, asJSON(s.Explain(sandboxtest.ExplainRequest{Token: all.token(), Method: "GET", Path: survey})), "access files")
	})
}

func TestOurOwnDefinitionsLoadAsATenants(t *testing.T) {
	t.Parallel()
	var texts [][]byte
	source := start(t).anonymous()
	for _, api := range []string{"claim", "common", "account", "policy", "composite"} {
		texts = append(texts, []byte(source.do("GET /rest/"+api+"/v1/openapi.json").body))
	}
	s := start(t, definitionsOf(texts...))
	contains(t, s.log.String(), "of which 0 not served")
	service := s.service(fullAccess)
	service.do("POST /claims/cc:101/check-sets", payment("10000.01")).is("201").has("approvalStatus.code", "unapproved")
	service.do("POST /search/policies", `{"lastName":"Driver"}`).lists("pc:3")
	service.composite(nil, selection("/claims/cc:101/policy")).is("200")
	s.user("ann").do("GET /claims/cc:101").has("insuredTaxId", "***-**-6789")
	s.user("ray").do("GET /claims/cc:101").has("faultRating.code", "", "state.code", "open")
	opened := service.do("POST /accounts", accountOn("P-7")).is("201").has("primaryLocation.displayName", "CA")
	s.user("pat").do("GET /accounts/" + opened.attr("id")).is("200")
}

func jobsAPI() []byte {
	job := object{"policy": rig.Reference("Policy"), "account": rig.Reference("Account"), "remark": rig.Text(nil)}
	return rig.NewSwagger("/job/v1").Type("Job", job).Type("Submission", object{"account": rig.Reference("Account"), "product": rig.Text(nil)}).
		Type("Driver", object{}).Type("Activity", object{"subject": rig.Text(nil)}).Type("Policy", object{"policyNumber": rig.Text(nil)}).
		Type("Shed", object{"claim": rig.Reference("Claim")}).Type("CheckSet", object{}).
		Collection("/jobs", "Job", "get", "post").Element("/jobs/{id}", "Job").Maker("/submissions", "Submission", "Job").
		Maker("/policies/{id}/change", "Driver", "Job").Maker("/jobs/{id}/copy", "Driver", "Job").Collection("/accounts/{id}/jobs", "Job", "get").
		Collection("/jobs/{id}/drivers", "Driver", "get", "post").Collection("/drivers", "Driver", "get").
		Collection("/jobs/{id}/activities", "Activity", "get", "post").Collection("/sheds", "Shed", "get", "post").
		Element("/policies/{id}", "Policy").Element("/payments/{id}", "CheckSet").JSON()
}

func TestARecordWithAPolicyOrAnAccountInheritsItsAccess(t *testing.T) {
	t.Parallel()
	s := start(t, definitionsOf(jobsAPI()), withRoles(tenantRoles), func(c *sandbox.Config) {
		c.Users = []sandbox.User{{Username: "kim", Roles: []string{"All"}}}
	})
	const api = "/rest/job/v1"
	kim, ray, holder := s.user("kim"), s.outsider("policyNumbers", "PA-1001"), s.outsider("accountNumbers", "A-100")
	onPolicy := ray.do("POST "+api+"/policies/pc:1/change", `{}`).is("201").has("policy.id", "pc:1").attr("id")
	copied := ray.do("POST "+api+"/jobs/"+onPolicy+"/copy", `{}`).is("201").attr("id")
	onAccount := holder.do("POST "+api+"/submissions", `{"account":{"id":"pc:a1"},"product":"p"}`).is("201").attr("id")
	onBoth := kim.do("POST "+api+"/jobs", `{"account":{"id":"pc:a1"},"policy":{"id":"pc:3"}}`).is("201").attr("id")
	onNone := kim.do("POST "+api+"/jobs", `{}`).is("201").attr("id")

	equal(t, "ray's", ray.do("GET "+api+"/jobs").ids(), []string{onPolicy, copied})
	equal(t, "the holder's", holder.do("GET "+api+"/jobs").ids(), []string{onPolicy, copied, onAccount})
	equal(t, "an internal user's", kim.do("GET "+api+"/jobs").ids(), []string{onPolicy, copied, onAccount, onBoth, onNone})
	equal(t, "the account's", len(kim.do("GET "+api+"/accounts/pc:a1/jobs").ids()), 3)

	hidden, missing := ray.do("POST "+api+"/jobs", `{"policy":{"id":"pc:2"}}`), ray.do("POST "+api+"/jobs", `{"policy":{"id":"pc:9"}}`)
	equal(t, "a hidden policy beside a missing one", hidden.is("400 bad_input").body, missing.body)
	ray.do("POST "+api+"/jobs", `{}`).is("400 bad_input").says("policy or account is required")
	ray.do("POST "+api+"/policies/pc:2/change", `{}`).is("404 not_found")
	holder.do("PATCH "+api+"/jobs/"+onPolicy, `{"policy":{"id":"pc:2"}}`).is("400 bad_input").says("cannot change")
	holder.do("PATCH "+api+"/jobs/"+onAccount, `{"policy":{"id":"pc:2"}}`).is("400 bad_input").says("cannot change")
	holder.do("PATCH "+api+"/jobs/"+onPolicy, `{"policy":{"id":"pc:1"},"remark":"r"}`).is("200")
	for c, want := range map[*caller]bool{&ray: false, &holder: true} {
		equal(t, "can-i", s.Explain(sandboxtest.ExplainRequest{Token: c.token(), Method: "POST", Path: api + "/submissions"}).Allowed, want)
	}

	driver := kim.do("POST "+api+"/jobs/"+onAccount+"/drivers", `{}`).is("201").attr("id")
	activity := kim.do("POST "+api+"/jobs/"+onAccount+"/activities", `{"subject":"s"}`).is("201").attr("id")
	for _, c := range []caller{kim, holder} {
		equal(t, "a flat list of children", c.do("GET "+api+"/drivers").ids(), []string{driver})
		contains(t, c.do("GET /activities").body, activity)
	}
	ray.do("GET " + api + "/drivers").lists("")
	kim.do("GET /activities/"+activity).is("200").has("claim.id", "")

	kim.do("POST "+api+"/sheds", `{}`).is("201")
	s.holding("All").do("POST "+api+"/sheds", `{"claim":{"id":"cc:101"}}`).is("201")
	ray.do("GET " + api + "/sheds").lists("")
	ray.do("POST "+api+"/sheds", `{}`).is("404 not_found")

	kim.do("PATCH "+api+"/policies/pc:1", `{}`).is("501 not_served")
	ray.do("PATCH "+api+"/policies/pc:2", `{}`).is("404 not_found")
	paid := s.holding("All").do("POST /claims/cc:101/check-sets", payment("1")).attr("id")
	s.holding("All").do("DELETE " + api + "/payments/" + paid).is("501 not_served")
}

func TestShapesThatRealTenantsHave(t *testing.T) {
	t.Parallel()
	required := func(to string) object {
		reference := rig.Reference(to)
		reference["x-gw-extensions"].(object)["requiredForCreate"] = true
		return reference
	}
	empty := func() object { return object{} }
	job := object{"policy": rig.Reference("Policy"), "account": rig.Reference("Account")}
	s := start(t, withRoles(map[string]string{"All": tenantRoles["All"], "Closer": everywhere(`{Closure: {view: "*"}}`)}), definitionsOf(
		rig.NewSwagger("/job/v1").Type("Job", job).Type("Product", empty()).Type("ProducerCode", empty()).Type("Shed", empty()).
			Type("Submission", object{"account": required("Account"), "product": required("Product"), "producerCode": required("ProducerCode")}).
			Type("Storing", object{"account": required("Account"), "shed": required("Shed")}).
			Type("Line", object{"kind": rig.Text(object{"createOnly": true})}).
			Element("/jobs/{id}", "Job").Maker("/submissions", "Submission", "Job").Maker("/storings", "Storing", "Job").Maker("/jobs/{id}/copy", "Job", "Job").
			Element("/products/{id}", "Product").Collection("/codes", "ProducerCode", "post").Element("/codes/{id}", "ProducerCode").
			Collection("/sheds", "Shed", "post").Element("/sheds/{id}", "Shed").
			Element("/jobs/{id}/lines/Auto", "Line").Collection("/jobs/{id}/lines/Auto/cars", "Product2", "get", "post").Type("Product2", empty()).JSON(),
		rig.NewSwagger("/claim/v1").Type("Claim", empty()).Type("Policy", empty()).Type("Cover", empty()).Type("Activity", empty()).
			Type("Closure", object{"description": rig.Text(nil)}).Element("/claims/{id}", "Claim").Action("/claims/{id}/close", "Closure").
			Element("/claims/{id}/policy", "Policy").Collection("/claims/{id}/policy/covers", "Cover", "get", "post").Collection("/covers", "Cover", "get").
			Element("/claims/{id}/activities", "Activity").JSON()))
	const jobs, claims = "/rest/job/v1", "/rest/claim/v1"
	all, pat := s.holding("All"), s.outsider("producerCodes", "P-7")

	submitted := pat.do("POST "+jobs+"/submissions", `{"account":{"id":"pc:a1"},"product":{"id":"Auto"},"producerCode":{"id":"P-7"}}`).is("201")
	all.do("POST "+jobs+"/sheds", `{}`).is("201")
	for c, want := range map[*caller]bool{&pat: false, &all: true} {
		equal(t, "can-i, with a reference to a type for internal callers",
			s.Explain(sandboxtest.ExplainRequest{Token: c.token(), Method: "POST", Path: jobs + "/storings"}).Allowed, want)
	}
	path := jobs + "/jobs/" + submitted.attr("id")
	pat.do("GET " + jobs + "/jobs/" + all.do("POST "+path+"/copy", `{"policy":{"id":"pc:4"}}`).is("201").attr("id")).is("404 not_found")
	all.do("POST "+path+"/lines/Auto/cars", `{}`).is("201")
	all.do("PATCH "+path+"/lines/Auto", `{"kind":"a"}`).is("200")
	all.do("PATCH "+path+"/lines/Auto", `{"kind":"b"}`).is("400 bad_input")

	all.do("POST "+claims+"/claims/cc:103/policy/covers", `{}`).is("201")
	all.do("GET " + claims + "/claims/cc:104/policy/covers").lists("")
	s.claiming(object{"sub": "su", "scp": "pc_policyNumbers", "pc_policyNumbers": "PA-1001", "groups": "gwa.lower.pc.All"}).do("GET " + claims + "/covers").lists("")
	s.holding("Closer").do("POST /claims/cc:101/close").is("200").has("description", "")
	all.do("GET /claims/cc:101/activities").is("501 not_served")
}
