// The "Try a call" view: its form and its scenarios. send.js sends the request, and result.js shows the outcome.

import { openDialog } from "./dialog.js";
import { block, bringIntoView, byId, h, notify, replaceOptions, reporting } from "./dom.js";
import { endpointAt, exampleBody, suggestPaths } from "./endpoints.js";
import { CallPanel, LivePanel, refreshPanels } from "./panel.js";
import { result } from "./result.js";
import { offeredScenarios, personaNamed, scenarioTitled } from "./scenarios.js";
import { send } from "./send.js";
import { callerOption, contextOptions, keyOf, nameOf, personaWithKey, setting, tokenOf } from "./setting.js";

const doubleClickMilliseconds = 1000;

const scenariosPanel = new LivePanel(byId("scenarios"), ["roles", "data"]);
const resultPanel = new CallPanel(byId("result"), ["roles", "data"]);

// flowKey selects flowCaller, the last caller that got a token of its own from a scenario's flow.
const flowKey = "flow";
let flowCaller;
// filled is the body that the console last put into the form, and the operation that it was for.
let filled = { body: "" };
// sent describes the last request: the state of the form, the time, and the title of its scenario.
let sent = {};

const takesBody = () => ["POST", "PATCH"].includes(byId("method").value);
const selected = (id) => (byId(id).value === flowKey ? flowCaller : personaWithKey(byId(id).value));
const bodyToSend = () => (takesBody() && byId("body").value) || undefined;
const formState = () => JSON.stringify([...["persona", "context", "method", "path"].map((id) => byId(id).value), bodyToSend()]);

byId("method").onchange = byId("path").oninput = offerBody;
byId("request").oninput = byId("request").onchange = noteFormChange;
byId("copy-token").onclick = reporting(copyToken);
byId("send").onclick = (event) => {
  if (formState() === sent.form && isRepeat(event)) event.preventDefault();
};
byId("request").onsubmit = reporting((event) => {
  event.preventDefault();
  return selected("persona") && sendForm({});
});

export function showTry() {
  const isFirstShow = byId("persona").options.length === 0;
  showCallers();
  if (isFirstShow) byId("path").value = setting.personas[0].startPath ?? byId("path").value;
  noteFormChange();
  suggestPaths(() => {
    if (!sent.form) offerBody();
  });
  scenariosPanel.show({ key: "scenarios", load: offeredScenarios, render: scenarioList });
}

function showCallers() {
  const callers = setting.personas.map((persona) => callerOption(persona));
  if (flowCaller) callers.push(callerOption(flowCaller, flowKey));
  replaceOptions(byId("persona"), callers);
  replaceOptions(byId("context"), contextOptions());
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

// noteFormChange leaves the result on the page, because the next request often needs an id from it.
function noteFormChange() {
  const isChanged = sent.form !== undefined && formState() !== sent.form;
  resultPanel.setNote("form", isChanged ? "The form has changed. This is the result of the earlier request." : "");
  const pressed = isChanged ? undefined : sent.title;
  for (const button of byId("scenarios").querySelectorAll("button")) button.ariaPressed = String(button.textContent === pressed);
}

// isRepeat reports whether a click would send the last request again by accident.
function isRepeat(event) {
  const isDoubleClick = event.detail > 1 && event.timeStamp - sent.time < doubleClickMilliseconds;
  return resultPanel.isLoading || isDoubleClick;
}

function scenarioList(groups) {
  if (groups.length === 0) return h("p", { class: "faint" }, "No scenario applies to the callers, definitions and data that are loaded.");
  return h("div", {}, groups.flatMap(({ title, offered }) => [h("h3", {}, title), ...offered.map(scenarioButton)]));
}

function scenarioButton(title) {
  const isShown = () => title === sent.title && formState() === sent.form;
  const click = (event) => (isShown() && isRepeat(event) ? undefined : runScenario(scenarioTitled(title)));
  return h("button", { type: "button", "aria-pressed": isShown(), click }, title);
}

function runScenario(scenario) {
  byId("persona").value = keyOf(personaNamed(scenario.caller));
  byId("context").value = scenario.context ? keyOf(personaNamed(scenario.context)) : "";
  [byId("method").value, byId("path").value] = scenario.call.split(" ");
  byId("body-label").hidden = !takesBody();
  fillBody(scenario.body ?? "");
  return sendForm(scenario);
}

async function sendForm({ title, flow }) {
  const request = {
    persona: selected("persona"), context: selected("context"), method: byId("method").value, path: byId("path").value, body: bodyToSend(),
  };
  sent = { form: formState(), time: performance.now(), title };
  const caller = h("span", { class: "faint" }, describeCaller(request));
  const heading = h("h2", { id: "result-title" },
    title && `${title}: `, h("span", { class: "code" }, `${request.method} ${request.path}`), " ", caller);
  const load = async (signal) => {
    if (flow) {
      request.persona = await flow();
      signal.throwIfAborted();
      caller.textContent = describeCaller(request);
      offerFlowCaller(request.persona);
    }
    return send(request, signal);
  };
  notify("");
  const showing = resultPanel.show({ heading, load, render: (outcome) => result(outcome, request) });
  noteFormChange();
  bringIntoView(byId("result"));
  await showing;
  if (!resultPanel.isLoading) bringIntoView(byId("result")); // again, because the page may have been too short to scroll
  refreshPanels();
}

const describeCaller = ({ persona, context }) => (context ? `as ${nameOf(persona)}, for ${nameOf(context)}` : `as ${nameOf(persona)}`);

function offerFlowCaller(persona) {
  const isFormUnchanged = formState() === sent.form;
  flowCaller = persona;
  showCallers();
  if (!isFormUnchanged) return;
  byId("persona").value = flowKey;
  sent.form = formState();
}

async function copyToken() {
  const persona = selected("persona");
  const token = await tokenOf(persona);
  if (!token) throw new Error("This caller sends no credentials, so it has no token.");
  try {
    await navigator.clipboard.writeText(token);
    notify(`A token for ${nameOf(persona)} was copied. In the API browser, paste it under Authorize, in bearer.`);
  } catch { // only a secure page has a clipboard
    openDialog(`A token for ${nameOf(persona)}`).append(h("p", {}, "The browser does not let this page copy it."), block(token));
  }
}
