// The Sandbox with no server: the board, and the buttons that open, save and share its drawing.

import { Board } from "../../viewer/board/js/board.js";
import { Editor } from "../../viewer/board/js/editor.js";
import { linkWithCopy } from "../../viewer/js/clipboard.js";
import { element, saveFile } from "../../viewer/js/dom.js";
import { LONGEST_LINK, packSketch, readCsv, sketchCsv, unpackSketch } from "./formats.js";
import { button, fillWindow, find, onThemeChange, remembered, showAside } from "./page.js";

/**
 * @typedef {import("../../viewer/board/js/sketch.js").Sketch} Sketch
 * @typedef {object} Data
 * @property {[string, string][]} examples each one's title, and its sketch as JSON
 * @property {string} opening the title of the first one shown
 * @property {import("../../viewer/board/js/editor.js").Limits} limits
 * @property {string[]} clusterColumns
 */

const UNDOS_KEPT = 20;
const MOST_FILE_BYTES = 5_000_000;
const TOO_LARGE =
  "This drawing is too large for a link, so the address leaves it out. Use Save CSV.";

// Each tab has its own board, which starts from the latest drawing in any tab.
const thisTab = remembered("drawing", "sessionStorage");
const latest = remembered("drawing");

class Sandbox {
  /** The drawing that came in a link. It is not the visitor's own until they change it. */
  #borrowed = /** @type {Sketch | null} */ (null);
  /** The drawing as the address has it, or "". */
  #link = "";

  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.examples = new Map(data.examples);
    const own = thisTab.read();
    const saved = own ?? latest.read();
    const opening = JSON.parse(this.examples.get(data.opening) ?? "");
    this.editor = new Editor(saved?.sketch ?? opening, data.limits);
    for (const sketch of saved?.past ?? []) this.editor.remember(sketch);
    this.board = new Board(fillWindow(find(".exhibit")), this.editor, "full");
    this.editor.onSettle = () => this.#settled();
    this.tell(own?.notice ?? "");

    const linked = new URLSearchParams(location.search).get("drawing");
    const fromLesson = /^#open=(.*)/.exec(location.hash)?.[1];
    // After a reload, the address holds the drawing that this tab already has.
    if (linked !== null && linked !== own?.link) this.#openLink(linked, true);
    else if (fromLesson) this.#openLink(fromLesson, false);
    else if (saved) this.#followInAddress();
    this.#enableSaving();
  }

  /** @param {string} link @param {boolean} borrowed */
  #openLink(link, borrowed) {
    try {
      const sketch = unpackSketch(link, this.data.limits);
      if (borrowed) this.#borrowed = sketch;
      this.open(sketch);
    } catch (error) {
      this.refuse("The drawing in this link", error);
    }
  }

  /** @param {Sketch} sketch @param {string} [warning] */
  open(sketch, warning = "") {
    this.board.stopMoving();
    this.tell(warning);
    this.editor.open(sketch);
  }

  /** @param {File} file */
  async openFile(file) {
    try {
      if (file.size > MOST_FILE_BYTES) throw new Error("It is larger than 5 MB.");
      const title = file.name.replace(/\.\w+$/, "");
      const { sketch, warning } = readCsv(await file.text(), title, this.data);
      this.open(sketch, warning);
    } catch (error) {
      this.refuse(file.name, error);
    }
  }

  /** A notice stays until it is dismissed, or another drawing is opened. @param {string} notice */
  tell(notice) {
    find("main .notice").hidden = !notice;
    find("main .notice p").textContent = notice;
  }

  /** @param {string} what @param {unknown} error */
  refuse(what, error) {
    this.tell(`${what} was not opened, and your drawing is as it was. ${Object(error).message}`);
  }

  #settled() {
    this.#enableSaving();
    if (this.editor.settled !== this.#borrowed) latest.write(this.#draft());
    this.rememberTab();
    this.#followInAddress();
  }

  #enableSaving() {
    find(".save").toggleAttribute("disabled", !this.editor.settled.points.length);
  }

  #draft() {
    return { sketch: this.editor.settled, past: this.editor.past.slice(-UNDOS_KEPT) };
  }

  rememberTab() {
    thisTab.write({
      ...this.#draft(),
      link: this.#link,
      notice: find("main .notice p").textContent,
    });
  }

  /** The address of a drawing, or "" if it is private or too large. @param {Sketch} sketch */
  async #linkTo(sketch) {
    const link = sketch.private ? "" : await packSketch(sketch);
    return link.length <= LONGEST_LINK ? link : "";
  }

  async #followInAddress() {
    const sketch = this.editor.settled;
    const link = await this.#linkTo(sketch);
    if (sketch !== this.editor.settled) return;
    try {
      history.replaceState(null, "", `${location.pathname}${link && `?drawing=${link}`}`);
      this.#link = link;
    } catch {
      // Safari allows only a few of these a second. The next edit brings the address up to date.
    }
    this.rememberTab();
  }

  async offerLink() {
    const sketch = this.editor.settled;
    const link = await this.#linkTo(sketch);
    /** @param {string} sentence */
    const say = (sentence) => element("p", {}, sentence);
    if (sketch.private) {
      const share = () => {
        this.editor.commit("The link now holds these points.", { ...sketch, private: false });
        this.offerLink();
      };
      const why = say("These points came from your own data, so the address leaves them out.");
      showAside(why, button("Put them in the link", share));
    } else if (link) {
      const address = `${location.href.replace(/[?#].*/, "")}?drawing=${link}`;
      const where = location.protocol === "file:" ? " on this computer" : "";
      showAside(
        say(`Whoever opens this address${where} gets a copy of the drawing.`),
        linkWithCopy(address),
        say("The part from ?drawing= on also opens in the Sandbox of any ipviz app or site."),
      );
    } else {
      showAside(say(TOO_LARGE));
    }
  }

  save() {
    const sketch = this.editor.settled;
    const stem = sketch.title
      .toLowerCase()
      .match(/[\p{L}\p{N}_]+/gu)
      ?.join("-")
      .slice(0, 60);
    saveFile(new Blob([sketchCsv(sketch)], { type: "text/csv" }), `${stem ?? "ipviz"}.csv`);
  }
}

/** @param {Data} data */
export function startSandbox(data) {
  const sandbox = new Sandbox(data);
  const menu = /** @type {HTMLSelectElement} */ (find(".examples"));
  menu.onchange = () => {
    sandbox.open(JSON.parse(sandbox.examples.get(menu.value) ?? ""));
    menu.value = "";
    menu.blur();
  };
  const chooser = /** @type {HTMLInputElement} */ (find("[type=file]"));
  chooser.onchange = async () => {
    if (chooser.files?.length) await sandbox.openFile(chooser.files[0]);
    // Emptied, so that the same file can be opened again.
    chooser.value = "";
  };
  find(".open").onclick = () => chooser.click();
  find(".save").onclick = () => sandbox.save();
  find(".link").onclick = () => sandbox.offerLink();
  find("main .notice button").onclick = () => {
    sandbox.tell("");
    sandbox.rememberTab();
  };
  onThemeChange(() => sandbox.board.refit());
}
