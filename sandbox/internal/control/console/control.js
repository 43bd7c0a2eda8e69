// The control routes. The control token is kept in memory alone.

import { byId } from "./dom.js";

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

export async function control(route, body) {
  for (;;) {
    const response = await fetch(route, {
      method: body ? "POST" : "GET",
      headers: controlToken ? { Authorization: `Bearer ${controlToken}` } : {},
      body: body && JSON.stringify(body),
    });
    const reply = await response.json();
    if (response.ok) return reply;
    if (response.status !== 401) throw new Error(reply.error);
    await askForToken();
  }
}

// setting has the server's personas, app, leniencies and, if it is strict, fullPaths. loadSetting fills it in.
export const setting = {};

export async function loadSetting() {
  if (!setting.personas) Object.assign(setting, await control("personas"));
}

export const nameOf = (persona) => persona.name ?? persona.client ?? persona.user ?? "unauthenticated";

// callerOf is a persona as the token and explain routes take one.
export const callerOf = ({ client, user }) => ({ client, user });

// root is the server as this page reaches it, which behind a proxy has a path.
export const root = new URL("..", location.href).href.slice(0, -1);

// served gives a short path in the spelling that the server takes.
export function served(path) {
  const fullPaths = new Map(Object.entries(setting.fullPaths ?? {}));
  const before = fullPaths.get(path.split("?")[0]) ?? fullPaths.get(path.split(/[/?]/)[1]);
  return (before ?? "") + path;
}
