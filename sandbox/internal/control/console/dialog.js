// The dialog that explains a cell or a call.

import { byId, h } from "./dom.js";

// openDialog returns the empty element for the dialog's content.
export function openDialog(title) {
  const content = h("div", {});
  byId("why-title").textContent = title;
  byId("why-body").replaceChildren(content);
  if (!byId("why").open) byId("why").showModal();
  byId("why").scrollTop = 0;
  return content;
}

export function closeDialog() {
  byId("why").close();
}

byId("why-close").onclick = closeDialog;
