// Copy this file into your tests. It gives each test a private sandbox, so that tests can run in parallel.
import assert from "node:assert/strict";

const { CLOUDAPI_URL, CLOUDAPI_CONTROL_TOKEN } = process.env;
assert.ok(CLOUDAPI_URL, "CLOUDAPI_URL is not set; start the tests with cloudapi run");

// Calls one of the control routes, which are under /sandbox/.
async function control(url, method, route, body) {
  const headers = CLOUDAPI_CONTROL_TOKEN ? { Authorization: `Bearer ${CLOUDAPI_CONTROL_TOKEN}` } : {};
  const response = await fetch(`${url}/sandbox/${route}`, { method, headers, body: JSON.stringify(body) });
  const reply = await response.json();
  assert.equal(response.status, 200, reply.error);
  return reply;
}

// Creates an instance, and deletes it when the test t ends.
export async function newSandbox(t) {
  const { id, url, tokenUrl } = await control(CLOUDAPI_URL, "POST", "instances");
  t.after(() => control(CLOUDAPI_URL, "DELETE", `instances/${id}`));
  return { url, tokenUrl, control: (method, route, body) => control(url, method, route, body) };
}
