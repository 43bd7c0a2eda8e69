// The "Try a call" view: sends a real request, and shows everything about it.

import { callerOf, control, keyOf, nameOf, root, setting } from "./control.js";
import { block, bringIntoView, byId, card, h, notify, parseJSON, replaceOptions, reporting } from "./dom.js";
import { endpointAt, exampleBody, loadEndpoints } from "./endpoints.js";
import { explanation, logLine } from "./explanation.js";
import { offeredScenarios, personaNamed } from "./scenarios.js";

// flowKey selects flowCaller, the last caller that got a token of its own from a scenario's flow.
const flowKey = "flow";
let flowCaller;
// filled is the body that the console last put into the form, and the operation that it was for.
let filled = { body: "" };
let latestSend = 0;

const takesBody = () => ["POST", "PATCH"].includes(byId("method").value);
const selected = (id) => (byId(id).value === flowKey ? flowCaller : setting.personas.find((persona) => keyOf(persona) === byId(id).value));
const option = (persona, key = keyOf(persona)) => h("option", { value: key }, `${nameOf(persona)} (${persona.description})`);

export async function showTry() {
  const isFirstShow = byId("persona").options.length === 0;
  showCallers();
  if (isFirstShow) byId("path").value = setting.personas[0].startPath ?? byId("path").value;
  byId("method").onchange = byId("path").oninput = offerBody;
  byId("request").onsubmit = reporting((event) => {
    event.preventDefault();
    return send(null);
  });

  const [groups] = await Promise.all([offeredScenarios(), loadEndpoints()]);
  const items = groups.flatMap(({ title, offered }) => [h("h3", {}, title), ...offered.map(scenarioButton)]);
  byId("scenarios").replaceChildren(...items);
  byId("no-scenarios").hidden = items.length > 0;
  offerBody();
}

function showCallers() {
  const callers = setting.personas.map((persona) => option(persona));
  if (flowCaller) callers.push(option(flowCaller, flowKey));
  replaceOptions(byId("persona"), callers);
  const users = setting.personas.filter((persona) => persona.userContext).map((persona) => option(persona));
  replaceOptions(byId("context"), [h("option", { value: "" }, "none"), ...users]);
}

const chosenOperation = () => `${byId("method").value} ${endpointAt(byId("path").value)?.templates[0]}`;

function fillBody(body) {
  filled = { body, operation: chosenOperation() };
  byId("body").value = body;
}

// offerBody fills in the required fields when the operation changes. It never replaces what the user typed.
function offerBody() {
  byId("body-label").hidden = !takesBody();
  const isUntouched = byId("body").value === filled.body || byId("body").value.trim() === "";
  if (isUntouched && chosenOperation() !== filled.operation) fillBody(exampleBody(byId("method").value, byId("path").value));
}

function scenarioButton({ title, caller, context, flow, call, body = "" }) {
  const click = async (event) => {
    const button = event.currentTarget;
    if (flow) {
      flowCaller = await flow();
      showCallers();
    }
    byId("persona").value = flow ? flowKey : keyOf(personaNamed(caller));
    byId("context").value = context ? keyOf(personaNamed(context)) : "";
    [byId("method").value, byId("path").value] = call.split(" ");
    byId("body-label").hidden = !takesBody();
    fillBody(body);
    return send(button);
  };
  return h("button", { type: "button", "aria-pressed": false, click }, title);
}

async function send(scenario) {
  const thisSend = ++latestSend;
  notify("");
  for (const button of byId("scenarios").querySelectorAll("button")) button.setAttribute("aria-pressed", button === scenario);

  // The URL is built by concatenation, so that a path such as //elsewhere cannot send the token to another host.
  const url = new URL(root + byId("path").value);
  const persona = selected("persona");
  const context = selected("context");
  const request = { method: byId("method").value, headers: {}, body: (takesBody() && byId("body").value) || undefined };
  const isMinted = persona.role || persona.client || persona.user;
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
      tokenCard("GW-Access-Token, in the response", response.headers.get("GW-Access-Token")),
      persona.origin && card("How the caller got its token", h("ol", {}, persona.origin.map((step) => h("li", {}, step)))),
      tokenCard("Token", token),
      tokenCard("ID token, which is not for the API", persona.idToken),
      context && card("GW-User-Context", block(decoded(context.userContext))))));
  bringIntoView(byId("result"));
}

const tokenCard = (title, token) => token && card(title, block(decoded(token.split(".")[1])));

function responseCard(response, text, hiddenFields = []) {
  const hidden = hiddenFields.length > 0 &&
    h("div", { id: "hidden-fields" }, h("h3", {}, "Hidden by roles"), h("ul", { class: "code" }, hiddenFields.map((name) => h("li", {}, name))));
  return card(`Response: ${response.status} ${response.statusText}`,
    h("div", { id: "response", class: hidden ? "beside" : "" }, block(text ? pretty(text) : "(no body)"), hidden));
}

const pretty = (json) => JSON.stringify(parseJSON(json), null, 2);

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
