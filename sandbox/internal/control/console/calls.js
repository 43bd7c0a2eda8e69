// The "Calls" view: a live list of recorded calls, newest first. The server searches them, by the texts that a row shows.

import { controlText } from "./control.js";
import { openDialog } from "./dialog.js";
import { afterTyping, block, breakable, byId, h, hint } from "./dom.js";
import { explanation, logLine } from "./explanation.js";
import { parseJSON } from "./json.js";
import { badge, callBadge, failedParts } from "./marks.js";
import { CallPanel, LivePanel } from "./panel.js";
import { parameters, replaceParameters } from "./route.js";

const shownCalls = 200;

const panel = new LivePanel(byId("call-list"), ["calls"]);
const count = h("p", { id: "calls-count", class: "faint" });
const body = h("tbody", { id: "call-rows" });
const columns = ["Time", "Outcome", "Call", "Client", "User", "Session user", "ms"];
const list = h("div", {}, count, h("div", { class: "scrolls" }, h("table", { class: "list", "aria-describedby": "calls-count" },
  h("thead", {}, h("tr", {}, columns.map((name) => h("th", {}, name)))), body)));

let rows = new Map();
// replyText is the reply that the rows show. Only a call that is opened is parsed from it with its exact numbers, which is slow.
let replyText;

byId("filter").oninput = byId("refused-only").onchange = () => {
  replaceParameters({ search: byId("filter").value, failed: byId("refused-only").checked && "true" });
  search();
};

export function showCalls() {
  byId("filter").value = parameters().search ?? "";
  byId("refused-only").checked = parameters().failed === "true";
  search();
}

function search() {
  const query = new URLSearchParams({ limit: shownCalls, search: byId("filter").value });
  if (byId("refused-only").checked) query.set("failed", "true");
  const load = async (signal) => {
    await afterTyping(byId("filter"), signal);
    return controlText(`calls?${query}`);
  };
  panel.show({ key: String(query), load, render });
}

const keyOf = (call) => `${call.time} ${call.correlationId}`;

// render keeps the rows that it already has, so that focus and selection survive an update.
function render(text) {
  replyText = text;
  const { calls, recorded = 0 } = JSON.parse(text);
  const next = new Map(calls.map((call) => [keyOf(call), rows.get(keyOf(call)) ?? row(call)]));
  for (const [key, element] of rows) if (!next.has(key)) element.remove();
  let older = null;
  for (const element of next.values()) {
    if (!element.parentNode) body.insertBefore(element, older);
    older = element;
  }
  rows = next;
  count.textContent = describeCount(calls.length, recorded);
  return list;
}

function describeCount(shown, recorded) {
  if (recorded === 0) return "No calls yet. They appear here as they are made.";
  const advice = shown === shownCalls && recorded > shown ? "The filter searches all of them." : "Select a call to see its explanation.";
  return `${shown} of the last ${recorded.toLocaleString("en-US")} calls, newest first. ${advice}`;
}

// row must agree with shownTexts in callsearch.go.
function row(call) {
  const key = keyOf(call);
  const tags = [
    call.parts && `(${call.parts} ${call.parts === 1 ? "part" : "parts"})`,
    call.asyncRequestId && "async", call.injected && "fault", call.learn && "learn", call.lenient && "lenient",
  ];
  const partLine = (part) => h("div", { class: "failed-part" }, badge(part), ` ${part.method} ${part.uri}`);
  const name = (label, value) => h("td", { class: value ? "name" : "name none", "data-label": label }, value || "–");
  return h("tr", { click: () => openCall(key) },
    h("td", { class: "faint code time" }, new Date(call.time).toLocaleTimeString("en-GB")),
    h("td", { class: "outcome" }, callBadge(call)),
    h("td", { class: "code call" }, h("button", { type: "button" }, breakable(`${call.method} ${call.path}`)),
      tags.filter(Boolean).flatMap((tag) => [" ", h("span", { class: "faint tag" }, tag)]), failedParts(call).map(partLine)),
    name("client", call.clientId), name("user", call.user), name("session user", call.sessionUser),
    h("td", { class: "number faint" }, call.elapsedTimeMs.toFixed(1)));
}

function openCall(key) {
  const call = parseJSON(replyText).calls.find((listed) => keyOf(listed) === key);
  const details = () => h("div", {},
    call.asyncRequestId && hint(`This call was asynchronous, so the client got a 202. This is the outcome of ${call.asyncRequestId}.`),
    explanation(call), sentRequest(call), h("h3", {}, "Log line"), block(logLine(call)));
  new CallPanel(openDialog(`${call.method} ${call.path}`), ["roles"]).show({ load: () => call, render: details });
}

function sentRequest({ request }) {
  if (!request) return "";
  const headers = Object.entries(request.headers ?? {}).map(([name, value]) => `${name}: ${value}`);
  const hasBody = "body" in request;
  return h("div", { id: "sent-request" },
    request.query && [h("h3", {}, "Request query"), block(request.query)],
    headers.length > 0 && [h("h3", {}, "Request headers"), block(headers.join("\n"))],
    (hasBody || request.bodyBytes > 0) && h("h3", {}, "Request body"),
    hasBody && block(JSON.stringify(request.body, null, 2)),
    !hasBody && request.bodyBytes > 0 && h("p", {}, `${request.bodyBytes} bytes. Only a JSON body of up to 16 KiB is recorded.`));
}
