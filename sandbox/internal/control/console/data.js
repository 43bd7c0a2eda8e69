// The "Data" view: the types with their counts, and pages of their records. record.js shows the record that is open.

import { control, controlResponse } from "./control.js";
import { bringIntoView, byId, h, notify, reporting } from "./dom.js";
import { pagedRecords } from "./pages.js";
import { openRecord, showRecord } from "./record.js";

let types = [];
let chosenType;

export async function showData() {
  byId("download").onclick = reporting(download);
  byId("type-filter").oninput = byId("empty-types").onchange = showTypes;
  byId("find-record").onsubmit = reporting((event) => {
    event.preventDefault();
    return openRecord({ type: chosenType, id: byId("record-id").value.trim() });
  });
  ({ types } = await control("types"));
  const first = types.find(({ type }) => type === (chosenType ?? "Claim")) ?? types[0];
  chosenType = first.type;
  showTypes();
  await Promise.all([listRecords(), showRecord()]);
}

function showTypes() {
  const text = byId("type-filter").value.trim().toLowerCase();
  const shown = types.filter(({ type, count }) => type.toLowerCase().includes(text) && (count > 0 || byId("empty-types").checked));
  byId("types").replaceChildren(...shown.map(typeButton));
  byId("types-count").textContent = `${shown.length} of ${types.length} types`;
}

function typeButton({ type, count }) {
  const click = async () => {
    chosenType = type;
    for (const button of byId("types").children) button.setAttribute("aria-pressed", button.dataset.type === type);
    await listRecords();
    bringIntoView(byId("records-card"));
  };
  return h("button", { type: "button", "aria-pressed": type === chosenType, "data-type": type, click },
    h("span", {}, type), h("span", { class: "faint" }, count.toLocaleString("en-US")));
}

function listRecords() {
  const { element, load } = pagedRecords({ type: chosenType }, openRecord);
  byId("records-title").textContent = chosenType;
  byId("records").replaceChildren(element);
  return load();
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
