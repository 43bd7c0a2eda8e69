// The server as it is now: whether it answers, what has changed, and the banners that every view shows.

import { Unreachable, control } from "./control.js";
import { byId, h, notify } from "./dom.js";

const timeoutMilliseconds = 10_000;

// status is the last reply of /sandbox/status.
export const status = { revisions: {}, faults: [] };

let lastCheck = Promise.resolve();
let wasConnected = true;

// checkStatus reports whether the server answered. Checks run one at a time, so that an old reply cannot replace a newer one.
export function checkStatus() {
  lastCheck = lastCheck.then(check);
  return lastCheck;
}

async function check() {
  let failure;
  try {
    const reply = await control("status", undefined, timeoutMilliseconds);
    Object.assign(status, { instance: "", rolesError: "" }, reply);
  } catch (error) {
    failure = error;
  }
  if (!failure && !wasConnected) notify("");
  wasConnected = !failure;
  document.body.classList.toggle("disconnected", !wasConnected);
  showBanners(failure ? [failureBanner(failure)] : [rolesBanner(), learnBanner(), faultsBanner()]);
  showInstance();
  return wasConnected;
}

// showBanners leaves equal banners alone, so that a screen reader does not repeat them, and their text can be selected.
function showBanners(banners) {
  const next = h("div", {}, banners);
  if (!next.isEqualNode(byId("banners").firstChild)) byId("banners").replaceChildren(next);
}

function failureBanner(error) {
  const cause = error instanceof Unreachable ? error.message : `The server refuses the console: ${error.message}`;
  return h("div", { id: "connection", class: "banner bad" },
    h("b", {}, cause), " What is shown may be out of date. This page keeps trying.");
}

function rolesBanner() {
  return status.rolesError && h("div", { id: "roles-error", class: "banner bad" },
    h("b", {}, "The role files were not reloaded, so the earlier roles still apply."), h("div", { class: "code" }, status.rolesError));
}

function learnBanner() {
  return status.learn && h("div", { id: "learn-mode", class: "banner" }, h("b", {}, "Learn mode is on."),
    " A service or a signed-in user gets endpoints and fields that no role grants. The grids show only what the roles grant.");
}

function faultsBanner() {
  const active = status.faults.filter(({ times, fired }) => times === undefined || fired < times);
  return active.length > 0 && h("div", { id: "faults", class: "banner" },
    h("b", {}, "Active faults."), " These calls fail or wait on purpose:", h("ul", { class: "code" }, active.map(faultItem)));
}

function faultItem(fault) {
  const calls = [fault.method, fault.path, fault.clientId && `by ${fault.clientId}`];
  const effects = [
    fault.delay && `waits ${fault.delay}`,
    fault.status && `returns ${fault.status}`,
    fault.drop && `drops the connection ${fault.drop} the call runs`,
  ];
  const count = fault.times === undefined ? `fired: ${fault.fired}` : `fired: ${fault.fired} of ${fault.times}`;
  return h("li", {}, `${calls.filter(Boolean).join(" ")} ${effects.filter(Boolean).join(", ")} (${count})`);
}

function showInstance() {
  const label = status.instance ? `instance ${status.instance}` : "";
  if (byId("instance").textContent === label) return;
  byId("instance").textContent = label;
  byId("reset").textContent = label ? "Reset instance" : "Reset sandbox";
  document.title = label ? `cloudapi console: ${label}` : "cloudapi console";
}
