// Shows an explanation: the pipeline's stages, with a highlight on the stage that refused the call.

import { setting } from "./control.js";
import { block, byId, h } from "./dom.js";

const stageNames = {
  fault: "Injected fault", hub: "Hub", authenticate: "Authenticate", route: "Route", endpoint: "Endpoint access",
  session: "Session", resource: "Resource access", fieldsIn: "Fields in", rules: "Domain rules", fieldsOut: "Fields out",
};
const icons = { passed: "✓", refused: "✕", relaxed: "!", skipped: "–", notChecked: "?" };

export function badge({ status, reason }) {
  const outcome = reason ? "refused" : "passed";
  return h("span", { class: `badge ${outcome}` }, [icons[outcome], status ?? "allowed", reason].filter(Boolean).join(" "));
}

const withoutDetails = { skipped: "Not reached.", notChecked: "Not checked." };

function step({ stage, outcome, details = [] }) {
  const noteworthy = outcome === "refused" || outcome === "relaxed";
  return h("li", { class: outcome, "data-stage": stage },
    h("span", { class: "mark", role: "img", "aria-label": outcome === "notChecked" ? "not checked" : outcome }, icons[outcome]),
    h("div", {}, h("b", {}, stageNames[stage]), noteworthy && h("small", {}, `${outcome} here`),
      outcome === "notChecked" && h("small", {}, "not checked")),
    h("div", {}, details.length > 0
      ? details.map((detail) => h("p", {}, detail))
      : h("p", { class: "faint" }, withoutDetails[outcome] ?? "Nothing to check.")));
}

function partBadge(why) {
  if (why.skipped) return h("span", { class: "badge faint" }, "not checked");
  if (why.cannotTell) return h("span", { class: "badge undecided" }, "cannot tell");
  return badge(why);
}

// part shows the steps of one part of a composite or inclusion request. They are collapsed unless the part failed.
function part(why) {
  const summary = h("summary", {},
    h("b", {}, why.place), h("code", {}, `${why.method} ${why.uri}`),
    partBadge(why));
  const steps = why.skipped
    ? h("p", { class: "faint" }, "The call ended before this part.")
    : h("ol", { class: "steps" }, (why.steps ?? []).map(step));
  return h("details", { class: "part", "data-place": why.place, ...((why.reason || why.cannotTell) && { open: "" }) }, summary, steps);
}

export function explanation(why, verdict = badge(why)) {
  return h("div", {},
    verdict,
    h("ol", { class: "steps" }, why.steps.map(step)),
    why.byPart && [h("h3", {}, "Parts"), ...why.byPart.map(part)],
    (why.lenient ?? []).map((name) => h("p", { class: "hint lenient" }, h("b", {}, `Lenient, ${name}: `), setting.leniencies[name])),
    (why.hints ?? []).filter((hint) => !why.warnings?.includes(hint)).map((hint) => h("p", { class: "hint" }, h("b", {}, "Hint: "), hint)),
    why.grant && [h("h3", {}, "These lines in a role file would grant it"),
      h("p", { class: "faint" }, "If the file already has one of these keys, add the lines under the existing key."), block(why.grant)]);
}

export function logLine(call) {
  const keys = ["sub", "clientId", "user", "sessionUser", "method", "path", "pathTemplate", "status", "reason",
    "elapsedTimeMs", "correlationId", "parts", "ignored", "learn", "error", "injected"];
  const quoted = (value) => (/^[!#-<>-~]+$/.test(value) ? value : JSON.stringify(value));
  return ["request", ...keys.filter((key) => key in call).map((key) => `${key}=${quoted(call[key])}`)].join(" ");
}

export function openExplanation(title, ...content) {
  byId("why-title").textContent = title;
  byId("why-body").replaceChildren(...content);
  if (!byId("why").open) byId("why").showModal();
}
