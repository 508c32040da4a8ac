// How a component's plots share its box. All sizes are in em.

/** @import { Plot } from "./types.js" */

const NARROW = 38;
const UPRIGHT_PHONE = 30;
const LOW = 18;
const LOW_ON_A_PHONE = 27;
const PHONE_HEIGHT_PX = 500;
const ROOMY_ROW = 60;
const COLOUR_BAR = 4.2;
const AROUND_A_MAP = { width: 3.7, denseWidth: 1.3, height: 5, withScores: 10.3 };
const ROOMY_MAP = 11; // any smaller, and only the first column keeps its axis
const SMALLEST_MAP = 6.5;
/** The narrowest readable card, by a chart's shape or else by type. @type {Record<string, number>} */
const NARROWEST = {
  wide: 13,
  polar: 13,
  square: 9.5,
  Table: 17,
  Sketch: 17,
  Surface: 12,
  ElementGrid: 7,
  Map: 10,
};

/**
 * @typedef {object} Arrangement
 * @property {"all" | "dense" | "upright" | "sideways"} layout the last two show one plot at a time
 * @property {number} rows
 */

/**
 * @param {(Plot | null)[]} plots null holds the place of a view that has none yet
 * @param {number} width @param {number} height
 * @param {boolean} alone whether one plot was asked for
 * @param {boolean} mayWrap
 * @returns {Arrangement}
 */
export function arrange(plots, width, height, alone, mayWrap) {
  const scored = plots.some((plot) => plot?.type === "Map" && plot.facts.length);
  const isLow = height < (innerHeight < PHONE_HEIGHT_PX ? LOW_ON_A_PHONE : LOW);
  /** @type {Arrangement} */
  const single = {
    layout:
      scored && width > (height < LOW_ON_A_PHONE ? 1 : 1.35) * height ? "sideways" : "upright",
    rows: 1,
  };
  if (alone || (scored && (width < NARROW || isLow || plots.length === 1))) return single;
  if (width < UPRIGHT_PHONE && plots.length > 1) return single;
  if (innerHeight < PHONE_HEIGHT_PX && width < ROOMY_ROW && plots.length > 1) return single;
  const wrappings = mayWrap ? [1, 2, 3].filter((rows) => rows <= plots.length) : [1];

  if (plots.every((plot) => plot?.type === "Map")) {
    const around = scored ? AROUND_A_MAP.withScores : AROUND_A_MAP.height;
    const options = wrappings.map((rows) => {
      const cell = (width - COLOUR_BAR) / Math.ceil(plots.length / rows);
      const dense = cell - AROUND_A_MAP.width < ROOMY_MAP;
      const across = cell - (dense ? AROUND_A_MAP.denseWidth : AROUND_A_MAP.width);
      return { rows, dense, size: Math.min(across, height / rows - around) };
    });
    const { rows, dense, size } = options.reduce((best, each) =>
      each.size > 1.1 * best.size ? each : best,
    );
    return size < SMALLEST_MAP && plots.length > 1 && (dense || scored)
      ? single
      : { layout: dense ? "dense" : "all", rows };
  }
  const needed = plots.reduce(
    (sum, plot) => sum + (NARROWEST[plot?.shape ?? plot?.type ?? "wide"] ?? NARROWEST.wide),
    0,
  );
  const bar = plots.some((plot) => plot?.scale) ? COLOUR_BAR : 0;
  const rows = wrappings.find(
    (rows) =>
      (needed * Math.ceil(plots.length / rows)) / plots.length + bar <= width &&
      (rows === 1 || height / rows >= 13),
  );
  return rows || plots.length === 1 ? { layout: "all", rows: rows ?? 1 } : single;
}
