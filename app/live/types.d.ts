// What frames.py and encoding.py send, and what the scripts hand each other.

import type { Committer } from "../widgets/moves.js";

export type Pair = [number, number];
/** Left, right, bottom and top. ±1 is the end of an axis, ±90° in angles. */
export type Window = [number, number, number, number];
export type Axes = "cosines" | "angles";

export interface Axis {
  label: string;
  low: number;
  high: number;
  log?: boolean;
  whole?: boolean;
}
export interface Scale {
  label: string;
  low: number;
  high: number;
  colormap: string;
}
export interface Fact {
  label: string;
  text: string;
  value: number | null;
  tip: string;
  change: string;
}
export interface Packed {
  low: number;
  step: number;
  shape: number[];
  codes: string;
}
export interface Factors {
  /** The array factor's real and imaginary parts, each as terms of N_h and then N_v weights. */
  parts: string[];
  /** Bytes to a weight. */
  width: number;
  terms: number;
  counts: Pair;
  spacings: Pair;
  element: string;
}
export interface Cut {
  parts: string[];
  width: number;
  count: number;
  spacing: number;
  element: string;
  axis: "p" | "q";
  across: number;
  reach: number | null;
}
export interface Look {
  label: string;
  ink: string;
  style: string;
}
export type Series = Look & ({ cut: Cut } | { x: string; y: string; band: string[] });
export interface Rule {
  x: number;
  ink: string;
  label: string;
}

export interface Plot {
  type: string;
  key: string;
  title: string;
  subtitle: string;
  ink: string;
  note: string;
  facts: Fact[];
  name?: string;
  scale?: Scale;
  shape?: string;
}
export interface Chart extends Plot {
  x: Axis;
  y: Axis;
  series: Series[];
  rules: Rule[];
  /** The path of the scene's field that a click sets to x, if any. */
  sets: string;
}
export interface Painted extends Plot {
  values: Packed;
  scale: Scale;
}
export interface MapPlot extends Painted {
  factors?: Factors;
  /** Where the outer samples of `values` lie. */
  grid: [Axes, ...Window];
  peak_db: number | null;
  lobes: Pair[];
}
export interface ElementGrid extends Painted {
  phase: Packed;
  dead: number[];
}
export interface Surface extends Painted {
  points: Packed;
  rays: { direction: number[]; ink: string; label: string }[];
}
export interface Stroke {
  ink: string;
  points: string;
  style: string;
  dot: number;
}
export interface Sketch extends Plot {
  strokes: Stroke[];
  labels: { x: number; y: number; text: string; ink: string }[];
  width: number;
  height: number;
}
export interface Table extends Plot {
  columns: string[];
  rows: string[][];
}

export interface Scene {
  sources: [number, number, string][];
  selected: number;
  window: Window;
  axes: Axes;
  /** From the beam's peak to its first null, along each axis that has one. */
  beam: number[];
}
export interface View {
  key: string;
  title: string;
  stale: boolean;
  plots: Plot[];
  error: string;
}
export interface State {
  theme: string;
  only: string;
  first: string;
  enlarges: boolean;
  busy: boolean;
  selected: number;
  scene: Omit<Scene, "selected">;
  views: View[];
}
export interface Preview {
  scene: State["scene"];
  plots: Plot[];
}

/** One component, as its plots see it. */
export interface Host extends Committer {
  root: HTMLElement;
  settings: {
    inks: Record<string, { dash: number[]; symbol: string }>;
    palettes: Record<string, string>;
    terms: Record<string, string>;
    lapSeconds: number;
    narrowestWindow: number;
  };
  /** The server's, with the moves that are not committed yet. */
  scene: Scene;
  theme: string;
  /** Send Python a message that is no move. */
  act(type: string, details: object): void;
  /** Do `work` after a delay, in place of earlier work under `key`. Until then nothing is settled. */
  later(key: unknown, ms: number, work: () => void): void;
  /** Keep a costly value that the component's plots share. */
  kept<T>(key: unknown[], make: () => T): T;
  readOut(event: PointerEvent | null, lines?: string[]): void;
}
export interface Parts {
  host: Host;
  body: HTMLElement;
  legend: HTMLElement;
}
export type Renderer = (parts: Parts) => (plot: any) => void;
