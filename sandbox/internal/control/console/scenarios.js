// The guided demo. A scenario is offered only if the server has its sample callers, and its app if it names one.

import { newAccount, openAccount, signIn } from "./flows.js";

const envelope = (attributes) => JSON.stringify({ data: { attributes } });
const letter = envelope({ name: "Letter", status: { code: "final" }, type: { code: "other" } });
const payment = (amount) => envelope({
  primaryCheckToWrite: { payTo: "Vic's Repairs", paymentsToWrite: [{ lineItems: [{ transactionAmount: { amount, currency: "usd" } }] }] },
});

const loss = { policyNumber: "PA-1001", lossDate: "2025-03-04" };
const reporter = {
  refid: "r", method: "post", uri: "/claim/v1/claims/this/contacts", attributes: { contactSubtype: "Person", lastName: "Okoro" },
};
const note = { method: "post", uri: "/claim/v1/claims/this/notes", attributes: { body: "Pay this quickly." } };
const noticeOfLoss = (included) => JSON.stringify({ data: { attributes: { ...loss, reporter: { refid: "r" } } }, included });
const composite = JSON.stringify({
  requests: [
    { method: "post", uri: "/claim/v1/unverified-policies", includeResponse: false,
      body: { data: { attributes: { policyNumber: "NEW-1", policyType: { code: "PersonalAuto" } } } } },
    { method: "post", uri: "/claim/v1/claims", includeResponse: false, vars: [{ name: "claim", path: "$.data.attributes.id" }],
      body: { data: { attributes: { ...loss, policyNumber: "NEW-1" } } } },
    { method: "post", uri: "/claim/v1/claims/${claim}/submit", parameters: { fields: "claimNumber,state" } },
  ],
});

const documents = "acme_externaldocumentmanager";
const billing = "acme_externalbillingapp";

export const scenarios = {
  "API roles": [
    { title: "A service files a document", caller: documents, call: "POST /documents", body: letter },
    { title: "An endpoint not granted", caller: documents, call: "GET /claims" },
    { title: "A method not granted", caller: documents, call: "DELETE /documents" },
    { title: "No credentials", caller: "unauthenticated", call: "GET /claims" },
  ],
  "Fields": [
    { title: "Most fields hidden", caller: billing, call: "GET /claims/cc:101" },
    { title: "A masked tax ID", caller: "ann", call: "GET /claims/cc:101?fields=id,insuredTaxId" },
    { title: "A field not editable", caller: "ray", call: "PATCH /claims/cc:101", body: envelope({ faultRating: { code: "thirdparty" } }) },
  ],
  "Resource access": [
    { title: "A policyholder's claims", caller: "ray", call: "GET /claims?fields=id,policyNumber" },
    { title: "Somebody else's claim", caller: "ray", call: "GET /claims/cc:103" },
    { title: "A vendor cannot write", caller: "vic", call: "POST /claims/cc:101/documents", body: letter },
  ],
  "Acting for a user": [
    { title: "A portal, for a policyholder", caller: "acme_portal", context: "ray", call: "GET /claims/cc:101" },
    { title: "Both sides must allow it", caller: "acme_portal", context: "ann", call: "POST /claims/cc:101/close" },
  ],
  "Claim intake": [
    { title: "A claim with its reporter", caller: "acme_portal", context: "ray", call: "POST /claims", body: noticeOfLoss({ ClaimContact: [reporter] }) },
    { title: "A part is refused", caller: "acme_portal", context: "ray", call: "POST /claims", body: noticeOfLoss({ ClaimContact: [reporter], Note: [note] }) },
    { title: "A composite", caller: "acme_fullaccess", call: "POST /composite", body: composite },
  ],
  "People and their policies": [
    { title: "A policy, by the insured's name", caller: "acme_fullaccess", call: "POST /search/policies", body: envelope({ lastName: "Insured" }) },
    { title: "A user signs in", caller: "ray", flow: () => signIn("ray"), call: "GET /policies?fields=id,policyNumber" },
    { title: "Anybody opens an account", caller: "unauthenticated", app: "pc", call: "POST /accounts", body: newAccount },
    { title: "An anonymous user's accounts", caller: "unauthenticated", app: "pc", flow: openAccount, call: "GET /accounts" },
  ],
  "The session user": [
    { title: "A payment over the limit", caller: billing, call: "POST /claims/cc:101/check-sets", body: payment("12000.00") },
    { title: "A missing permission", caller: "abe", call: "POST /claims/cc:104/check-sets", body: payment("10.00") },
  ],
};
