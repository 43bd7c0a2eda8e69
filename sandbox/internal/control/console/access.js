// Who can do what: two grids, each cell of which opens its explanation.

import { callerOf, control, nameOf } from "./control.js";
import { byId, card, h } from "./dom.js";
import { explanation, openExplanation } from "./explanation.js";

export async function showAccess() {
  const { personas, endpoints, claims, truncated } = await control("access");
  byId("access").replaceChildren(
    card("Claims: which records each caller reads", grid("claims-grid", personas, claims,
      `✓ reads it. 404: outside the caller's strategy. 401, 403: no role grants the endpoint.${truncated ? " Only the first 40 callers and claims are shown." : ""}`)),
    card("Endpoints: what each caller's roles allow", grid("endpoints-grid", personas, endpoints,
      "✓ a role grants it. Select a cell for the reason, tried on a sample record; arrow keys move between cells.")));
}

// breakable lets a long name wrap after its underscores.
const breakable = (name) => name.split(/(?<=_)/).flatMap((part) => [part, h("wbr", {})]);

function grid(id, personas, rows, caption) {
  const table = h("table", { id, class: "grid", keydown: moveFocus },
    h("caption", {}, caption),
    h("thead", {}, h("tr", {}, h("th", {}), personas.map((persona) => h("th", { scope: "col", title: persona.description }, breakable(nameOf(persona)))))),
    h("tbody", {}, rows.map((row) => h("tr", {},
      h("th", { scope: "row", class: "code" }, h("b", {}, row.method), row.label),
      personas.map((persona, column) => h("td", {}, cell(persona, row, row.reasons[column])))))));
  table.querySelector("button")?.setAttribute("tabindex", 0); // one tab stop for the whole grid
  return table;
}

function cell(persona, { method, path }, reason) {
  const title = `${nameOf(persona)}: ${method} ${path}`;
  const refusal = { credentials_missing: "401", resource_not_accessible: "404", not_found: "404", strict: "404" }[reason] ?? "403";
  const click = async () => openExplanation(title, explanation(await control("explain", { ...callerOf(persona), method, path })));
  return h("button", { type: "button", tabindex: -1, class: reason ? "" : "passed", "aria-label": `${title}: ${reason || "allowed"}`, click },
    reason ? refusal : "✓");
}

function moveFocus(event) {
  const [down, right] = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ?? [];
  const from = event.target.closest("td");
  const to = from?.closest("table").rows[from.parentElement.rowIndex + down]?.cells[from.cellIndex + right]?.querySelector("button");
  if (!to) return;
  event.preventDefault();
  event.target.tabIndex = -1;
  to.tabIndex = 0;
  to.focus();
}
