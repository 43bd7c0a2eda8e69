// Run this test with: cloudapi run --refuse all -- node --test claims.test.mjs
import assert from "node:assert/strict";
import { afterEach, test } from "node:test";

const { CLOUDAPI_URL, CLOUDAPI_TOKEN_URL, CLOUDAPI_CONTROL_TOKEN } = process.env;
assert.ok(CLOUDAPI_URL, "CLOUDAPI_URL is not set; start this test with cloudapi run");

async function getToken() {
  const response = await fetch(CLOUDAPI_TOKEN_URL, {
    method: "POST",
    headers: { Authorization: `Basic ${btoa("acme_externalbillingapp:sandbox-secret")}` },
    body: new URLSearchParams({ grant_type: "client_credentials", scope: "pc.service scp.pc.acme_externalbillingapp" }),
  });
  assert.equal(response.status, 200);
  return (await response.json()).access_token;
}

// Calls one of the sandbox's control routes, which are under /sandbox/.
async function control(method, route) {
  const headers = CLOUDAPI_CONTROL_TOKEN ? { Authorization: `Bearer ${CLOUDAPI_CONTROL_TOKEN}` } : {};
  const response = await fetch(`${CLOUDAPI_URL}/sandbox/${route}`, { method, headers });
  assert.equal(response.status, 200);
  return response.json();
}

afterEach(() => control("POST", "reset"));

test("the billing service reads a claim, and may not read documents", async () => {
  const headers = { Authorization: `Bearer ${await getToken()}` };

  const claim = await fetch(`${CLOUDAPI_URL}/rest/claim/v1/claims/cc:101?fields=claimNumber`, { headers });
  assert.equal(claim.status, 200);
  assert.equal((await claim.json()).data.attributes.claimNumber, "000-00-000001");

  const documents = await fetch(`${CLOUDAPI_URL}/rest/claim/v1/claims/cc:101/documents`, { headers });
  assert.equal(documents.status, 403);
  assert.equal(documents.headers.get("X-Sandbox-Reason"), "endpoint_not_allowed");

  const { calls } = await control("GET", "calls?method=GET&path=/claim/v1/claims/*");
  assert.equal(calls.length, 1);
  assert.equal(calls[0].request.query, "fields=claimNumber");
  assert.equal(calls[0].request.headers.Authorization, "[redacted]");
});
