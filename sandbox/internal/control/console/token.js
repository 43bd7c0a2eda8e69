// The "Your token" view: explains a call for a tenant's token, which is not verified.
// The token is read from its field and sent to the explain route. It is never copied anywhere else.

import { control } from "./control.js";
import { bringIntoView, byId, card, h, reporting } from "./dom.js";
import { explanation } from "./explanation.js";
import { parseJSON } from "./json.js";
import { tokenBadge } from "./marks.js";
import { LivePanel } from "./panel.js";

const panel = new LivePanel(byId("token-result"), ["roles"]);
panel.clear(); // there is no question yet
const form = byId("token-form");

// The server's messages name the flags of can-i. Here, the form's fields do the same jobs.
const fieldsForFlags = [
  [/Pass each role with --user-role NAME \(userRoles in JSON\)/g, "Enter them under “Roles of an internal user”"],
  [/Pass --app to choose/g, "Under “Application”, choose"],
  [/Pass --app (pc|cc|bc)/g, "Choose $1 under “Application”"],
  [/Pass your tenant's roles with --roles DIR/g, "Start the server with --roles DIR"],
];

const takesBody = () => ["POST", "PATCH", "PUT"].includes(byId("token-method").value);

form.onsubmit = reporting(async (event) => {
  event.preventDefault();
  await panel.show({ load, render });
  bringIntoView(byId("token-result"));
});
form.oninput = () => {
  showToken();
  panel.clear();
};
form.onreset = () => {
  byId("token-body-label").hidden = true;
  panel.clear();
};

// Otherwise the browser's Back button could show the token again.
addEventListener("pagehide", () => form.reset());

export function showToken() {
  byId("token-body-label").hidden = !takesBody();
}

function parsedBody() {
  const text = byId("token-body").value.trim();
  if (!takesBody() || text === "") return undefined;
  try {
    return parseJSON(text);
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
    app: byId("token-app").value || undefined,
    body: parsedBody(),
    userRoles: userRoles.length > 0 ? userRoles : undefined,
    headers: userContext ? { "GW-User-Context": userContext } : undefined,
  };
}

const inFormTerms = (text) => fieldsForFlags.reduce((changed, [flag, field]) => changed.replace(flag, field), text);

async function load() {
  const why = await control("explain", question());
  if (!why.unverified) throw new Error("The server did not treat the token as unverified, so its answer is not shown.");
  return JSON.parse(JSON.stringify(why), (_, value) => (typeof value === "string" ? inFormTerms(value) : value));
}

function render(why) {
  const verdict = h("div", { id: "token-verdict" }, tokenBadge(why),
    (why.warnings ?? []).map((warning) => h("p", { class: "hint" }, h("b", {}, "Warning: "), warning)),
    h("p", { class: "faint" }, "The token was not verified: its signature, issuer, audience and times were not checked."),
    why.message && h("p", {}, why.message));
  return card("Answer", explanation(why, verdict));
}
