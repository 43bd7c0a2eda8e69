// The "Data" view: the types with their counts, and pages of their records. record.js shows the record that is open.

import { control, controlResponse } from "./control.js";
import { bringIntoView, byId, h, notify, reporting } from "./dom.js";
import { recordsQuestion } from "./pages.js";
import { LivePanel } from "./panel.js";
import { openRecord, showRecord } from "./record.js";
import { parameters, pushParameters } from "./route.js";

const typesPanel = new LivePanel(byId("type-list"), ["data"]);
const recordsPanel = new LivePanel(byId("records"), ["data"]);

const chosenType = () => parameters().type ?? "Claim";

byId("download").onclick = reporting(download);
byId("type-filter").oninput = byId("empty-types").onchange = () => typesPanel.redraw();
byId("find-record").onsubmit = reporting((event) => {
  event.preventDefault();
  return openRecord({ type: chosenType(), id: byId("record-id").value.trim() });
});

export function showData() {
  typesPanel.show({ key: "types", load: () => control("types"), render: typeList });
  listRecords();
  showRecord();
}

function typeList({ types }) {
  const text = byId("type-filter").value.trim().toLowerCase();
  const shown = types.filter(({ type, count }) => type.toLowerCase().includes(text) && (count > 0 || byId("empty-types").checked));
  return h("div", {},
    h("div", { id: "types", class: "picks" }, shown.map(typeButton)),
    h("p", { id: "types-count", class: "faint" }, `${shown.length} of ${types.length} types`));
}

function typeButton({ type, count }) {
  const click = async () => {
    pushParameters({ type, pages: "" });
    typesPanel.redraw();
    await listRecords();
    bringIntoView(byId("records-card"));
  };
  return h("button", { type: "button", "aria-pressed": type === chosenType(), "data-type": type, "data-key": type, click },
    h("span", {}, type), h("span", { class: "faint" }, count.toLocaleString("en-US")));
}

function listRecords() {
  const starts = parameters().pages?.split("-") ?? [];
  byId("records-title").textContent = chosenType();
  return recordsPanel.show(recordsQuestion({ type: chosenType() }, starts, showPage, openRecord));
}

function showPage(starts) {
  pushParameters({ pages: starts.join("-") });
  return listRecords();
}

// download fetches the export, because a link could not send the control token.
async function download() {
  notify("");
  byId("download").disabled = true;
  try {
    const response = await controlResponse("data");
    const file = await response.blob().catch(() => {
      throw new Error("The export was cut off, so nothing was saved. Try again.");
    });
    const url = URL.createObjectURL(file);
    h("a", { href: url, download: "data.json" }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000); // the browser reads it after click returns
  } finally {
    byId("download").disabled = false;
  }
}
