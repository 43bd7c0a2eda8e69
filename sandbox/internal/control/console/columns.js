// The choice of callers that the grids show as columns.

import { byId, h } from "./dom.js";
import { keyOf, nameOf, setting } from "./setting.js";

function readKeys(columns) {
  try {
    return new Set(JSON.parse(columns));
  } catch {
    return null;
  }
}

// columns is a JSON array of keys. It is undefined while every caller is selected, including roles that are loaded later.
// onChange gets the new value.
export function showColumnChoice(columns, onChange) {
  let chosen = readKeys(columns);
  const boxes = setting.personas.map((persona) => h("input", { type: "checkbox", value: keyOf(persona), change: readBoxes }));
  const roles = setting.personas.filter((persona) => persona.role);

  function showChosen() {
    for (const box of boxes) box.checked = chosen?.has(box.value) ?? true;
    byId("columns-count").textContent = `${boxes.filter((box) => box.checked).length} of ${boxes.length} callers`;
  }
  function choose(keys) {
    chosen = keys && new Set(keys);
    showChosen();
    return onChange(keys ? JSON.stringify(keys) : undefined);
  }
  function readBoxes() {
    return choose(boxes.filter((box) => box.checked).map((box) => box.value));
  }
  const preset = (label, keys) => h("button", { type: "button", click: () => choose(keys) }, label);
  const labelled = (persona, i) => h("label", { class: "check", title: persona.description },
    boxes[i], nameOf(persona), persona.role && h("small", {}, "role"));

  byId("column-choice").replaceChildren(
    h("div", { class: "row" }, preset("All", null), roles.length > 0 && preset("Your roles", roles.map(keyOf)), preset("None", [])),
    h("div", { class: "choices" }, setting.personas.map(labelled)));
  showChosen();
}
