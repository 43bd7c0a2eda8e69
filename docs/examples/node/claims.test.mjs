// Run these tests with: cloudapi run --refuse all -- node --test claims.test.mjs
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { newSandbox } from "./sandbox.mjs";

const claimPath = "/rest/claim/v1/claims/cc:101";

// Stands in for your own client, which needs only the two URLs.
async function newClient({ url, tokenUrl }, clientId) {
  const response = await fetch(tokenUrl, {
    method: "POST",
    headers: { Authorization: `Basic ${btoa(`${clientId}:sandbox-secret`)}` },
    body: new URLSearchParams({ grant_type: "client_credentials", scope: `pc.service scp.pc.${clientId}` }),
  });
  assert.equal(response.status, 200);
  const headers = { Authorization: `Bearer ${(await response.json()).access_token}`, "Content-Type": "application/json" };
  return (method, path, body) => fetch(url + path, { method, headers, body: JSON.stringify(body) });
}

describe("claims", { concurrency: true }, () => {
  test("the billing service reads a claim, and may not read documents", async (t) => {
    const sandbox = await newSandbox(t);
    const call = await newClient(sandbox, "acme_externalbillingapp");

    const claim = await call("GET", `${claimPath}?fields=claimNumber`);
    assert.equal((await claim.json()).data.attributes.claimNumber, "000-00-000001");

    const documents = await call("GET", `${claimPath}/documents`);
    assert.equal(documents.status, 403);
    assert.equal(documents.headers.get("X-Sandbox-Reason"), "endpoint_not_allowed");

    const { calls } = await sandbox.control("GET", "calls?method=GET&path=/claim/v1/claims/*");
    assert.equal(calls.length, 1);
    assert.equal(calls[0].request.query, "fields=claimNumber");
    assert.equal(calls[0].request.headers.Authorization, "[redacted]");
  });

  test("a token expires", async (t) => {
    const sandbox = await newSandbox(t);
    const call = await newClient(sandbox, "acme_externalbillingapp");

    await sandbox.control("POST", "clock", { advance: "2h" });
    assert.equal((await call("GET", claimPath)).status, 401);
  });

  test("a change is stored", async (t) => {
    const call = await newClient(await newSandbox(t), "acme_fullaccess");

    await call("PATCH", claimPath, { data: { attributes: { description: "Hail" } } });
    const claim = await call("GET", claimPath);
    assert.equal((await claim.json()).data.attributes.description, "Hail");
  });
});
