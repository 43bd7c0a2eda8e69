// A client for the control routes. The control token is kept only in memory.

import { byId, parseJSON } from "./dom.js";

let controlToken = "";
let asking = null;

function askForToken() {
  asking ??= new Promise((resolve) => {
    byId("unlock-reason").textContent = controlToken
      ? "That token was refused. Try again."
      : "This server was started with --control-token. Enter it to use the console.";
    byId("unlock").addEventListener("close", () => {
      controlToken = byId("control-token").value.replace(/[^ -~]/g, "?"); // fetch throws on invalid header characters
      asking = null;
      resolve();
    }, { once: true });
    byId("unlock").showModal();
  });
  return asking;
}

// controlResponse returns a successful response, whose body is not read yet.
export async function controlResponse(route, body) {
  for (;;) {
    const response = await fetch(route, {
      method: body ? "POST" : "GET",
      headers: controlToken ? { Authorization: `Bearer ${controlToken}` } : {},
      body: body && JSON.stringify(body),
    });
    if (response.ok) return response;
    const reply = await response.json();
    if (response.status !== 401) throw new Error(reply.error);
    await askForToken();
  }
}

export async function control(route, body) {
  const response = await controlResponse(route, body);
  return parseJSON(await response.text());
}

// setting has the server's personas, app and leniencies. It is loaded again for each view, because role files can change.
export const setting = {};

export async function loadSetting() {
  Object.assign(setting, await control("personas"));
}

export const nameOf = (persona) => persona.name ?? persona.role ?? persona.client ?? persona.user ?? "unauthenticated";

// keyOf distinguishes a role, a client and a user that have the same name. It must match Persona.Key in setting.go.
export function keyOf(persona) {
  const kind = ["role", "client", "user"].find((name) => persona[name]);
  return kind ? `${kind}:${persona[kind]}` : "unauthenticated";
}

// callerOf converts a persona to the form that the tokens and explain routes accept.
export const callerOf = ({ role, client, user }) => ({ roles: role && [role], client, user });

// root is the server's base URL as seen from this page. Behind a proxy, it can include a path.
export const root = new URL("..", location.href).href.slice(0, -1);
