// The browser's history: one press makes one entry, and the page on show is the entry's.
//
// Streamlit follows whichever rerun it hears of last, and a rerun names the page on which it was
// asked for. So a late one would turn the page back, and add an entry for that.

const push = History.prototype.pushState.bind(history);
const replace = History.prototype.replaceState.bind(history);

/** @param {string | URL} address */
export function pageOf(address) {
  return new URL(address, location.href).pathname.split("/").at(-1) ?? "";
}

export class Entries {
  /** Whether the last press has yet to make an entry, for another page or within this one. */
  #owed = { page: false, query: false };
  /** Whether Back or Forward came after the last press. */
  traversed = false;
  loading = false;

  /**
   * @param {string[]} pages the last part of each page's address
   * @param {() => void} onNew called in each new entry
   * @param {() => boolean} needsLoad whether the entry that Back or Forward reached must be loaded
   */
  constructor(pages, onNew, needsLoad) {
    this.pages = pages;
    this.onNew = onNew;
    for (const press of ["click", "keydown", "change", "drop"]) {
      addEventListener(press, () => this.#pressed(), true);
    }
    addEventListener("click", (event) => this.#followLink(event));
    /** @param {PopStateEvent} event */
    const arrive = (event) => {
      if (!event.isTrusted) return;
      this.traversed = true;
      this.#owed = { page: false, query: false };
      if (!needsLoad() && !this.loading) return;
      event.stopImmediatePropagation();
      this.load();
    };
    // Capturing, to come before Streamlit's own listener.
    addEventListener("popstate", arrive, true);
    history.pushState = (_state, _unused, address) =>
      this.#asked(new URL(address ?? "", location.href));
    history.replaceState = (...entry) => this.loading || replace(...entry);
  }

  /** A write to the history while it loads would leave the wrong address in the entry. */
  load() {
    this.loading = true;
    location.reload();
  }

  #pressed() {
    this.traversed = false;
    this.#owed = { page: true, query: true };
  }

  /** The entry does not wait for the server, whose answer may be overtaken. @param {MouseEvent} event */
  #followLink({ target, defaultPrevented: isStreamlits }) {
    const link = target instanceof Element && target.closest("a[href]:not([disabled])");
    const page = link ? link.getAttribute("href") : null;
    if (isStreamlits && page !== null && this.pages.includes(page)) {
      this.#asked(new URL(page || "./", location.href));
    }
  }

  /** @param {URL} address */
  #asked(address) {
    if (this.loading) return;
    if (address.pathname === location.pathname) {
      // Before it switches page, Streamlit would add a bare copy of this one, for Back to stop at.
      const isCopy = !address.search || address.search === location.search;
      if (this.#owed.query && !isCopy) this.#add(address, { ...this.#owed, query: false });
    } else if (this.#owed.page) {
      this.#add(address, { page: false, query: false });
    } else if (this.pages.includes(pageOf(location.href))) {
      setTimeout(() => dispatchEvent(new PopStateEvent("popstate", { state: history.state })));
    } else {
      replace(history.state, "", address);
    }
  }

  /** @param {URL} address @param {{page: boolean, query: boolean}} stillOwed */
  #add(address, stillOwed) {
    this.#owed = stillOwed;
    push({}, "", address);
    this.onNew();
  }
}
