// The served endpoints: completions for a path field, and example bodies.

import { control, setting } from "./control.js";
import { byId, h } from "./dom.js";

let endpoints = [];

export async function loadEndpoints() {
  ({ endpoints } = await control("endpoints"));
  const options = endpoints.map(({ example, methods }) => h("option", { value: example }, methods.join(", ")));
  byId("served-paths").replaceChildren(...options);
}

// exampleBody returns a body with the required fields of a call, or "" if the call has no body.
export function exampleBody(method, path) {
  const body = endpointAt(path)?.bodies[method];
  return body ? JSON.stringify(JSON.parse(body), null, 2) : "";
}

const isParameter = (segment) => segment.startsWith("{");

// endpointAt prefers a literal segment to a parameter, from left to right, as the server does.
export function endpointAt(path) {
  const segments = path.split("?")[0].replace(new RegExp(`^(/${setting.app})?/rest(?=/)`), "").split("/");
  let best;
  for (const endpoint of endpoints) {
    for (const template of endpoint.templates) {
      const parts = template.split("/");
      const matches = (part, i) => (isParameter(part) ? segments[i] !== "" : part === segments[i]);
      if (parts.length !== segments.length || !parts.every(matches)) continue;
      const rank = parts.map((part) => (isParameter(part) ? "1" : "0")).join("");
      if (!best || rank < best.rank) best = { endpoint, rank };
    }
  }
  return best?.endpoint;
}
