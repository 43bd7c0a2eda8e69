import { showAccess } from "./access.js";
import { showCalls } from "./calls.js";
import { Unreachable, control } from "./control.js";
import { showData } from "./data.js";
import { closeDialog } from "./dialog.js";
import { byId, notify, reporting } from "./dom.js";
import { expirePanels, refreshPanels } from "./panel.js";
import { viewInURL } from "./route.js";
import { loadSetting } from "./setting.js";
import { checkStatus, status } from "./status.js";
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

const pollMilliseconds = 1000;

const currentView = () => (views.has(viewInURL()) ? viewInURL() : "try");
const linkTo = (view) => document.querySelector(`nav a[href="#${view}"]`);

// lastFragments has the state in which the user left each view.
const lastFragments = new Map();
let settingRevision;
let isViewDrawn = false;

// update brings the page up to date with the server. If the server does not answer, a later update does the work.
async function update() {
  if (!(await checkStatus())) return;
  const revision = `${status.run} ${status.revisions.roles}`;
  if (revision !== settingRevision) {
    try {
      await loadSetting();
    } catch (error) {
      if (error instanceof Unreachable) return;
      throw error;
    }
    settingRevision = revision;
    isViewDrawn = false;
  }
  if (!isViewDrawn) {
    isViewDrawn = true;
    views.get(currentView())();
  }
  refreshPanels();
}

async function poll() {
  if (!document.hidden) await reporting(update)();
  setTimeout(poll, pollMilliseconds);
}

function showView() {
  const current = currentView();
  if (byId(current).hidden) scrollTo(0, 0);
  for (const name of views.keys()) {
    byId(name).hidden = name !== current;
    linkTo(name).ariaCurrent = name === current ? "page" : null;
  }
  closeDialog();
  notify("");
  expirePanels();
  isViewDrawn = false;
  return update();
}

for (const name of views.keys()) {
  linkTo(name).onclick = reporting((event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return undefined;
    event.preventDefault();
    lastFragments.set(currentView(), location.hash);
    if (name !== currentView()) history.pushState(null, "", lastFragments.get(name) || `#${name}`);
    return showView();
  });
}

// The skip link focuses the first field of the current view. Its default action would change the view.
byId("skip").onclick = (event) => {
  event.preventDefault();
  document.querySelector("main > section:not([hidden]) :is(select, textarea, input:not([type=checkbox]))").focus();
};
byId("reset").onclick = reporting(async () => {
  if (!confirm("Reset the data, clock, faults and recorded calls to their initial state?")) return;
  await control("reset", {});
  await showView();
  notify(status.instance ? "The instance was reset." : "The sandbox was reset.");
});
addEventListener("hashchange", reporting(showView));
document.addEventListener("visibilitychange", reporting(update));
reporting(showView)().then(() => setTimeout(poll, pollMilliseconds));
