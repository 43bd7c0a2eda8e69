// A list of records with Previous and Next buttons.

import { control } from "./control.js";
import { h } from "./dom.js";

// pageSize must match browse.go.
const pageSize = 25;

// recordsQuestion returns a panel's question for one page. query is for /sandbox/records. starts has the position of each page after
// the first, up to the one to show. onPage gets the starts of another page.
export function recordsQuestion(query, starts, onPage, onOpen) {
  const route = `records?${new URLSearchParams({ ...query, from: starts.at(-1) ?? 0 })}`;
  const recordButton = (record) => h("button", { type: "button", click: () => onOpen(record) },
    h("span", { class: "code" }, record.id), record.label && h("span", { class: "faint" }, record.label));
  const pageButton = (label, target) =>
    h("button", { type: "button", click: () => onPage(target), ...(!target && { disabled: "" }) }, label);

  function render({ records, next }) {
    const before = starts.length * pageSize;
    return h("div", {},
      h("div", { class: "picks" }, records.length > 0 ? records.map(recordButton) : h("p", { class: "faint" }, "No records.")),
      (starts.length > 0 || next) && h("div", { class: "pager" },
        pageButton("Previous", starts.length > 0 && starts.slice(0, -1)),
        h("span", { class: "faint", role: "status" }, records.length > 0 && `${before + 1} to ${before + records.length}`),
        pageButton("Next", next && [...starts, next])));
  }
  return { key: route, load: () => control(route), render };
}
