// What ipviz/viewer/player/recording.py sends, after `decode`. A "point" is an index into the points
// that are drawn; a "row" is an index into the whole data set.

import type { Space } from "../../js/distances.js";
import type { ClusterStyle } from "../../js/markers.js";

/** Step s gives `values[i]` to `points[i]`, for i from `offsets[s]` up to `offsets[s + 1]`. */
export interface Changes {
  offsets: Int32Array;
  points: Int32Array;
  values: Int32Array;
}

export interface Steps {
  kinds: string[];
  lines: string[];
  sentences: string[];
  /** The first two clusters concerned, or -1. */
  first: Int32Array;
  second: Int32Array;
  /** The points that the sentence names, or -1. */
  subject: Int32Array;
  partner: Int32Array;
}

export interface TreeNode {
  /** Its place among the leaves, and the gap at which its two parts join. */
  across: number;
  height: number;
  /** An index into the nodes, or -1 for the root. */
  parent: number;
  /** The step at which it becomes a cluster, and which one; and the step at which it is cut. */
  born: number | null;
  cluster: number | null;
  cut: number | null;
  beta: string;
  size: string;
}

export interface Tree {
  /** Each comes after its parent. */
  nodes: TreeNode[];
  leaves: number;
  scale: import("./plot.js").Scale;
}

export interface Chart {
  name: "potential" | "violation" | "envious";
  title: string;
  note: string;
  /** What the title means, in a few words; may be empty. */
  meaning: string;
  /** The value at each step, and whether it is an estimate. */
  values: Float64Array;
  estimated: Int32Array;
  band: [Float64Array, Float64Array] | null;
  /** The steps to mark, by the kind of mark. */
  marks: Record<string, Int32Array>;
}

export interface Recording {
  title: string;
  caption: string;
  /** Names for the axes, where they are columns of the data. */
  axes: [string, string] | null;
  /** Whether a unit must be as long across as it is up. */
  sameScale: boolean;
  x: Float64Array;
  y: Float64Array;
  rows: Int32Array;
  names: string[];
  sampled: boolean;
  magnify: Int32Array | null;
  clusters: ClusterStyle[];
  labels: Changes;
  /** The cluster that each point envies, or -1. */
  envy: Changes;
  /** The same at α = 1, where the run has a higher threshold. */
  mildEnvy: Changes | null;
  /** How things stand at each step but the last, which has the outcome. */
  states: string[];
  steps: Steps;
  /** One number, in an array so that it can be infinite. */
  alpha: Float64Array;
  aggregate: string;
  /** Null when the data is too large to send. */
  space: Space | null;
  charts: Chart[];
  tree: Tree | null;
  algorithm: { title: string; pseudocode: [string, string][]; litWith: Record<string, string[]> };
  outcome: Outcome;
  /** Whether the viewer may see where the run is going. */
  spoilers: boolean;
  /** For runs side by side: the fields in which they differ, which this object then lacks. */
  runs?: Partial<Recording>[];
  runTitle?: string;
}

export interface Outcome {
  tone: "good" | "neutral" | "bad";
  headline: string;
  detail: string;
  proof: string;
  remarks: string[];
  warnings: { text: string; remedy: string | null; ofResult: boolean }[];
}

export interface Position {
  step: number;
  row: number | null;
}

/** Distances to every cluster, measured by the server for a recording that has no `space`. */
export interface Answer extends Position {
  distances: Float64Array;
}
