// The "Calls" view: a live list of recorded calls, newest first.

import { control } from "./control.js";
import { block, breakable, byId, h, reporting } from "./dom.js";
import { badge, explanation, logLine, openExplanation } from "./explanation.js";

const shownCalls = 500;
const pollMilliseconds = 1000;

let rows = new Map();
let timer;

export async function showCalls() {
  clearTimeout(timer);
  byId("filter").oninput = byId("refused-only").onchange = applyFilter;
  try {
    if (!document.hidden) update((await control(`calls?limit=${shownCalls}`)).calls);
  } finally {
    clearTimeout(timer);
    if (!byId("calls").hidden) timer = setTimeout(reporting(showCalls), pollMilliseconds);
  }
}

// update keeps the rows that it already has, so that focus and selection survive a poll.
function update(calls) {
  const next = new Map();
  for (const call of calls) {
    const key = `${call.time} ${call.correlationId}`;
    if (!rows.has(key)) rows.set(key, byId("call-rows").insertAdjacentElement("afterbegin", row(call)));
    next.set(key, rows.get(key));
  }
  for (const [key, element] of rows) if (!next.has(key)) element.remove();
  rows = next;
  applyFilter();
}

function row(call) {
  const title = `${call.method} ${call.path}`;
  const click = () => openExplanation(title, explanation(call), sentRequest(call), h("h3", {}, "Log line"), block(logLine(call)));
  const searched = [call.clientId, call.sub, call.user, call.sessionUser, title, call.status, call.reason, call.correlationId,
    ...(call.lenient ?? []), ...(call.byPart ?? []).map((part) => part.uri)];
  return h("tr", { click, "data-search": searched.join(" ").toLowerCase(), "data-failed": call.status >= 400 },
    h("td", { class: "faint code" }, new Date(call.time).toLocaleTimeString("en-GB")),
    h("td", {}, badge(call), call.lenient && h("span", { class: "faint", title: call.lenient.join(", ") }, " lenient")),
    h("td", { class: "code call" }, h("button", { type: "button" }, breakable(title)),
      call.parts && h("span", { class: "faint" }, ` (${call.parts} ${call.parts === 1 ? "part" : "parts"})`)),
    [call.clientId, call.user, call.sessionUser].map((name) => h("td", {}, name || "–")),
    h("td", { class: "number faint" }, call.elapsedTimeMs.toFixed(1)));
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

function applyFilter() {
  const words = byId("filter").value.toLowerCase().split(" ");
  let shown = 0;
  for (const element of rows.values()) {
    const { search, failed } = element.dataset;
    element.hidden = !words.every((word) => search.includes(word)) || (byId("refused-only").checked && failed !== "true");
    if (!element.hidden) shown++;
  }
  byId("calls-count").textContent = rows.size === 0
    ? "No calls yet. They appear here as they are made."
    : `${shown} of the last ${rows.size} calls, newest first. Select a call to see its explanation.`;
}
