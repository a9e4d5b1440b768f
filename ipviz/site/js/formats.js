// A sketch as a link and as a CSV, in the formats of ipviz/viewer/board/sketch_formats.py.
// The browser tests send both to and from that file. A refusal is an Error for the visitor to read.

import { audit } from "../../viewer/board/js/sketch.js";
import { compress, decompress } from "./zlib.js";

/**
 * @typedef {import("../../viewer/board/js/sketch.js").Sketch} Sketch
 * @typedef {import("../../viewer/board/js/editor.js").Limits} Limits
 */

export const LONGEST_LINK = 6000;
const MOST_BYTES = 100_000;
const LARGEST_COORDINATE = 1e100;
const AGGREGATES = ["mean", "median", "max", "min"];
// A spreadsheet would run a cell that starts like this, unless it is only a number with a sign.
const FORMULA = /^'*(\s*[=+@-]|[\t\r])/;
const SIGNED_NUMBER = /^ *[+-][0-9.,' %$€£¥\u00a0’]*([eE][+-]?[0-9]+)?$/;

/** @param {string} cell */
const isFormula = (cell) => FORMULA.test(cell) && !SIGNED_NUMBER.test(cell);
/** @param {number} row */
const usualName = (row) => `Point ${row + 1}`;
/** @param {unknown} value */
const isCoordinate = (value) => typeof value === "number" && Math.abs(value) <= LARGEST_COORDINATE;

/** @param {Sketch} sketch */
export async function packSketch({ title, points, clusters, alpha, aggregate }) {
  const content = {
    title,
    x: points.map(({ x }) => x),
    y: points.map(({ y }) => y),
    names: points.map(({ name }, row) => (name === usualName(row) ? null : name)),
    cluster: points.map(({ cluster }) => cluster),
    clusters,
    alpha,
    aggregate,
  };
  const bytes = await compress(new TextEncoder().encode(JSON.stringify(content)));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `1.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/**
 * @param {string} link
 * @param {Limits} limits
 * @returns {Sketch}
 */
export function unpackSketch(link, limits) {
  if (/^(?!1\.)\d+\./.test(link)) throw new Error("It was made by another version of ipviz.");
  try {
    const letters = atob(link.slice(2).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = Uint8Array.from(letters, (letter) => letter.charCodeAt(0));
    const content = JSON.parse(new TextDecoder().decode(decompress(packed, MOST_BYTES)));
    const { title, x, y, names, cluster, clusters, alpha, aggregate } = content;
    /** @type {Sketch["points"]} */
    const points = names.map((/** @type {string | null} */ name, /** @type {number} */ row) => {
      return { name: name ?? usualName(row), x: x[row], y: y[row], cluster: cluster[row] };
    });
    const texts = [title, ...clusters, ...points.map(({ name }) => name)];
    const whole =
      link.startsWith("1.") &&
      [x, y, cluster].every((list) => Array.isArray(list) && list.length === points.length) &&
      points.length <= limits.points &&
      texts.every((each) => typeof each === "string") &&
      Array.isArray(clusters) &&
      new Set(clusters).size === clusters.length &&
      clusters.length >= 1 &&
      clusters.length <= limits.styles.length &&
      [...x, ...y].every(isCoordinate) &&
      points.every((point) => Number.isInteger(point.cluster) && point.cluster in clusters) &&
      Number.isFinite(alpha) &&
      alpha >= 1 &&
      AGGREGATES.includes(aggregate);
    if (whole) return { title, points, clusters, alpha, aggregate, private: false, leftOut: 0 };
  } catch {
    // Whatever went wrong, the advice is the same.
  }
  throw new Error("It is damaged: perhaps the link was cut short.");
}

/** @param {Sketch} sketch */
export function sketchCsv(sketch) {
  const { title, clusters, alpha, aggregate } = sketch;
  const header =
    "name,x,y,aggregate,alpha,cluster,violation,envious,envied_cluster,own_distance," +
    "other_distance,ipviz_drawing";
  const look = JSON.stringify({ title, clusters });
  const lines = audit(sketch).envy.map(({ violation, envious, envied, own, other }, row) => {
    const { name, x, y, cluster } = sketch.points[row];
    const envy = [violation === Infinity ? "inf" : violation, envious ? "True" : "False"];
    const distances = envied < 0 ? ["", own, ""] : [clusters[envied], own, other];
    const cells = [name, x, y, aggregate, alpha, clusters[cluster], ...envy, ...distances, look];
    return cells
      .map((cell) => (isFormula(`${cell}`) ? `'${cell}` : `${cell}`))
      .map((cell) => (/[",;\t\r\n]|^\s*#|^ /.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell))
      .join(",");
  });
  return `\ufeff${[header, ...lines].join("\n")}\n`;
}

/** The cells of each row, parted by the first comma, semicolon or tab in the text. @param {string} csv */
function rowsOf(csv) {
  const separator = /[,;\t]/.exec(csv)?.[0] ?? ",";
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"|([^${separator}\n]*))(${separator}|\n|$)`, "g");
  /** @type {string[][]} */
  const rows = [[]];
  for (const [, quoted, bare, end] of csv.replace(/\r\n?/g, "\n").matchAll(cell)) {
    const value = quoted?.replaceAll('""', '"') ?? bare.trim();
    rows[rows.length - 1].push(value.startsWith("'") && isFormula(value) ? value.slice(1) : value);
    if (end !== separator) rows.push([]);
  }
  return rows.filter((row) => row.some(Boolean));
}

/** @param {string | undefined} cell */
const numberIn = (cell) => (cell ? Number(cell.replace(",", ".")) : NaN);

/** The title and the order of clusters that were saved, if any. @param {string} [cell] */
function savedLook(cell) {
  try {
    const { title, clusters } = JSON.parse(cell ?? "");
    if ([title, ...clusters].every((each) => typeof each === "string")) return { title, clusters };
  } catch {
    // The file was not saved by the Sandbox, or that column was edited.
  }
  return null;
}

/** Numbered clusters keep their colours, even if a lower number is unused. @param {string[]} labels */
function usualClusters(labels) {
  if (!labels.every((label) => /^\d$/.test(label))) return [...new Set(labels)].sort();
  return [...Array(Math.max(1, ...labels.map(Number)) + 1).keys()].map(String);
}

/**
 * Reads a saved drawing, or a plain table with the columns x and y.
 * @param {string} csv
 * @param {string} title
 * @param {{limits: Limits, clusterColumns: string[]}} site
 * @returns {{sketch: Sketch, warning: string}}
 */
export function readCsv(csv, title, { limits, clusterColumns }) {
  const [header = [], ...cells] = rowsOf(csv);
  const names = header.map((name) => name.toLowerCase());
  if (!names.includes("x") || !names.includes("y"))
    throw new Error("Its first line must name the columns 'x' and 'y'.");
  const column = clusterColumns.find((name) => names.includes(name));
  const all = cells.map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]])));
  /** @param {Record<string, string>} row */
  const labelOf = (row) => (column ? row[column] : "0");
  const rows = all.filter(
    (row) => [row.x, row.y].map(numberIn).every(isCoordinate) && labelOf(row),
  );
  const needed = `a point needs two numbers${column ? " and a cluster" : ""}`;
  if (!rows.length) throw new Error(`No row can be drawn, because ${needed}.`);
  if (rows.length > limits.points)
    throw new Error(`The Sandbox holds at most ${limits.points} points; this has ${rows.length}.`);

  const [{ alpha = "1", aggregate = "mean", ipviz_drawing: drawing }] = rows;
  const [look, labels] = [savedLook(drawing), rows.map(labelOf)];
  const clusters = look ? [...new Set([...look.clusters, ...labels])] : usualClusters(labels);
  if (clusters.length > limits.styles.length)
    throw new Error(`The Sandbox holds at most ${limits.styles.length} clusters.`);
  if (!(numberIn(alpha) >= 1 && numberIn(alpha) < Infinity))
    throw new Error(`The column 'alpha' must hold a number from 1 up; it has '${alpha}'.`);
  if (!AGGREGATES.includes(aggregate))
    throw new Error(`The column 'aggregate' must hold one of ${AGGREGATES.join(", ")}.`);

  const points = rows.map((row, i) => ({
    name: row.name || usualName(i),
    x: numberIn(row.x),
    y: numberIn(row.y),
    cluster: clusters.indexOf(labels[i]),
  }));
  const leftOut = all.length - rows.length;
  const warnings = [];
  if (leftOut) {
    const first = all.findIndex((row) => !rows.includes(row)) + 1;
    const which =
      leftOut === 1 ? `1 row of ${all.length} (` : `${leftOut} rows of ${all.length} (from `;
    warnings.push(`Left out ${which}row ${first}), because ${needed}.`);
  }
  if (!column) warnings.push("There is no column 'cluster', so every point starts in cluster 0.");
  const rule = { alpha: numberIn(alpha), aggregate };
  const sketch = { title: look?.title ?? title, points, clusters, ...rule, private: true, leftOut };
  return { sketch, warning: warnings.join(" ") };
}
