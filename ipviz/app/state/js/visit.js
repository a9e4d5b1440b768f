// Tells the server whose page this is, and marks each history entry with its branch; see store.py.

import { Entries } from "./entries.js";
import { addressBeforeHostReload, wasReloaded } from "./frame.js";
import { guardPastes } from "./pasting.js";

const [VISITOR, TAB, OPEN, BRANCH] = ["visitor", "tab", "open", "branch"].map((n) => `ipviz-${n}`);

/** Unlike randomUUID, this needs no https. */
function secret() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Where storage is blocked, the history entry alone carries the work over a reload. @param {() => Storage} open */
function storage(open) {
  try {
    open().setItem("ipviz", "");
    return open();
  } catch {
    const items = new Map(Object.entries(history.state?.ipviz ?? {}));
    return {
      getItem: items.get.bind(items),
      setItem: items.set.bind(items),
      blocked: true,
    };
  }
}

class Visit {
  local = storage(() => localStorage);
  session = storage(() => sessionStorage);
  /** @type {string} */
  visitor = this.local.getItem(VISITOR) ?? secret();
  // Duplicating a tab copies its storage, and the original is still open.
  original = this.session.getItem(OPEN) ? this.session.getItem(TAB) : null;
  /** @type {string} */
  tab = (this.original ? null : this.session.getItem(TAB)) ?? secret();
  before = addressBeforeHostReload(this.session);
  reloaded = wasReloaded(window) || this.before !== null;
  // An address that was just opened has no mark. A reload loses it if the address changes meanwhile.
  /** @type {string | null} */
  shown = history.state?.ipviz?.[BRANCH] ?? (this.reloaded ? this.session.getItem(BRANCH) : null);
  branch = this.shown ?? secret();
  answered = "";
  otherTabs = new BroadcastChannel("ipviz-discarded");

  /** @param {string[]} pages */
  constructor(pages) {
    guardPastes();
    this.local.setItem(VISITOR, this.visitor);
    this.session.setItem(TAB, this.tab);
    this.session.setItem(OPEN, "yes");
    addEventListener("pageshow", () => this.session.setItem(OPEN, "yes"));
    addEventListener("pagehide", () => this.session.setItem(OPEN, ""));
    this.otherTabs.onmessage = () => this.#startAfresh();
    this.entries = new Entries(
      pages,
      () => this.#mark(),
      () => this.#enter(),
    );
    // A host that knows only our query has opened the first page, wherever the visitor was.
    if (this.before && this.before.pathname !== location.pathname) {
      history.replaceState(history.state, "", this.before);
      this.entries.load();
    }
  }

  /**
   * Another branch needs a page load: widgets that were drawn for this one would write into it.
   * @returns whether the entry is another branch's
   */
  #enter() {
    const branch = history.state?.ipviz?.[BRANCH] ?? this.branch;
    this.session.setItem(BRANCH, branch);
    return branch !== this.branch;
  }

  /** @param {string} branch the server's */
  follow(branch) {
    // The visitor pressed Back before the server's new branch arrived, so the page loads afresh.
    if (this.entries.traversed && branch !== this.branch) this.entries.load();
    else this.branch = this.shown = branch;
    this.#mark();
  }

  #mark() {
    if (!this.shown || this.entries.loading) return;
    const rest = this.local.blocked ? { [VISITOR]: this.visitor, [TAB]: this.tab } : {};
    // Safari allows only a few of these a second.
    if (history.state?.ipviz?.[BRANCH] !== this.branch) {
      history.replaceState({ ipviz: { [BRANCH]: this.branch, ...rest } }, "");
    }
    this.session.setItem(BRANCH, this.branch);
  }

  /** @param {string} question */
  hello(question) {
    const { visitor, tab, branch, shown } = this;
    // Only the first hello names the original tab, or lost work would come back as an old copy.
    const original = this.answered ? null : this.original;
    this.answered = question;
    const query = location.search;
    return {
      question,
      visitor,
      tab,
      branch,
      original,
      query,
      returning: Boolean(shown),
    };
  }

  /** The work was discarded, so no tab may go on showing it. */
  leave() {
    this.otherTabs.postMessage("");
    history.replaceState(history.state, "", location.pathname);
    this.#startAfresh();
  }

  /** Clears the storage but for the ticket, by which the server can say why the work is gone. */
  #startAfresh() {
    for (const kept of [this.local, this.session]) {
      if (!(kept instanceof Storage)) continue;
      for (const key of Object.keys(kept)) {
        if (key.startsWith("ipviz") && ![VISITOR, TAB, BRANCH].includes(key)) kept.removeItem(key);
      }
    }
    this.entries.load();
  }
}

/** @type {{ipvizVisit?: Visit}} */
const shared = Object(globalThis);

/** @param {import("../../js/streamlit.js").Component<{pages: string[], question?: string, branch?: string, discarded?: true}>} component */
export default function ({ data: { pages, question, branch, discarded }, setStateValue }) {
  const visit = (shared.ipvizVisit ??= new Visit(pages));
  if (question && !visit.entries.loading) setStateValue("hello", visit.hello(question));
  if (branch) visit.follow(branch);
  if (discarded) visit.leave();
}
