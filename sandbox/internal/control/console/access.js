// The "Who can do what" view: grids of claims, fields and endpoints. Selecting a cell opens its explanation.

import { addColumnsTo, showColumnChoice } from "./columns.js";
import { callerOf, control, nameOf } from "./control.js";
import { breakable, byId, h, reporting } from "./dom.js";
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
  showColumnChoice(loadGrids);
  await loadGrids();
}

async function loadGrids() {
  const thisLoad = ++latestLoad;
  const filter = new URLSearchParams({ api: byId("access-api").value, type: byId("access-type").value, text: byId("access-text").value });
  addColumnsTo(filter);
  const { personas, endpoints, claims, fields, truncated, matching, apis, types } = await control(`access?${filter}`);
  if (thisLoad !== latestLoad) return;
  offer(byId("access-api"), apis);
  offer(byId("access-type"), types);

  const limit = truncated ? " Besides your roles, only the first 40 callers and claims are shown." : "";
  byId("claims-card").replaceChildren(grid("claims-grid", personas, claims, callRow,
    "✓: the caller can read the claim. 404: the caller's resource access strategy excludes it. " +
    `401, 403: no role grants the endpoint.${limit}`));
  const fieldsGrid = grid("fields-grid", personas, fields, fieldRow,
    "Fields. V: view is granted. E: edit is granted, though the field may be read-only. Select a cell to see what grants it.");
  byId("fields-card").replaceChildren(fields.length > 0 ? fieldsGrid : "");
  const count = matching > endpoints.length
    ? `The first ${endpoints.length} of ${matching} operations are shown. Use the filters to see the others.`
    : `Operations: ${matching}.`;
  byId("endpoints-card").replaceChildren(grid("endpoints-grid", personas, endpoints, callRow,
    `${count} ✓: a role grants the operation, or the user is unrestricted. ` +
    "Select a cell to explain a dry run on a sample record. Use the arrow keys to move between cells."));
}

function offer(select, choices) {
  if (select.options.length === 1) select.append(...choices.map((choice) => h("option", { value: choice }, choice)));
}

const columnHeader = (persona) => h("th", { scope: "col", title: persona.description, class: persona.role ? "own" : "" },
  h("span", {}, nameOf(persona), persona.role && h("small", {}, " role")));

// grid shows its caption outside the area that scrolls. The table's own caption is for screen readers.
function grid(id, personas, rows, cellsOf, caption) {
  const table = h("table", { id, class: "grid", keydown: moveFocus },
    h("caption", { class: "offscreen" }, caption),
    h("thead", {}, h("tr", {}, h("th", {}), personas.map(columnHeader))),
    h("tbody", {}, rows.map((row) => h("tr", {}, cellsOf(row, personas)))));
  table.querySelector("button")?.setAttribute("tabindex", 0); // one tab stop for the whole grid
  return h("div", {}, h("p", { class: "faint", "aria-hidden": true }, caption), h("div", { class: "scrolls" }, table));
}

function callRow(row, personas) {
  const cells = personas.map((persona, column) => h("td", {}, cell(persona, row, row.reasons[column], row.statuses[column])));
  return [h("th", { scope: "row", class: "code" }, h("b", {}, row.method), breakable(row.label)), ...cells];
}

function fieldRow(row, personas) {
  const cells = personas.map((persona, column) => h("td", {}, fieldCell(persona, row.name, row.cells[column])));
  return [h("th", { scope: "row", class: "code" }, row.name, " ", h("span", { class: "faint" }, row.level)), ...cells];
}

function fieldCell(persona, name, { view, edit }) {
  const title = `${nameOf(persona)}: ${byId("access-type").value}.${name}`;
  const lines = [`view: ${view || "no role grants it"}`, `edit: ${edit || "no role grants it"}`];
  const click = () => openExplanation(title, ...lines.map((line) => h("p", { class: "code" }, line)));
  const text = [view && "V", edit && "E"].filter(Boolean).join(" ");
  const label = `${title}: ${lines.join("; ")}`;
  return h("button", { type: "button", tabindex: -1, class: text ? "passed" : "", title: lines.join("\n"), "aria-label": label, click }, text || "–");
}

function cell(persona, { method, path }, reason, status) {
  const title = `${nameOf(persona)}: ${method} ${path}`;
  const click = async () => openExplanation(title, explanation(await control("explain", { ...callerOf(persona), method, path })));
  return h("button", { type: "button", tabindex: -1, class: reason ? "" : "passed", "aria-label": `${title}: ${reason || "allowed"}`, click },
    reason ? String(status) : "✓");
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
