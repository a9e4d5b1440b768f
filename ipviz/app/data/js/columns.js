// The list of a table's columns, in which roles are changed. Rows are made as they are scrolled to.

import { element, setText } from "../../../viewer/js/dom.js";

/**
 * @typedef {{name: string, type: string, summary: string, bars: string, gaps: number, role: string, remark: string}} Column
 * @typedef {{columns: Column[], roles: string[], featuresOnly: boolean, source: string, done: number}} Data
 * @typedef {{serial: number, columns: string[], role: string}} Edit
 * @typedef {import("../../js/streamlit.js").Component<Data>} Component
 */

const ROWS_AT_ONCE = 60;
// A list that is no longer than this needs no search.
const FEW_COLUMNS = 8;
const NEAR_END_PX = 600;

/** @param {string} text */
function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

/** @param {number} number @param {string} noun */
function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** A histogram of numbers, or the counts of the commonest values. @param {Column} column */
function picture({ bars, type, summary }) {
  const drawn = [...bars].map((height) =>
    element("i", { style: `height: ${(100 * Number(height)) / 9}%` }),
  );
  return element("span", { role: "img", "aria-label": summary, "data-type": type }, ...drawn);
}

class Row {
  name = element("b");
  about = element("small");
  remark = element("em");
  gaps = element("span", { class: "ipviz-gaps" });

  /** @param {Column} column @param {string[]} roles @param {(role: string) => void} choose */
  constructor(column, roles, choose) {
    const { name, type, summary, gaps } = column;
    const options = roles.map((role) => element("option", { value: role }, capitalised(role)));
    this.menu = element("select", { "aria-label": `Role of ${name}` }, ...options);
    this.menu.disabled = roles.length === 1;
    this.menu.addEventListener("change", () => choose(this.menu.value));
    this.name.append(name);
    this.about.append(`${capitalised(type)} · `, this.remark, summary);
    this.gaps.append(gaps ? count(gaps, "gap") : "");
    const words = element("div", { title: `${name}\n${summary}` }, this.name, this.about);
    this.element = element("li", {}, words, this.gaps, picture(column), this.menu);
  }

  /** @param {string} role @param {string} remark */
  show(role, remark) {
    // Setting the same value again would disturb a menu that is open.
    if (this.element.dataset.role !== role || this.menu.value !== role) this.menu.value = role;
    this.element.dataset.role = role;
    setText(this.remark, remark && `${remark} · `);
  }
}

class ColumnList {
  /** The edits that the server has yet to apply. @type {Edit[]} */
  edits = [];
  /** @type {Map<string, Row>} */
  rows = new Map();
  /** @type {Column[]} */
  matching = [];
  most = ROWS_AT_ONCE;
  table = "";
  search = element("input", { type: "search", placeholder: "Find", "aria-label": "Find a column" });
  filter = element("select", { "aria-label": "Show the columns with a role" });
  forAll = element("select", { "aria-label": "Role of all the columns listed" });
  tools = element("div", {}, this.search, this.filter, this.forAll);
  list = element("ul", { "aria-label": "Columns" });
  element = element("div", { class: "ipviz-column-list" }, this.tools, this.list);

