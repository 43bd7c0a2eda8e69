// A list of records with Previous and Next buttons.

import { control } from "./control.js";
import { h } from "./dom.js";

// pagedRecords returns an empty element, and a function that loads the first page into it. query is for /sandbox/records.
export function pagedRecords(query, onOpen) {
  const list = h("div", { class: "picks" });
  const range = h("span", { class: "faint", role: "status" });
  const previous = h("button", { type: "button", click: () => load(visited.slice(0, -1)) }, "Previous");
  const next = h("button", { type: "button", click: () => load([...visited, following]) }, "Next");
  const pager = h("div", { class: "pager", hidden: "" }, previous, range, next);
  // visited has the pages up to the one that is shown: where each starts, and how many records are before it.
  let visited = [];
  let following;

  const recordButton = (record) => h("button", { type: "button", click: () => onOpen(record) },
    h("span", { class: "code" }, record.id), record.label && h("span", { class: "faint" }, record.label));

  async function load(pages = [{ from: 0, before: 0 }]) {
    const { from, before } = pages.at(-1);
    const page = await control(`records?${new URLSearchParams({ ...query, from })}`);
    const last = before + page.records.length;
    visited = pages;
    following = { from: page.next, before: last };
    list.replaceChildren(...page.records.map(recordButton));
    if (page.records.length === 0) list.append(h("p", { class: "faint" }, "No records."));
    list.scrollTop = 0;
    range.textContent = page.records.length > 0 ? `${before + 1} to ${last}` : "";
    previous.disabled = pages.length === 1;
    next.disabled = !page.next;
    pager.hidden = previous.disabled && next.disabled;
  }
  return { element: h("div", {}, list, pager), load };
}
