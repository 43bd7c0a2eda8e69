// Shows the outcome of a real call, as send.js returns it.

import { block, card, h, hint } from "./dom.js";
import { explanation, logLine } from "./explanation.js";
import { pretty } from "./json.js";

export function result({ request, token, response, call, attempts }, { persona, context }) {
  const pipeline = call
    ? explanation(call)
    : hint("The server has no record of this call. It reached neither the API nor the hub, or the recorded calls were removed.");
  const responseTitle = response?.status ? `Response: ${response.status} ${response.statusText}` : "Response";
  return h("div", { class: "pair" },
    h("div", {},
      card("Pipeline", repeatedHint(attempts), pipeline),
      call && card("Log line", block(logLine(call))),
      card("As curl", block(asCurl(request)))),
    h("div", {},
      card(responseTitle, h("div", { id: "response" }, responseBody(response), hiddenFields(call, "hidden-fields"))),
      tokenCard("GW-Access-Token, in the response", response?.accessToken),
      persona.origin && card("How the caller got its token", h("ol", {}, persona.origin.map((step) => h("li", {}, step)))),
      tokenCard("Token", token),
      tokenCard("ID token, which is not for the API", persona.idToken),
      context && card("GW-User-Context", block(decoded(context.userContext)))));
}

export function repeatedHint(attempts) {
  return attempts > 1 && hint(`The connection closed, so the browser sent this request ${attempts} times. This is the last call.`);
}

export function responseBody(response) {
  if (!response) return hint("The connection closed without a response.");
  if (response.isRedirect) return hint("The response is a redirect, which a browser does not let a page read. Use curl to see it.");
  return block(response.text ? pretty(response.text) : "(no body)");
}

export function hiddenFields(call, id) {
  if (!call?.hiddenFields) return "";
  const title = call.learn?.includes("would be hidden") ? "Shown only because of learn mode" : "Hidden by roles";
  return h("div", { id }, h("h3", {}, title), h("p", { class: "code faint" }, call.hiddenFields.join(", ")));
}

const tokenCard = (title, token) => token && card(title, block(decoded(token.split(".")[1])));

function decoded(base64) {
  const bytes = Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (character) => character.charCodeAt(0));
  return pretty(new TextDecoder().decode(bytes));
}

const shellWord = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

function asCurl({ url, method, headers, body }) {
  return [
    `curl --globoff -X ${method} ${shellWord(url)}`,
    ...Object.entries(headers).map(([name, value]) => `-H ${shellWord(`${name}: ${value}`)}`),
    ...(body ? [`--data-raw ${shellWord(body)}`] : []),
  ].join(" \\\n  ");
}
