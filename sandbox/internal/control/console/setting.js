// The callers that the server offers, and its other settings. main.js loads them again when they may have changed.

import { control } from "./control.js";
import { h } from "./dom.js";

export const setting = { personas: [], leniencies: {} };

export async function loadSetting() {
  Object.assign(setting, await control("personas"));
}

export const nameOf = (persona) => persona.name ?? persona.role ?? persona.client ?? persona.user ?? "unauthenticated";

// keyOf distinguishes a role, a client and a user that have the same name. It must match Persona.Key in setting.go.
export function keyOf(persona) {
  const kind = ["role", "client", "user"].find((name) => persona[name]);
  return kind ? `${kind}:${persona[kind]}` : "unauthenticated";
}

export const personaWithKey = (key) => setting.personas.find((persona) => keyOf(persona) === key);

// callerOf converts a persona to the form that the tokens and explain routes accept.
export const callerOf = ({ role, client, user }) => ({ roles: role && [role], client, user });

// tokenOf returns undefined for the persona that sends no credentials.
export async function tokenOf(persona) {
  if (!persona.role && !persona.client && !persona.user) return persona.token;
  const reply = await control("tokens", callerOf(persona));
  return reply.access_token;
}

export const callerOption = (persona, key = keyOf(persona)) => h("option", { value: key }, `${nameOf(persona)} (${persona.description})`);

export function contextOptions() {
  const users = setting.personas.filter((persona) => persona.userContext);
  return [h("option", { value: "" }, "none"), ...users.map((user) => callerOption(user))];
}
