// "View as": the response that the chosen caller gets from the API for the open record.

import { byId, h, hint, reporting } from "./dom.js";
import { explanation } from "./explanation.js";
import { badge, callBadge } from "./marks.js";
import { CallPanel } from "./panel.js";
import { hiddenFields, repeatedHint, responseBody } from "./result.js";
import { parameters, replaceParameters } from "./route.js";
import { send } from "./send.js";
import { callerOption, contextOptions, keyOf, personaWithKey, setting } from "./setting.js";

const panel = new CallPanel(byId("view-result"), ["roles", "data"]);

// place is the open record, as /sandbox/record describes it.
let place;

// The URL has the chosen path as a pattern, so that the choice applies to the next record too.
byId("view-path").onchange = reporting((event) => choose({ path: patternOf(event.target.value) }));
byId("view-as").onchange = reporting((event) => choose({ as: event.target.value }));
byId("view-context").onchange = reporting((event) => choose({ context: event.target.value }));
byId("view-again").onclick = reporting(read);

function choose(change) {
  replaceParameters(change);
  return read();
}

function patternOf(path) {
  const ids = [place.record, ...place.parents].map(({ id }) => id);
  return path.split("/").map((segment) => (ids.includes(decodeURIComponent(segment)) ? "*" : segment)).join("/");
}

export function forgetResponse() {
  panel.clear();
}

export function viewAs(openPlace) {
  place = openPlace;
  const chosen = parameters();
  const paths = [...place.paths, ...place.lists];
  const caller = personaWithKey(chosen.as) ?? setting.personas.find((persona) => persona.unrestricted) ?? setting.personas[0];
  byId("view-as").replaceChildren(...setting.personas.map((persona) => callerOption(persona)));
  byId("view-as").value = keyOf(caller);
  byId("view-context").replaceChildren(...contextOptions());
  byId("view-context").value = personaWithKey(chosen.context)?.userContext ? chosen.context : "";
  byId("view-path").replaceChildren(...paths.map((path) => h("option", { value: path }, path)));
  byId("view-path").value = paths.find((path) => patternOf(path) === chosen.path) ?? paths[0];
  byId("view-form").hidden = paths.length === 0;
  byId("no-path").hidden = paths.length > 0;
  if (paths.length > 0) read();
}

function read() {
  const request = {
    persona: personaWithKey(byId("view-as").value), context: personaWithKey(byId("view-context").value),
    method: "GET", path: byId("view-path").value,
  };
  return panel.show({ load: (signal) => send(request, signal), render });
}

function render({ response, call, attempts }) {
  const isRefused = !response || response.status >= 400;
  return h("div", {},
    h("p", {}, call ? callBadge(call) : badge(response)),
    repeatedHint(attempts),
    place.lists.length > 0 && hint("No endpoint returns this record by itself. This is the first page of a list that it belongs to."),
    responseBody(response),
    hiddenFields(call, "view-hidden-fields"),
    call && h("details", { class: "part", ...(isRefused && { open: "" }) }, h("summary", {}, "Pipeline"), explanation(call, "")));
}
