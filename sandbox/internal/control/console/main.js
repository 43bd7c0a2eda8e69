import { showAccess } from "./access.js";
import { showCalls } from "./calls.js";
import { control, loadSetting } from "./control.js";
import { showData } from "./data.js";
import { byId, notify, reporting } from "./dom.js";
import { showToken } from "./token.js";
import { showTry } from "./try.js";

// To add a view, add a row here. In index.html, add a section with the same id and a link in the nav.
const views = new Map([
  ["try", showTry],
  ["access", showAccess],
  ["calls", showCalls],
  ["data", showData],
  ["token", showToken],
]);

async function showView() {
  const current = views.has(location.hash.slice(1)) ? location.hash.slice(1) : "try";
  for (const name of views.keys()) {
    byId(name).hidden = name !== current;
    document.querySelector(`nav a[href="#${name}"]`).ariaCurrent = name === current ? "page" : null;
  }
  notify("");
  scrollTo(0, 0);
  await loadSetting();
  await views.get(current)();
}

// The skip link focuses the first field of the current view. Its default action would change the view.
byId("skip").onclick = (event) => {
  event.preventDefault();
  document.querySelector("main > section:not([hidden]) :is(select, textarea, input:not([type=checkbox]))").focus();
};
byId("why-close").onclick = () => byId("why").close();
byId("reset").onclick = reporting(async () => {
  if (!confirm("Reset the data, clock, faults and recorded calls to their initial state?")) return;
  await control("reset", {});
  await showView();
  notify("The sandbox was reset.");
});
addEventListener("hashchange", reporting(showView));
reporting(showView)();
