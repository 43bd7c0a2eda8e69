// Who can do what: two grids, each cell of which opens its explanation.

import { callerOf, control, nameOf } from "./control.js";
import { byId, h, reporting } from "./dom.js";
import { explanation, openExplanation } from "./explanation.js";

let latestLoad = 0;
let typing = 0;

export async function showAccess() {
  byId("access-api").onchange = reporting(loadGrids);
  byId("access-type").onchange = reporting(loadGrids);
  byId("access-text").oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(reporting(loadGrids), 200);
  };
  await loadGrids();
}

async function loadGrids() {
  const thisLoad = ++latestLoad;
  const filter = new URLSearchParams({ api: byId("access-api").value, type: byId("access-type").value, text: byId("access-text").value });
  const { personas, endpoints, claims, truncated, matching, apis, types } = await control(`access?${filter}`);
  if (thisLoad !== latestLoad) return;
  offer(byId("access-api"), apis);
  offer(byId("access-type"), types);

  const limit = truncated ? " Only the first 40 callers and claims are shown." : "";
  byId("claims-card").replaceChildren(grid("claims-grid", personas, claims,
    `✓ reads it. 404: outside the caller's strategy. 401, 403: no role grants the endpoint.${limit}`));
  const count = matching > endpoints.length ? `The first ${endpoints.length} of ${matching} operations; filter for the others.` : `Operations: ${matching}.`;
  byId("endpoints-card").replaceChildren(grid("endpoints-grid", personas, endpoints,
    `${count} ✓ a role grants it. Select a cell for the reason, tried on a sample record; arrow keys move between cells.`));
}

function offer(select, choices) {
  if (select.options.length === 1) select.append(...choices.map((choice) => h("option", { value: choice }, choice)));
}

// breakable lets a long name wrap after its underscores and slashes.
const breakable = (name) => name.split(/(?<=[_/])/).flatMap((part) => [part, h("wbr", {})]);

function grid(id, personas, rows, caption) {
  const table = h("table", { id, class: "grid", keydown: moveFocus },
    h("caption", {}, caption),
    h("thead", {}, h("tr", {}, h("th", {}), personas.map((persona) => h("th", { scope: "col", title: persona.description }, breakable(nameOf(persona)))))),
    h("tbody", {}, rows.map((row) => h("tr", {},
      h("th", { scope: "row", class: "code" }, h("b", {}, row.method), breakable(row.label)),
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
