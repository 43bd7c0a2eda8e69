// The guided demo. In a scenario that shows a refusal, refusal is the expected reason code. In any other, shows may test that a
// dry run has the scenario's point. If a scenario's call needs a token that only its flow can get, dryRun is the call that is tested.

import { control } from "./control.js";
import { accountsPath, newAccount, openAccount, signIn } from "./flows.js";
import { hasStep, isRelaxed, needsApproval } from "./marks.js";
import { callerOf, nameOf, setting } from "./setting.js";
import { status } from "./status.js";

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

const hidesFields = (why) => Boolean(why.hiddenFields) && !status.learn;
const masksField = (why) => hasStep(why, ({ details = [] }) => details.some((detail) => detail.startsWith("Masked:")));

const scenarios = {
  "API roles": [
    { title: "A service files a document", caller: documents, call: "POST /rest/common/v1/documents", body: letter },
    { title: "An endpoint not granted", caller: documents, call: "GET /rest/claim/v1/claims", refusal: "endpoint_not_allowed" },
    { title: "A method not granted", caller: billing,
      call: "PATCH /rest/claim/v1/claims/cc:101", body: envelope({ description: "Hail" }), refusal: "operation_not_allowed" },
    { title: "No credentials", caller: "unauthenticated", call: "GET /rest/claim/v1/claims", refusal: "credentials_missing" },
  ],
  "Fields": [
    { title: "Most fields hidden", caller: billing, call: "GET /rest/claim/v1/claims/cc:101", shows: hidesFields },
    { title: "A masked tax ID", caller: "ann", call: "GET /rest/claim/v1/claims/cc:101?fields=id,insuredTaxId", shows: masksField },
    { title: "A field not editable", caller: "ray",
      call: "PATCH /rest/claim/v1/claims/cc:101", body: envelope({ faultRating: { code: "thirdparty" } }), refusal: "field_not_editable" },
  ],
  "Resource access": [
    { title: "A policyholder's claims", caller: "ray", call: "GET /rest/claim/v1/claims?fields=id,policyNumber" },
    { title: "Somebody else's claim", caller: "ray", call: "GET /rest/claim/v1/claims/cc:103", refusal: "resource_not_accessible" },
    { title: "A vendor cannot write", caller: "vic",
      call: "POST /rest/claim/v1/claims/cc:101/documents", body: letter, refusal: "resource_read_only" },
  ],
  "Acting for a user": [
    { title: "A portal, for a policyholder", caller: "acme_portal", context: "ray", call: "GET /rest/claim/v1/claims/cc:101" },
    { title: "Both sides must allow it", caller: "acme_portal", context: "ann",
      call: "POST /rest/claim/v1/claims/cc:101/close", refusal: "endpoint_not_allowed" },
  ],
  "Claim intake": [
    { title: "A claim with its reporter", caller: "acme_portal", context: "ray",
      call: "POST /rest/claim/v1/claims", body: noticeOfLoss({ ClaimContact: [reporter] }) },
    { title: "A part is refused", caller: "acme_portal", context: "ray",
      call: "POST /rest/claim/v1/claims", body: noticeOfLoss({ ClaimContact: [reporter], Note: [note] }), refusal: "endpoint_not_allowed" },
    { title: "A composite", caller: "acme_fullaccess", call: "POST /rest/composite/v1/composite", body: composite },
  ],
  "People and their policies": [
    { title: "A policy, by the insured's name", caller: "acme_fullaccess",
      call: "POST /rest/policy/v1/search/policies", body: envelope({ lastName: "Insured" }) },
    { title: "A user signs in", caller: "ray", flow: () => signIn("ray"),
      call: "GET /rest/policy/v1/policies?fields=id,policyNumber" },
    { title: "Anybody opens an account", caller: "unauthenticated", app: "pc", call: `POST ${accountsPath}`, body: newAccount },
    { title: "An anonymous user's accounts", caller: "unauthenticated", app: "pc", flow: openAccount,
      call: `GET ${accountsPath}`, dryRun: { call: `POST ${accountsPath}`, body: newAccount } },
  ],
  "The session user": [
    { title: "A payment over the limit", caller: billing,
      call: "POST /rest/claim/v1/claims/cc:101/check-sets", body: payment("12000.00"), shows: needsApproval },
    { title: "A missing permission", caller: "abe",
      call: "POST /rest/claim/v1/claims/cc:104/check-sets", body: payment("10.00"), refusal: "permission_missing" },
  ],
};

// personaNamed finds a scenario's caller. A role of the same name is a different caller.
export const personaNamed = (name) => setting.personas.find((persona) => !persona.role && nameOf(persona) === name);

export const scenarioTitled = (title) => Object.values(scenarios).flat().find((scenario) => scenario.title === title);

// applies makes a dry run, to see whether a scenario shows its point with this server's definitions, roles, data and mode.
async function applies(scenario) {
  const { caller, context, refusal = "", shows = () => true, app = setting.app } = scenario;
  if (!personaNamed(caller) || (context && !personaNamed(context)?.userContext) || app !== setting.app) return false;
  const { call, body } = scenario.dryRun ?? scenario;
  const [method, path] = call.split(" ");
  const question = { ...callerOf(personaNamed(caller)), userContext: context, method, path, body: body && JSON.parse(body) };
  const why = await control("explain", question);
  return why.reason === refusal && !isRelaxed(why) && shows(why);
}

// offeredScenarios returns the groups, each with its title and the titles of the scenarios that apply to this server.
export async function offeredScenarios() {
  const groups = await Promise.all(Object.entries(scenarios).map(async ([title, all]) => {
    const verdicts = await Promise.all(all.map(applies));
    return { title, offered: all.filter((_, i) => verdicts[i]).map((scenario) => scenario.title) };
  }));
  return groups.filter(({ offered }) => offered.length > 0);
}
