// The served endpoints: completions for a path field, and example bodies.

import { control } from "./control.js";
import { byId, h } from "./dom.js";
import { pretty } from "./json.js";
import { LivePanel } from "./panel.js";
import { setting } from "./setting.js";

const panel = new LivePanel(byId("suggestions"), ["data"]);

let endpoints = [];

// suggestPaths offers only paths whose records exist. It calls onLoad each time that the endpoints have been loaded.
export function suggestPaths(onLoad) {
  panel.show({ key: "endpoints", load: () => control("endpoints"), render, after: onLoad });
}

function render(reply) {
  ({ endpoints } = reply);
  const option = ({ example, methods }) => h("option", { value: example }, methods.join(", "));
  return h("datalist", { id: "served-paths" }, endpoints.filter(({ lacksRecords }) => !lacksRecords).map(option));
}

// exampleBody returns a body with the required fields of a call, or "" if the call has no body.
export function exampleBody(method, path) {
  const body = endpointAt(path)?.bodies[method];
  return body ? pretty(body) : "";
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