  /** @param {Component} component */
  constructor(component) {
    this.component = component;
    this.element.dataset.testid = "columns";
    const fromTheTop = () => {
      this.most = ROWS_AT_ONCE;
      this.list.scrollTop = 0;
      this.#match();
    };
    this.search.addEventListener("input", fromTheTop);
    this.filter.addEventListener("change", fromTheTop);
    this.forAll.addEventListener("change", () => {
      // Names, weights and the like keep their roles, unless they are changed one by one.
      const plain = this.matching.filter((each) => /^(feature|unused)$/.test(this.#roleOf(each)));
      this.#assign(plain, this.forAll.value);
      this.forAll.value = "";
    });
    this.list.addEventListener("scroll", () => {
      const { scrollTop, clientHeight, scrollHeight } = this.list;
      if (scrollTop + clientHeight < scrollHeight - NEAR_END_PX) return;
      this.most = Math.min(this.most + ROWS_AT_ONCE, this.matching.length + ROWS_AT_ONCE);
      this.#draw();
    });
  }

  /** @param {Component} component */
  update(component) {
    this.component = component;
    const { columns, done } = component.data;
    this.edits = this.edits.filter(({ serial }) => serial > done);
    const table = JSON.stringify(columns.map((each) => ({ ...each, role: "", remark: "" })));
    if (table !== this.table) this.rows.clear();
    this.table = table;
    this.tools.hidden = columns.length <= FEW_COLUMNS;
    if (this.element.parentElement !== component.parentElement) {
      component.parentElement.querySelector(".ipviz-column-list")?.remove();
      component.parentElement.append(this.element);
    }
    this.#match();
  }

  /** @param {Column} column */
  #roleOf({ name, role }) {
    return this.edits.findLast(({ columns }) => columns.includes(name))?.role ?? role;
  }

  /** @param {Column[]} columns @param {string} role */
  #assign(columns, role) {
    const serial = Math.max(Date.now(), (this.edits.at(-1)?.serial ?? 0) + 1);
    this.edits.push({ serial, columns: columns.map(({ name }) => name), role });
    this.component.setStateValue("edits", [...this.edits]);
    this.#draw();
  }

  #match() {
    const { columns, roles } = this.component.data;
    /** @type {[string, string, (column: Column) => boolean][]} */
    const filters = [
      ["", "All", () => true],
      ["feature", "Features", ({ role }) => role.startsWith("feature")],
      ["unused", "Unused", ({ role }) => role === "unused"],
      ["other", "Other roles", ({ role }) => !/^(feature|unused)$/.test(role)],
      ["gaps", "With gaps", ({ gaps }) => gaps > 0],
    ];
    const counted = filters.map(([value, title, test]) => {
      return [value, `${title} (${columns.filter(test).length.toLocaleString("en")})`];
    });
    offer(this.filter, counted);
    const passes = filters[this.filter.selectedIndex][2];
    const wanted = this.search.value.trim().toLowerCase();
    this.matching = columns.filter(
      (each) => passes(each) && each.name.toLowerCase().includes(wanted),
    );
    offer(this.forAll, [
      ["", `Set ${this.matching.length.toLocaleString("en")}…`],
      ["feature", "as features"],
      ["unused", "as unused"],
    ]);
    this.forAll.disabled = !this.matching.length || !roles.includes("feature");
    this.#draw();
  }

  #draw() {
    const shown = this.matching.slice(0, this.most).map((column) => {
      const row =
        this.rows.get(column.name) ??
        new Row(column, this.#rolesFor(column), (role) => this.#assign([column], role));
      this.rows.set(column.name, row);
      const role = this.#roleOf(column);
      row.show(role, role === column.role ? column.remark : "");
      return row.element;
    });
    // Rows that stay are not moved, so that they keep the focus.
    const staying = new Set(/** @type {Element[]} */ (shown));
    for (const row of [...this.list.children]) if (!staying.has(row)) row.remove();
    shown.forEach((row, place) => {
      const there = this.list.children[place] ?? null;
      if (there !== row) this.list.insertBefore(row, there);
    });
  }

  /** @param {Column} column */
  #rolesFor({ type, role }) {
    const { roles, featuresOnly } = this.component.data;
    if (featuresOnly) return type === "number" && roles.includes(role) ? roles : [role];
    return roles.filter((each) => each !== "weight" || type === "number" || each === role);
  }
}

/** Gives a menu its options, or new titles for them. @param {HTMLSelectElement} menu @param {string[][]} options */
function offer(menu, options) {
  options.forEach(([value, title], place) => {
    setText(menu.options[place] ?? menu.appendChild(element("option", { value })), title);
  });
}

/** The list outlives its place on the page, so that a search and unsent edits do. */
const shared = /** @type {{ipvizColumns?: ColumnList}} */ (Object(globalThis));

/** @param {Component} component */
export default function (component) {
  if (shared.ipvizColumns?.component.data.source !== component.data.source) {
    shared.ipvizColumns = new ColumnList(component);
  }
  shared.ipvizColumns?.update(component);
}
