// Sends a real request, and finds the server's record of it.

import { control, root } from "./control.js";
import { tokenOf } from "./setting.js";

const newCorrelationId = () => `console-${crypto.getRandomValues(new BigUint64Array(1))[0].toString(36)}`;

// send returns the request, the response and the recorded call. The response is missing if the browser got none that it can
// read. The call is missing if the server recorded none.
export async function send({ persona, context, method, path, body }, signal) {
  // The URL is built by concatenation, so that a path such as //elsewhere cannot send the token to another host.
  const url = new URL(root + path).href;
  const token = await tokenOf(persona);
  const headers = {};
  if (token) headers.Authorization = `Bearer ${token}`;
  if (context) headers["GW-User-Context"] = context.userContext;
  if (body) headers["Content-Type"] = "application/json";

  const correlationId = newCorrelationId();
  const response = await fetch(url, {
    method, body, signal, headers: { ...headers, "X-Correlation-ID": correlationId }, cache: "no-store", redirect: "manual",
    credentials: path.includes("/oauth2/") ? "omit" : "same-origin", // or the hub's 401 opens the browser's password prompt
  }).then(read).catch(() => undefined);
  const { calls } = await control(`calls?${new URLSearchParams({ correlationId })}`).catch((error) => {
    if (!response) throw error;
    return { calls: [] };
  });
  if (!response && calls.length === 0) throw new Error("The connection closed without a response, and the server recorded no call.");
  return { request: { url, method, headers, body }, token, response, call: calls.at(-1), attempts: calls.length };
}

async function read(response) {
  if (response.type === "opaqueredirect") return { isRedirect: true };
  return {
    status: response.status, statusText: response.statusText, text: await response.text(),
    accessToken: response.headers.get("GW-Access-Token"),
  };
}
