// Everything on the page is built by h, which adds strings as text nodes, so a caller's text is never treated as HTML.

export const byId = (id) => document.getElementById(id);

export function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, reporting(value));
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child));
  return element;
}

const noticeMilliseconds = 15_000;
let noticeTimer;

// notify reports the outcome of an action. The notice goes by itself, before it can stop being true.
export function notify(message) {
  byId("notice").textContent = message;
  clearTimeout(noticeTimer);
  if (message) noticeTimer = setTimeout(notify, noticeMilliseconds, "");
}

// reporting wraps a handler so that its failure shows on the page.
export function reporting(handler) {
  return async (...args) => {
    try {
      await handler(...args);
    } catch (error) {
      notify(error.message);
    }
  };
}

export const card = (title, ...children) => h("div", { class: "card" }, h("h2", {}, title), ...children);

export const hint = (text) => h("p", { class: "hint" }, text);

// block is preformatted text that the keyboard can scroll.
export const block = (text) => h("pre", { tabindex: 0 }, text);

// replaceOptions keeps the selection if it is still offered.
export function replaceOptions(select, options) {
  const before = select.value;
  select.replaceChildren(...options);
  if (options.some(({ value }) => value === before)) select.value = before;
}

// breakable lets a path wrap after its slashes, and nowhere else.
export const breakable = (path) => path.split(/(?<=\/)/).flatMap((part) => [h("span", { class: "unbroken" }, part), h("wbr", {})]);

// bringIntoView scrolls to an element unless its top is already in the upper part of the window.
export function bringIntoView(element) {
  const { top } = element.getBoundingClientRect();
  if (top < 0 || top > innerHeight * 0.6) element.scrollIntoView();
}

// afterTyping waits a moment if the user is in a field, so that a request that the next key cancels is not sent.
export async function afterTyping(field, signal) {
  if (document.activeElement === field) await new Promise((resolve) => setTimeout(resolve, 150));
  signal.throwIfAborted();
}
