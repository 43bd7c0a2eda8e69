// The "Who can do what" view: its filters. grids.js shows the grids of claims, fields and endpoints.

import { showColumnChoice } from "./columns.js";
import { control } from "./control.js";
import { afterTyping, byId, h } from "./dom.js";
import { grids } from "./grids.js";
import { LivePanel } from "./panel.js";
import { parameters, replaceParameters } from "./route.js";

const panel = new LivePanel(byId("grids"), ["roles", "data"]);

for (const name of ["api", "type"]) byId(`access-${name}`).onchange = (event) => changeFilter({ [name]: event.target.value });
byId("access-text").oninput = (event) => changeFilter({ text: event.target.value });

export function showAccess() {
  byId("access-text").value = parameters().text ?? "";
  showColumnChoice(parameters().columns, (columns) => changeFilter({ columns }));
  loadGrids();
}

function changeFilter(change) {
  replaceParameters(change);
  loadGrids();
}

function loadGrids() {
  const { api = "", type = "", text = "", columns } = parameters();
  const query = new URLSearchParams({ api, type, text, ...(columns && { columns }) });
  const load = async (signal) => {
    await afterTyping(byId("access-text"), signal);
    return control(`access?${query}`);
  };
  const render = (reply) => {
    offer(byId("access-api"), reply.apis, api);
    offer(byId("access-type"), reply.types, type);
    return grids(reply, type);
  };
  panel.show({ key: String(query), load, render });
}

// offer includes the chosen value even if the server no longer has it, because the grid is still filtered by it.
function offer(select, choices, chosen) {
  const values = [...new Set([...choices, chosen])].filter(Boolean);
  select.replaceChildren(select.options[0], ...values.map((value) => h("option", { value }, value)));
  select.value = chosen;
}
