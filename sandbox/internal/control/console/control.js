// A client for the control routes. The control token is kept only in memory.

import { byId } from "./dom.js";

// root is the server's base URL as seen from this page. Behind a proxy or in an instance, it includes a path.
export const root = new URL("..", location.href).href.slice(0, -1);

// Unreachable is a failure that may end by itself.
export class Unreachable extends Error {
  constructor() {
    super("Cannot reach the server.");
  }
}

export function throwUnreachable() {
  throw new Unreachable();
}

let controlToken = "";
let asking = null;

function askForToken() {
  asking ??= new Promise((resolve) => {
    byId("unlock-reason").textContent = controlToken
      ? "That token was refused. Try again."
      : "This server was started with --control-token. Enter it to use the console.";
    byId("unlock").addEventListener("close", () => {
      controlToken = byId("control-token").value.replace(/[^ -~]/g, "?"); // fetch throws on invalid header characters
      byId("control-token").value = "";
      asking = null;
      resolve();
    }, { once: true });
    byId("unlock").showModal();
  });
  return asking;
}

// controlResponse returns a successful response, whose body is not read yet. timeout is in milliseconds.
export async function controlResponse(route, body, timeout) {
  for (;;) {
    const sentToken = controlToken;
    const response = await fetch(route, {
      method: body ? "POST" : "GET",
      headers: sentToken ? { Authorization: `Bearer ${sentToken}` } : {},
      body: body && JSON.stringify(body),
      signal: timeout && AbortSignal.timeout(timeout),
    }).catch(throwUnreachable);
    if (response.ok) return response;
    const reply = await response.json().catch(throwUnreachable); // a proxy answers for a server that is down
    if (response.status !== 401) throw new Error(reply.error ?? reply.userMessage ?? `The server returned ${response.status}.`);
    if (sentToken === controlToken) await askForToken();
  }
}

export async function controlText(route, body, timeout) {
  const response = await controlResponse(route, body, timeout);
  return response.text().catch(throwUnreachable);
}

export async function control(route, body, timeout) {
  return JSON.parse(await controlText(route, body, timeout));
}
