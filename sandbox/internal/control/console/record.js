// The open record: its parents and its children. viewas.js shows the response that a caller gets for it.

import { control } from "./control.js";
import { bringIntoView, byId, h, notify } from "./dom.js";
import { recordsQuestion } from "./pages.js";
import { LivePanel } from "./panel.js";
import { parameters, pushParameters } from "./route.js";
import { forgetResponse, viewAs } from "./viewas.js";

const panel = new LivePanel(byId("record-head"), ["data"]);

// expanded has, for each type of children that is expanded, the starts of its pages.
const expanded = new Map();

// showRecord shows the record that the URL names, if there is one.
export async function showRecord() {
  const { record: type, id } = parameters();
  byId("record").hidden = !id;
  byId("no-record").hidden = Boolean(id);
  forgetResponse();
  if (!id) {
    panel.clear();
    return;
  }
  const route = `record?${new URLSearchParams({ type: type ?? "", id })}`;
  if (panel.question?.key !== route) expanded.clear();
  let isRead = false;
  const after = (place) => {
    if (!isRead) viewAs(place);
    isRead = true;
  };
  await panel.show({ key: route, load: () => control(route), render, after });
}

export async function openRecord({ type, id }) {
  notify("");
  pushParameters({ record: type, id });
  await showRecord();
  byId("record-title")?.focus({ preventScroll: true });
  bringIntoView(byId("record"));
}

function render({ record, parents, children }) {
  const groups = children.map((counted) => childGroup(record, counted));
  byId("record-children").replaceChildren(...(groups.length > 0 ? groups : [h("p", { class: "faint" }, "None.")]));
  return h("div", {},
    h("div", { id: "record-parents" }, parents.map(parentButton)),
    h("h2", { id: "record-title", tabindex: -1 }, `${record.type} ${record.id} `, h("span", { class: "faint" }, record.label)));
}

const parentButton = (parent) => h("button", { type: "button", click: () => openRecord(parent) }, `${parent.type} ${parent.id}`);

// childGroup loads its records when it is expanded.
function childGroup(parent, { type, count, more }) {
  const list = new LivePanel(h("div", {}), ["data"]);
  function showPage(starts) {
    expanded.set(type, starts);
    return list.show(recordsQuestion({ type, parentType: parent.type, parentId: parent.id }, starts, showPage, openRecord));
  }
  function toggle(event) {
    if (event.target.open) return showPage(expanded.get(type) ?? []);
    list.clear();
    return expanded.delete(type);
  }
  return h("details", { class: "part", "data-type": type, toggle, ...(expanded.has(type) && { open: "" }) },
    h("summary", {}, h("b", {}, type), " ", h("span", { class: "faint" }, more ? `more than ${count}` : String(count))), list.element);
}
