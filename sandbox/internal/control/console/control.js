// The control routes. The control token is kept in memory alone.

import { byId, parseJSON } from "./dom.js";

let controlToken = "";
let asking = null;

function askForToken() {
  asking ??= new Promise((resolve) => {
    byId("unlock-reason").textContent = controlToken
      ? "That token was refused. Try again."
      : "This server was started with --control-token. Enter it to use the console.";
    byId("unlock").addEventListener("close", () => {
      controlToken = byId("control-token").value.replace(/[^ -~]/g, "?"); // fetch throws on what a header cannot hold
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

// keyOf tells a role, a client and a user of one name apart. Persona.Key in setting.go returns the same.
export function keyOf(persona) {
  const kind = ["role", "client", "user"].find((name) => persona[name]);
  return kind ? `${kind}:${persona[kind]}` : "unauthenticated";
}

// callerOf is a persona as the token and explain routes take one.
export const callerOf = ({ role, client, user }) => ({ roles: role && [role], client, user });

// root is the server as this page reaches it, which behind a proxy has a path.
export const root = new URL("..", location.href).href.slice(0, -1);
