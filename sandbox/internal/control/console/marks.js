// The badges that sum up an outcome. Green is only for a call that has nothing more to tell.

import { h } from "./dom.js";

export const icons = { passed: "✓", refused: "✕", relaxed: "!", skipped: "–", notChecked: "?" };

const mark = (kind, ...words) => h("span", { class: `badge ${kind}` }, words.filter(Boolean).join(" "));

export const failedParts = (why) => (why.byPart ?? []).filter((part) => part.reason);

// hasStep looks in the call and in its parts.
export const hasStep = (why, test) => (why.steps ?? []).some(test) || (why.byPart ?? []).some((part) => hasStep(part, test));

export const isRelaxed = (why) => hasStep(why, (step) => step.outcome === "relaxed");
export const needsApproval = (why) => hasStep(why, (step) => step.needsApproval);

export function badge(why) {
  if (why.reason || why.status >= 400) return mark("refused", icons.refused, why.status, why.reason);
  const status = why.status ?? "allowed";
  if (isRelaxed(why)) return mark("undecided", icons.relaxed, status, "only in learn mode");
  if (needsApproval(why)) return mark("undecided", icons.relaxed, status, "needs approval");
  return mark("passed", icons.passed, status);
}

export function callBadge(call) {
  const failed = failedParts(call).length;
  if (call.dropped === "before") return mark("refused", icons.refused, "dropped before it ran");
  if (call.dropped) return mark("refused", icons.refused, "dropped after", call.status, call.reason);
  if (failed > 0 && call.status < 400) {
    return mark("undecided", icons.relaxed, `${call.status},`, failed === 1 ? "1 part failed" : `${failed} parts failed`);
  }
  return badge(call);
}

export function partBadge(part) {
  if (part.skipped) return mark("faint", "not checked");
  if (part.cannotTell) return mark("undecided", "cannot tell");
  if (part.rolledBack) return mark("undecided", "rolled back");
  return badge(part);
}

// tokenBadge is the answer for a token that was not verified.
export function tokenBadge(why) {
  if (why.cannotTell) return mark("undecided", "cannot tell");
  if (!why.allowed) {
    const refusal = why.status >= 400 ? why : (failedParts(why)[0] ?? why);
    return mark("refused", "no:", refusal.status, refusal.reason);
  }
  if (why.warnings) return mark("undecided", "yes, as far as roles decide, but see the warning");
  return mark("passed", "yes, as far as roles decide");
}
