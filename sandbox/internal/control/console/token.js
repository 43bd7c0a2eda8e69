// The "Your token" view: explains a call for a tenant's token, which is not verified.
// The token is read from its field and sent to the explain route. It is never copied anywhere else.

import { control } from "./control.js";
import { bringIntoView, byId, card, h, reporting } from "./dom.js";
import { explanation } from "./explanation.js";

let latestQuestion = 0;

const takesBody = () => ["POST", "PATCH", "PUT"].includes(byId("token-method").value);

export function showToken() {
  const form = byId("token-form");
  form.onsubmit = reporting((event) => {
    event.preventDefault();
    return explain();
  });
  form.oninput = () => {
    byId("token-body-label").hidden = !takesBody();
    discardAnswer();
  };
  form.onreset = () => {
    byId("token-body-label").hidden = true;
    discardAnswer();
  };
}

// Otherwise the browser's Back button could show the token again.
addEventListener("pagehide", () => byId("token-form").reset());

// discardAnswer clears the result, so that it is never shown next to different input.
function discardAnswer() {
  latestQuestion++;
  byId("token-result").replaceChildren();
}

function parsedBody() {
  const text = byId("token-body").value.trim();
  if (!takesBody() || text === "") return undefined;
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`The body is not valid JSON: ${error.message}`);
  }
}

function question() {
  const userRoles = byId("token-user-roles").value.split(",").map((name) => name.trim()).filter(Boolean);
  const userContext = byId("token-context").value.trim();
  return {
    unverified: true,
    token: byId("token-text").value,
    method: byId("token-method").value,
    path: byId("token-path").value.trim(),
    body: parsedBody(),
    userRoles: userRoles.length > 0 ? userRoles : undefined,
    headers: userContext ? { "GW-User-Context": userContext } : undefined,
  };
}

function verdictBadge({ allowed, cannotTell }) {
  if (cannotTell) return h("span", { class: "badge undecided" }, "cannot tell");
  return allowed ? h("span", { class: "badge passed" }, "yes, as far as roles decide") : h("span", { class: "badge refused" }, "no");
}

async function answer() {
  const why = await control("explain", question());
  if (!why.unverified) throw new Error("The server did not treat the token as unverified, so its answer is not shown.");
  const verdict = h("div", { id: "token-verdict" }, verdictBadge(why),
    (why.warnings ?? []).map((warning) => h("p", { class: "hint" }, h("b", {}, "Warning: "), warning)),
    h("p", { class: "faint" }, "The token was not verified: its signature, issuer, audience and times were not checked."),
    why.message && h("p", {}, why.message));
  return explanation(why, verdict);
}

async function explain() {
  discardAnswer();
  const thisQuestion = latestQuestion;
  const content = await answer().catch((error) => h("p", { class: "hint", role: "alert" }, error.message));
  if (thisQuestion !== latestQuestion) return;
  byId("token-result").replaceChildren(card("Answer", content));
  bringIntoView(byId("token-result"));
}
