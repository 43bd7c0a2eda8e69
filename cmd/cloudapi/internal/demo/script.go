package demo

import "github.com/cloudapi/cloudapi/internal/controlapi"

type scene struct {
	rule  string
	steps []step
}

type step struct {
	caller     caller
	call       string
	attributes string // or a whole body, if it starts with a brace
	show       string // the attributes to print
	want       string
}

// allNames, as a step's show, prints the names of all attributes in the response.
const allNames = "*"

type caller struct {
	label                   string
	clientID, secret, scope string
	minted                  *controlapi.TokenRequest
	basic, context          string
	// signsIn is the name of a user who signs in. The field secret then holds the password.
	signsIn   string
	anonymous bool
}

func service(id string) caller { return caller{label: id, clientID: id, secret: "sandbox-secret"} }

func user(name, job string) caller {
	return caller{label: name + ", " + job, minted: &controlapi.TokenRequest{User: name}}
}

func (c caller) onBehalfOf(name, context string) caller {
	c.label, c.context = c.label+" for "+name, context
	return c
}

func payment(amount string) string {
	return `"primaryCheckToWrite":{"paymentsToWrite":[{"lineItems":[{"transactionAmount":{"amount":"` + amount + `","currency":"usd"}}]}]}`
}

func script() []scene {
	const (
		document    = `"name":"Letter","status":{"code":"final"},"type":{"code":"other"}`
		annsContext = `{"sub":"ann","pc_username":"ann"}`
		raysContext = `{"sub":"ray","groups":["gwa.lower.pc.Insured"],"pc_policyNumbers":["PA-1001"]}`
	)
	var (
		documents, billing, full, portal = service("acme_externaldocumentmanager"), service("acme_externalbillingapp"), service("acme_fullaccess"), service("acme_portal")
		ann, abe, sam, uma               = user("ann", "adjuster"), user("abe", "adjuster"), user("sam", "supervisor"), user("uma", "underwriter")
		ray, pat, vic                    = user("ray", "policyholder"), user("pat", "producer"), user("vic", "vendor")

		wrongSecret = caller{label: "a wrong secret", clientID: full.clientID, secret: "guess"}
		wrongScope  = caller{label: "an unregistered scope",
			clientID: billing.clientID, secret: billing.secret, scope: "pc.service scp.pc.acme_fullaccess"}
		noStrategy = caller{label: "a token without pc.service",
			clientID: full.clientID, secret: full.secret, scope: "scp.pc.acme_fullaccess"}
		expired = caller{label: "an expired token", minted: &controlapi.TokenRequest{Client: full.clientID, ExpiresIn: new(int64(-1))}}
		byBasic = caller{label: "ann, by Basic", basic: "ann:sandbox-secret"}
	)
	return []scene{
		{"A service exchanges its client ID and secret for a token at the hub.", []step{
			{documents, "GET /documents", "", "id", "200 cc:201 cc:202 cc:203 cc:204 cc:205"},
			{wrongSecret, "GET /documents", "", "", "401 invalid_client (at the hub)"},
			{wrongScope, "GET /documents", "", "", "400 invalid_scope (at the hub)"},
			{expired, "GET /documents", "", "", "401 token_expired"},
			{caller{label: "no credentials"}, "GET /documents", "", "", "401 credentials_missing"},
		}},
		{"API roles list the endpoints, operations and fields that a caller may use.", []step{
			{documents, "DELETE /documents", "", "", "403 operation_not_allowed"},
			{documents, "GET /claims", "", "", "403 endpoint_not_allowed"},
			{billing, "GET /claims/cc:101", "", allNames, "200 only claimNumber, id, lossDate, policyNumber, state"},
			{billing, "GET /claims?sort=faultRating", "", "", "403 field_not_viewable"},
			{ray, "PATCH /claims/cc:101", `"faultRating":null`, "", "403 field_not_editable"},
			{ann, "GET /claims/cc:101", "", "insuredTaxId", "200 insuredTaxId=***-**-6789"},
			{full, "GET /claims/cc:101", "", "insuredTaxId", "200 insuredTaxId=900-11-6789"},
		}},
		{"A resource access strategy decides which records a caller can access.", []step{
			{full, "GET /claims", "", "id", "200 cc:101 cc:102 cc:103 cc:104 cc:105 cc:106 cc:107"},
			{ann, "GET /claims", "", "id", "200 cc:101 cc:103 cc:107"},
			{byBasic, "GET /claims", "", "id", "200 cc:101 cc:103 cc:107"},
			{uma, "GET /claims", "", "id", "200 cc:101 cc:102 cc:103 cc:104"},
			{ray, "GET /claims", "", "id", "200 cc:101 cc:102"},
			{pat, "GET /claims", "", "id", "200 cc:101 cc:102 cc:105 cc:107"},
			{vic, "GET /claims", "", "id", "200 cc:101 cc:104"},
			{noStrategy, "GET /claims", "", "id", "200 no records"},
			{ray, "GET /claims/cc:103", "", "", "404 not_found"},
			{ray, "GET /claims/cc:101/documents", "", "id", "200 cc:201"},
			{vic, "POST /claims/cc:101/documents", document, "", "403 resource_read_only"},
		}},
		{"A service can act for a user. The service and the user must both be allowed to make the call.", []step{
			{portal.onBehalfOf("ray", raysContext), "GET /claims", "", "id", "200 cc:101 cc:102"},
			{portal.onBehalfOf("ann", annsContext), "POST /claims/cc:101/close", "", "", "403 endpoint_not_allowed"},
			{portal.onBehalfOf("su", `{"sub":"su","pc_username":"su"}`), "GET /claims", "", "", "403 user_context_not_allowed"},
			{full.onBehalfOf("ann", annsContext), "GET /claims", "", "", "403 user_context_not_allowed"},
			{service("acme_reporting"), "GET /claims", "", "id", "200 cc:101 cc:102 cc:103 cc:104"},
		}},
		{"Audit fields record the session user: an internal user, or a proxy user for any other caller.", []step{
			{documents, "POST /documents", document, "createUser updateUser", "201 createUser=serviceuser updateUser=serviceuser"},
			{ray, "POST /claims/cc:101/documents", document, "createUser", "201 createUser=extuser"},
			{portal.onBehalfOf("ann", annsContext), "PATCH /claims/cc:101",
				`"description":"Hail"`, "createUser updateUser", "200 createUser=defaultuser updateUser=ann"},
		}},
		{"The session user's system permissions and authority limit apply.", []step{
			{abe, "POST /claims/cc:104/check-sets", payment("10.00"), "", "403 permission_missing"},
			{billing, "POST /claims/cc:103/check-sets", payment("10000.00"), "approvalStatus", "201 approvalStatus=approved"},
			{billing, "POST /claims/cc:103/check-sets", payment("0.01"), "approvalStatus", "201 approvalStatus=unapproved"},
			{ann, "GET /claims/cc:103/activities", "", "assignedUser", "200 sam"},
			{full, "POST /activities/{id}/approve", "", "", "403 permission_missing"},
			{ann, "POST /activities/{id}/approve", "", "", "403 authority_exceeded"},
			{sam, "POST /activities/{id}/approve", "", "status", "200 status=complete"},
		}},
		intake(full, portal.onBehalfOf("ray", raysContext)),
		policies(full),
		anonymousUsers(),
	}
}
