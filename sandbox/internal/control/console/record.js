// The open record: its parents, its children, and the response that the chosen caller gets from the API.

import { callerOf, control, keyOf, nameOf, root, setting } from "./control.js";
import { block, bringIntoView, byId, h, notify, parseJSON, replaceOptions, reporting } from "./dom.js";
import { badge, explanation } from "./explanation.js";
import { pagedRecords } from "./pages.js";

// place is the open record, as /sandbox/record describes it.
let place;
let latestOpen = 0;
let latestRead = 0;

const personaAt = (id) => setting.personas.find((persona) => keyOf(persona) === byId(id).value);
const option = (persona) => h("option", { value: keyOf(persona) }, `${nameOf(persona)} (${persona.description})`);

// showRecord offers the current callers, and reads the open record again, if there is one.
export async function showRecord() {
  const isFirstShow = byId("view-as").options.length === 0;
  replaceOptions(byId("view-as"), setting.personas.map(option));
  const users = setting.personas.filter((persona) => persona.userContext);
  replaceOptions(byId("view-context"), [h("option", { value: "" }, "none"), ...users.map(option)]);
  const unrestricted = setting.personas.find((persona) => persona.unrestricted);
  if (isFirstShow && unrestricted) byId("view-as").value = keyOf(unrestricted);
  for (const id of ["view-as", "view-context", "view-path"]) byId(id).onchange = reporting(read);
  if (place) await load(place.record).catch(close); // a reset or a DELETE may have removed it
}

function close(error) {
  place = undefined;
  byId("record").hidden = true;
  byId("no-record").hidden = false;
  notify(error.message);
}

export async function openRecord(record) {
  notify("");
  await load(record);
  byId("record-title").focus({ preventScroll: true });
  bringIntoView(byId("record"));
}

async function load({ type, id }) {
  const thisOpen = ++latestOpen;
  const found = await control(`record?${new URLSearchParams({ type, id })}`);
  if (thisOpen !== latestOpen) return;
  place = found;
  byId("record").hidden = false;
  byId("no-record").hidden = true;
  byId("record-title").replaceChildren(`${type} ${id} `, h("span", { class: "faint" }, place.record.label));
  byId("record-parents").replaceChildren(...place.parents.map(parentButton));
  byId("record-children").replaceChildren(...place.children.map(childGroup));
  if (place.children.length === 0) byId("record-children").append(h("p", { class: "faint" }, "None."));
  byId("view-path").replaceChildren(...[...place.paths, ...place.lists].map((path) => h("option", { value: path }, path)));
  byId("view-form").hidden = byId("view-path").options.length === 0;
  await read();
}

const parentButton = (parent) => h("button", { type: "button", click: () => openRecord(parent) }, `${parent.type} ${parent.id}`);

// childGroup loads its records when it is expanded.
function childGroup({ type, count, more }) {
  const children = pagedRecords({ type, parentType: place.record.type, parentId: place.record.id }, openRecord);
  const toggle = (event) => event.target.open && children.load();
  return h("details", { class: "part", "data-type": type, toggle },
    h("summary", {}, h("b", {}, type), " ", h("span", { class: "faint" }, more ? `more than ${count}` : String(count))), children.element);
}

async function read() {
  const thisRead = ++latestRead;
  byId("view-result").replaceChildren(); // one caller's response must never be shown under another's name
  if (byId("view-form").hidden) {
    byId("view-result").append(hint("This record has no GET path of its own. To see its values, use Download all data."));
    return;
  }
  const content = await get(byId("view-path").value).then(describe).catch((error) => hint(error.message));
  if (thisRead === latestRead) byId("view-result").replaceChildren(content);
}

const hint = (text) => h("p", { class: "hint" }, text);

async function get(path) {
  const persona = personaAt("view-as");
  const context = personaAt("view-context");
  const headers = {};
  if (context) headers["GW-User-Context"] = context.userContext;
  if (persona.role || persona.client || persona.user) {
    headers.Authorization = `Bearer ${(await control("tokens", callerOf(persona))).access_token}`;
  }
  const response = await fetch(root + path, { headers, cache: "no-store" });
  const text = await response.text();
  const { calls } = await control(`calls?${new URLSearchParams({ correlationId: response.headers.get("X-Correlation-ID") })}`);
  return { response, text, call: calls[0] };
}

function describe({ response, text, call }) {
  const verdict = badge({ status: response.status, reason: response.ok ? "" : (call?.reason ?? "refused") });
  const hiddenFields = call?.hiddenFields ?? [];
  return h("div", {},
    h("p", {}, verdict),
    place.lists.length > 0 && hint("No endpoint returns this record by itself. This is the first page of a list that it belongs to."),
    block(text ? JSON.stringify(parseJSON(text), null, 2) : "(no body)"),
    hiddenFields.length > 0 && [h("h3", {}, "Hidden by roles"), h("p", { class: "code" }, hiddenFields.join(", "))],
    call && h("details", { class: "part", ...(!response.ok && { open: "" }) }, h("summary", {}, "Pipeline"), explanation(call, "")));
}
