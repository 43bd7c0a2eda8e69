// The choice of callers that the grids show as columns.

import { keyOf, nameOf, setting } from "./control.js";
import { byId, h } from "./dom.js";

// chosen has the keys of the selected columns. It is null while every caller is selected, including roles that are loaded later.
let chosen = null;

export function addColumnsTo(filter) {
  if (chosen) filter.set("columns", JSON.stringify([...chosen]));
}

export function showColumnChoice(onChange) {
  const boxes = setting.personas.map((persona) => h("input", { type: "checkbox", value: keyOf(persona), change: readBoxes }));
  const roles = setting.personas.filter((persona) => persona.role);

  function showChosen() {
    for (const box of boxes) box.checked = chosen?.has(box.value) ?? true;
    byId("columns-count").textContent = `${boxes.filter((box) => box.checked).length} of ${boxes.length} callers`;
  }
  function choose(keys) {
    chosen = keys && new Set(keys);
    showChosen();
    return onChange();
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
