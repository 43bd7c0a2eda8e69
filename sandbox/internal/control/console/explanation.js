// Shows an explanation: the pipeline's stages, with a highlight on the stage that refused the call.

import { block, h } from "./dom.js";
import { callBadge, failedParts, icons, partBadge } from "./marks.js";
import { setting } from "./setting.js";

const stageNames = {
  fault: "Injected fault", hub: "Hub", authenticate: "Authenticate", route: "Route", endpoint: "Endpoint access",
  session: "Session", resource: "Resource access", fieldsIn: "Fields in", rules: "Domain rules", fieldsOut: "Fields out",
};

const withoutDetails = { skipped: "Not reached.", notChecked: "Not checked." };
const remarks = { refused: "refused here", relaxed: "relaxed here", notChecked: "not checked" };

function step({ stage, outcome, needsApproval, details = [] }) {
  const look = needsApproval ? "relaxed" : outcome;
  const remark = needsApproval ? "needs approval" : remarks[outcome];
  return h("li", { class: look, "data-stage": stage },
    h("span", { class: "mark", role: "img", "aria-label": remark ?? outcome }, icons[look]),
    h("div", {}, h("b", {}, stageNames[stage]), remark && h("small", {}, remark)),
    h("div", {}, details.length > 0
      ? details.map((detail) => h("p", {}, detail))
      : h("p", { class: "faint" }, withoutDetails[outcome] ?? "Nothing to check.")));
}

// ownSteps returns a call's steps. Its parts run during its rules stage, but a part's refusal is marked only at that part's own stage.
function ownSteps(why) {
  const [failed] = failedParts(why);
  const refusedAt = failed?.steps?.find(({ outcome }) => outcome === "refused")?.stage;
  if (!refusedAt) return why.steps;
  const details = [`Not completed, because ${failed.place} was refused at ${stageNames[refusedAt]}. Nothing was stored. See Parts.`];
  const isEndedByPart = (own) => own.stage === "rules" && own.outcome === "refused";
  return why.steps.map((own) => (isEndedByPart(own) ? { stage: "rules", outcome: "skipped", details } : own));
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

export function explanation(why, verdict = callBadge(why)) {
  return h("div", {},
    verdict,
    h("ol", { class: "steps" }, ownSteps(why).map(step)),
    why.byPart && [h("h3", {}, "Parts"), ...why.byPart.map(part)],
    (why.lenient ?? []).map((name) => h("p", { class: "hint lenient" }, h("b", {}, `Lenient, ${name}: `), setting.leniencies[name])),
    (why.hints ?? []).filter((hint) => !why.warnings?.includes(hint)).map((hint) => h("p", { class: "hint" }, h("b", {}, "Hint: "), hint)),
    why.grant && [h("h3", {}, "These lines in a role file would grant it"),
      h("p", { class: "faint" }, "If the file already has one of these keys, add the lines under the existing key."), block(why.grant)]);
}

export function logLine(call) {
  const keys = ["sub", "clientId", "user", "sessionUser", "method", "path", "pathTemplate", "status", "reason",
    "elapsedTimeMs", "correlationId", "parts", "ignored", "learn", "asyncRequestId", "dropped", "error", "injected"];
  const quoted = (value) => (typeof value === "string" && /^[!#-<>-~]+$/.test(value) ? value : JSON.stringify(value));
  return ["request", ...keys.filter((key) => key in call).map((key) => `${key}=${quoted(call[key])}`)].join(" ");
}
