// Try a call: sends a real request, and shows everything about it.

import { callerOf, control, nameOf, root, served, setting } from "./control.js";
import { block, byId, card, h, notify, reporting } from "./dom.js";
import { explanation, logLine } from "./explanation.js";
import { scenarios } from "./scenarios.js";

let personas = [];
let latestSend = 0;

const indexOf = (name) => personas.findIndex((persona) => nameOf(persona) === name);
const takesBody = () => ["POST", "PATCH"].includes(byId("method").value);
const showBody = () => { byId("body-label").hidden = !takesBody(); };

const option = (persona) => h("option", { value: personas.indexOf(persona) }, `${nameOf(persona)} (${persona.description})`);

export async function showTry() {
  if (personas.length > 0) return;
  personas = [...setting.personas];
  byId("path").value = served(byId("path").value);
  byId("persona").replaceChildren(...personas.map(option));
  byId("context").replaceChildren(h("option", { value: -1 }, "none"), ...personas.filter((persona) => persona.userContext).map(option));

  const groups = Object.entries(scenarios).flatMap(([group, all]) => {
    const offered = all.filter(isOffered);
    return offered.length > 0 ? [h("h3", {}, group), ...offered.map(scenarioButton)] : [];
  });
  byId("scenarios").replaceChildren(...groups);
  byId("method").onchange = showBody;
  byId("request").onsubmit = reporting((event) => {
    event.preventDefault();
    return send(null);
  });
}

function isOffered({ caller, context, app = setting.app }) {
  return indexOf(caller) >= 0 && (!context || indexOf(context) >= 0) && app === setting.app;
}

// offer adds a caller that has a token of its own, in place of the last one, and returns its index.
function offer(caller) {
  const index = setting.personas.length;
  personas[index] = caller;
  byId("persona").options[index] = option(caller);
  return index;
}

function scenarioButton({ title, caller, context, flow, call, body = "" }) {
  const click = async (event) => {
    const button = event.currentTarget;
    byId("persona").value = flow ? offer(await flow()) : indexOf(caller);
    byId("context").value = indexOf(context);
    [byId("method").value, byId("path").value] = call.split(" ");
    byId("path").value = served(byId("path").value);
    byId("body").value = body;
    showBody();
    return send(button);
  };
  return h("button", { type: "button", "aria-pressed": false, click }, title);
}

async function send(scenario) {
  const thisSend = ++latestSend;
  notify("");
  for (const button of byId("scenarios").querySelectorAll("button")) button.setAttribute("aria-pressed", button === scenario);

  // Joined as text, so that a path such as //elsewhere cannot take the token to another host.
  const url = new URL(root + byId("path").value);
  const persona = personas[byId("persona").value];
  const context = personas[byId("context").value];
  const request = { method: byId("method").value, headers: {}, body: (takesBody() && byId("body").value) || undefined };
  const isMinted = persona.client || persona.user;
  const token = isMinted ? (await control("tokens", callerOf(persona))).access_token : persona.token;
  if (token) request.headers.Authorization = `Bearer ${token}`;
  if (context) request.headers["GW-User-Context"] = context.userContext;
  if (request.body) request.headers["Content-Type"] = "application/json";

  const response = await fetch(url, { ...request, cache: "no-store" });
  const text = await response.text();
  const correlationId = response.headers.get("X-Correlation-ID");
  if (!correlationId) throw new Error("That path belongs to neither the API nor the hub.");
  const { calls } = await control(`calls?correlationId=${encodeURIComponent(correlationId)}`);
  if (thisSend !== latestSend) return;
  if (calls.length === 0) throw new Error("The sandbox was reset before the call could be explained. Send it again.");

  byId("result").replaceChildren(h("div", { class: "pair" },
    h("div", {}, card("Pipeline", explanation(calls[0])), card("Log line", block(logLine(calls[0]))), card("As curl", block(asCurl(url, request)))),
    h("div", {},
      responseCard(response, text, calls[0].hiddenFields),
      tokenCard("GW-Access-Token, in the answer", response.headers.get("GW-Access-Token")),
      persona.origin && card("How the caller got its token", h("ol", {}, persona.origin.map((step) => h("li", {}, step)))),
      tokenCard("Token", token),
      tokenCard("ID token, which is not for the API", persona.idToken),
      context && card("GW-User-Context", block(decoded(context.userContext))))));
}

const tokenCard = (title, token) => token && card(title, block(decoded(token.split(".")[1])));

function responseCard(response, text, hiddenFields = []) {
  const hidden = hiddenFields.length > 0 &&
    h("div", { id: "hidden-fields" }, h("h3", {}, "Hidden by roles"), h("ul", { class: "code" }, hiddenFields.map((name) => h("li", {}, name))));
  return card(`Response: ${response.status} ${response.statusText}`,
    h("div", { id: "response", class: hidden ? "beside" : "" }, block(text ? pretty(text) : "(no body)"), hidden));
}

const pretty = (json) => JSON.stringify(JSON.parse(json), null, 2);

function decoded(base64) {
  const bytes = Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (character) => character.charCodeAt(0));
  return pretty(new TextDecoder().decode(bytes));
}

const shellWord = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

function asCurl(url, { method, headers, body }) {
  return [
    `curl --globoff -X ${method} ${shellWord(url.href)}`,
    ...Object.entries(headers).map(([name, value]) => `-H ${shellWord(`${name}: ${value}`)}`),
    ...(body ? [`--data-raw ${shellWord(body)}`] : []),
  ].join(" \\\n  ");
}
