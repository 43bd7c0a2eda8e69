// The grids of fields, endpoints and claims. Selecting a cell opens its explanation.

import { control } from "./control.js";
import { openDialog } from "./dialog.js";
import { breakable, card, h, hint } from "./dom.js";
import { explanation } from "./explanation.js";
import { LivePanel } from "./panel.js";
import { keyOf, nameOf } from "./setting.js";
import { status } from "./status.js";

export function grids({ personas, endpoints, claims, fields, truncated, matching }, type) {
  const count = matching > endpoints.length
    ? `The first ${endpoints.length} of ${matching} operations are shown. Use the filters to see the others.`
    : `Operations: ${matching}.`;
  const limit = truncated ? " Besides your roles, only the first 40 callers and claims are shown." : "";
  return h("div", {},
    fields.length > 0 && card(`Fields of ${type}: what each caller's roles grant`,
      grid("fields-grid", personas, fields.map((row) => fieldRow(row, personas, type)),
        "V: view is granted. E: edit is granted, though the field may be read-only. Select a cell to see what grants it.")),
    card("Endpoints: what each caller's roles grant",
      grid("endpoints-grid", personas, endpoints.map((row) => operationRow(row, personas)),
        `${count} ✓: a role grants the operation for any id, or the user is unrestricted. A record or a field can still be refused. ` +
        "Select a cell to see why. Use the arrow keys to move between cells.")),
    card("Claims: which records each caller can read",
      grid("claims-grid", personas, claims.map((row) => claimRow(row, personas)),
        "✓: the caller can read the claim. 404: the caller's resource access strategy excludes it. " +
        `401, 403: no role grants the endpoint.${limit}`)));
}

const columnHeader = (persona) => h("th", { scope: "col", title: persona.description, class: persona.role ? "own" : "" },
  h("span", {}, nameOf(persona), persona.role && h("small", {}, " role")));

// grid shows its caption outside the area that scrolls. The table's own caption is for screen readers.
function grid(id, personas, rows, caption) {
  const table = h("table", { id, class: "grid", keydown: moveFocus },
    h("caption", { class: "offscreen" }, caption),
    h("thead", {}, h("tr", {}, h("th", {}), personas.map(columnHeader))),
    h("tbody", {}, rows.map((cells) => h("tr", {}, cells))));
  table.querySelector("button")?.setAttribute("tabindex", 0); // one tab stop for the whole grid
  return h("div", {}, h("p", { class: "faint", "aria-hidden": true }, caption), h("div", { class: "scrolls" }, table));
}

const operationRow = (row, personas) => callRow(row, personas, row.label, "the operation is granted");
const claimRow = (row, personas) => callRow(row, personas, row.path, "allowed");

function callRow(row, personas, shownPath, tickMeans) {
  const cells = personas.map((persona, column) => {
    const title = `${nameOf(persona)}: ${row.method} ${shownPath}`;
    const reason = row.reasons[column];
    const click = () => openCell(title, persona, row);
    const label = `${title}: ${reason || tickMeans}`;
    const attributes = { type: "button", tabindex: -1, class: reason ? "" : "passed", "aria-label": label, click };
    return h("td", {}, h("button", attributes, reason ? String(row.statuses[column]) : "✓"));
  });
  return [h("th", { scope: "row", class: "code" }, h("b", {}, row.method), breakable(row.label)), ...cells];
}

function openCell(title, persona, { method, path }) {
  const load = () => control(`cell?${new URLSearchParams({ caller: keyOf(persona), method, path })}`);
  const render = (cell) => h("div", {},
    cell.granted.length > 0 && h("div", { id: "granted-by" }, cell.granted.map((line) => h("p", {}, line))),
    status.learn && hint("This is what the roles decide. Learn mode lets a real call through the endpoint and field checks."),
    cell.explanation
      ? [h("p", {}, h("b", {}, "Dry run: "), h("code", {}, `${method} ${cell.path}`)), explanation(cell.explanation)]
      : hint("There is no record at this path that this caller can access, so no call was tried."));
  return new LivePanel(openDialog(title), ["roles", "data"]).show({ load, render });
}

function fieldRow(row, personas, type) {
  const cells = personas.map((persona, column) => h("td", {}, fieldCell(persona, type, row, row.cells[column])));
  return [h("th", { scope: "row", class: "code" }, row.name, " ", h("span", { class: "faint" }, row.level)), ...cells];
}

const fieldLines = ({ view, edit }) => [`view: ${view || "no role grants it"}`, `edit: ${edit || "no role grants it"}`];

function fieldCell(persona, type, row, cell) {
  const title = `${nameOf(persona)}: ${type}.${row.name}`;
  const text = [cell.view && "V", cell.edit && "E"].filter(Boolean).join(" ");
  const attributes = {
    type: "button", tabindex: -1, class: text ? "passed" : "", title: fieldLines(cell).join("\n"),
    "aria-label": `${title}: ${fieldLines(cell).join("; ")}`, click: () => openFieldCell(title, persona, type, row),
  };
  return h("button", attributes, text || "–");
}

function openFieldCell(title, persona, type, { name, level }) {
  const load = async () => {
    const { fields } = await control(`access?${new URLSearchParams({ type, columns: JSON.stringify([keyOf(persona)]) })}`);
    const cell = fields.find((row) => row.name === name && row.level === level)?.cells[0];
    if (!cell) throw new Error("The server no longer has this caller or this field.");
    return cell;
  };
  const render = (cell) => h("div", {}, fieldLines(cell).map((line) => h("p", { class: "code" }, line)));
  return new LivePanel(openDialog(title), ["roles"]).show({ load, render });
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
