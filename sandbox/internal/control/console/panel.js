// Every answer from the server is shown in a Panel. A panel shows the answer to its latest question, for the server as it is now.
// Otherwise it says that it is waiting, that the question failed, or that the answer is out of date.
//
// A question has:
//   load(signal)    asks the server, and returns the answer as plain data
//   render(answer)  returns the element that shows it
//   key             optional: if it equals the last question's, the last answer stays until the new one arrives
//   heading         optional: an element that is shown above the answer, and while there is none
//   after(answer)   optional: runs after each successful load

import { Unreachable } from "./control.js";
import { h } from "./dom.js";
import { checkStatus, status } from "./status.js";

const panelOf = new WeakMap();
const allPanels = () => [...document.querySelectorAll("[data-panel]")].map((element) => panelOf.get(element));

const changeTexts = { run: "The server has restarted", roles: "The roles have changed", data: "The data has changed" };
const currentRevisions = () => ({ run: status.run, ...status.revisions });

class Panel {
  question;
  isLoading = false;
  // seen has the revisions that the answer belongs to.
  seen = {};
  #answerText;
  #loading = new AbortController();
  #focusedLabel;

  // follows names the revisions that an answer depends on, besides the server's run: "roles", "data" or "calls".
  constructor(element, follows) {
    this.element = element;
    this.follows = ["run", ...follows];
    this.notes = h("div", {});
    element.dataset.panel = "empty";
    panelOf.set(element, this);
  }

  async show(question) {
    const isSame = question.key !== undefined && question.key === this.question?.key;
    this.question = question;
    if (!isSame) this.wait();
    await this.load();
  }

  clear() {
    this.cancel();
    this.question = undefined;
    this.element.replaceChildren();
    this.element.dataset.panel = "empty";
  }

  cancel() {
    this.#loading.abort();
    this.isLoading = false;
    this.element.ariaBusy = null;
  }

  wait() {
    this.notes.replaceChildren();
    this.put("waiting", h("p", { class: "faint waiting" }, "Waiting for the server…"));
  }

  async load() {
    this.cancel();
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    const { question } = this;
    this.isLoading = true;
    this.element.ariaBusy = "true";
    try {
      const answer = await this.ask(question, signal);
      if (signal.aborted) return;
      this.#draw(answer);
      question.after?.(answer);
    } catch (error) {
      if (signal.aborted) return;
      this.fail(error);
    }
    this.isLoading = false;
    this.element.ariaBusy = null;
  }

  // #draw leaves an unchanged answer alone, so that the selection and the expanded details stay.
  #draw(answer) {
    const text = JSON.stringify(answer);
    if (this.element.dataset.panel === "shown" && text === this.#answerText) return;
    this.#answerText = text;
    this.put("shown", this.question.render(answer));
  }

  // redraw renders the answer again, after a change in how it is to be shown.
  redraw() {
    if (this.element.dataset.panel === "shown") this.put("shown", this.question.render(JSON.parse(this.#answerText)));
  }

  fail(error) {
    this.put("failed", h("p", { class: "hint", role: "alert" }, error.message));
  }

  // put replaces the content, and keeps the focus and the scroll positions where it can.
  put(state, content) {
    const { element } = this;
    const labelOf = (button) => button.dataset.key ?? button.ariaLabel ?? button.textContent;
    const scrolling = () => [...element.querySelectorAll(".scrolls, .picks")];
    element.dataset.panel = state;
    if (content.parentNode === element) return;
    if (element.contains(document.activeElement)) this.#focusedLabel = labelOf(document.activeElement);
    const positions = scrolling().map((area) => [area.scrollLeft, area.scrollTop]);
    element.replaceChildren(this.notes, this.question?.heading ?? "", content);
    if (positions.length > 0) scrolling().forEach((area, i) => area.scrollTo(...(positions[i] ?? [0, 0])));
    if (state === "waiting") return;
    if (this.#focusedLabel && document.activeElement === document.body) {
      [...element.querySelectorAll("button")].find((button) => labelOf(button) === this.#focusedLabel)?.focus({ preventScroll: true });
    }
    this.#focusedLabel = undefined;
  }

  // changed returns the name of a revision that has changed since the answer, or undefined.
  changed() {
    const now = currentRevisions();
    return this.follows.find((name) => this.seen[name] !== now[name]);
  }
}

// A LivePanel asks again whenever its answer may have changed. Its question must have no effect on the server.
export class LivePanel extends Panel {
  constructor(element, follows) {
    super(element, follows);
    this.wait();
  }

  ask(question, signal) {
    this.seen = currentRevisions();
    return question.load(signal);
  }

  // fail keeps an earlier answer while the server is unreachable, because a banner then says that it may be out of date.
  fail(error) {
    if (error instanceof Unreachable) this.seen = {}; // so that the next refresh asks again
    else super.fail(error);
  }

  expire() {
    if (!this.question) return;
    this.cancel();
    this.seen = {};
    this.wait();
  }

  refresh() {
    if (this.changed() && this.element.checkVisibility()) this.load();
  }
}

// A CallPanel shows one real call, which only the user may repeat. It says when the answer is out of date.
export class CallPanel extends Panel {
  async ask(question, signal) {
    await checkStatus();
    const before = currentRevisions();
    const answer = await question.load(signal);
    await checkStatus();
    if (!signal.aborted) this.seen = { ...before, data: status.revisions.data }; // the call's own write does not outdate it
    return answer;
  }

  fail(error) {
    super.fail(error instanceof Unreachable ? new Error("The server did not answer, so there is no result. Try again.") : error);
  }

  // setNote shows, under a name, why the answer does not belong to what is on screen. An empty text removes that note.
  setNote(name, text) {
    const old = this.notes.querySelector(`[data-note="${name}"]`);
    if (old?.textContent === text) return;
    old?.remove();
    if (text) this.notes.append(h("p", { class: "hint outdated", "data-note": name }, text));
  }

  refresh() {
    const changed = this.element.dataset.panel === "shown" && this.changed();
    if (changed) this.setNote("server", `Out of date. ${changeTexts[changed]} since this call.`);
  }
}

// refreshPanels brings each panel up to date with the last status.
export function refreshPanels() {
  for (const panel of allPanels()) {
    if (panel.question && !panel.isLoading) panel.refresh();
  }
}

// expirePanels removes the answers that can be loaded again. A hidden panel is not refreshed, so its answer may be old.
export function expirePanels() {
  for (const panel of allPanels()) {
    if (panel instanceof LivePanel) panel.expire();
  }
}
