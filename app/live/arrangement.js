// The layout rule: show as many plots as fit at their smallest useful size, and switch to the rest.
// What fits is measured, so text of any length, font and size gets the room that it needs.

import { clamp } from "../widgets/dom.js";

/** @import { Pair, Plot, Table } from "./types.js" */
/**
 * @typedef {object} Arrangement
 * @property {number} columns
 * @property {number} rows
 * @property {"none" | "above" | "beside" | "menu"} switch
 * @property {"below" | "beside"} scores
 */
/**
 * What an arrangement needs, with its plots at their smallest. In pixels.
 * @typedef {object} Trial
 * @property {number} height of the whole
 * @property {number} spare the width that its tightest plot has left over; negative if it lacks some
 */

const PICTURE_PX = 160;
const PICTURE_EM = 8; // or large type would crowd it
const MOST_ROWS = 3;
const TABLE_ROWS = 7; // more of them scroll
const WORTH_MOVING = 1.2; // scores or switch go beside the plots only if that enlarges them so much
/**
 * By a chart's shape or else by type: the smallest picture's width and height, as shares of a map's,
 * and the em that its axes add to each.
 * @type {Record<string, number[]>}
 */
const SMALLEST = {
  Map: [1, 1, 3.6, 2.75],
  wide: [1, 0.6, 4.6, 3.4],
  square: [0.75, 0.75, 3.4, 2.8],
  polar: [1, 0.5, 4.6, 4.4],
  ElementGrid: [0.75, 0.75, 4.6, 1.85],
  Surface: [1, 0.87, 1.2, 1],
  Sketch: [0, 0, 17, 10.2],
};

/**
 * The least width and height of a plot with its axes, in pixels.
 * @param {Plot} plot @param {number} em @param {number} room the component's width @returns {Pair}
 */
export function smallestSize(plot, em, room) {
  if (plot.type === "Table") {
    const { columns, rows } = /** @type {Table} */ (plot);
    const whole = (6 + 6 * columns.length) * em; // in less room it shows some columns at a time
    return [Math.min(whole, 0.7 * room), 1.7 * em * Math.min(rows.length + 1, TABLE_ROWS)];
  }
  const [wide, high, besides, below] = SMALLEST[plot.shape ?? plot.type];
  const side = Math.max(PICTURE_PX, PICTURE_EM * em);
  return [Math.ceil(wide * side + besides * em), Math.ceil(high * side + below * em)];
}

/**
 * The arrangements that the box could hold if plots had no text, those that show most first.
 * @param {number} count @param {number} most how many may be in sight
 * @param {number} across @param {number} down @param {boolean} hasScores
 */
function candidates(count, most, across, down, hasScores) {
  /** @type {(Arrangement & { shown: number })[]} */
  const all = [];
  for (const scores of /** @type {const} */ (["below", "beside"]).slice(0, hasScores ? 2 : 1))
    for (let rows = 1; rows <= clamp(down, 1, MOST_ROWS); rows++)
      for (let columns = 1; columns <= Math.max(1, across); columns++) {
        if (rows * columns - Math.min(rows, columns) >= most) break; // a row or column is empty
        const shown = Math.min(most, rows * columns);
        const add = (/** @type {Arrangement["switch"]} */ place, counted = shown) =>
          all.push({ columns, rows, scores, switch: place, shown: counted });
        if (shown === count) add("none");
        else for (const place of /** @type {const} */ (["above", "beside"])) add(place);
        if (shown === 1 && count > 1) add("menu", 0); // the last resort: it hides the other scores
      }
  return all.sort((a, b) => b.shown - a.shown);
}

/**
 * Choose an arrangement, and say which heights the page should offer: `least` shows one plot,
 * `wanted` a full row, and beyond `enough` no plot grows. Those depend on the width alone, so the
 * page's answer cannot change them. If nothing fits, the lowest arrangement is chosen.
 * @param {Pair[]} sizes each plot's smallest @param {Pair} box @param {boolean} hasScores
 * @param {number} most how many plots may be in sight @param {(each: Arrangement) => Trial} tryOut
 */
export function arrange(sizes, [width, height], hasScores, most, tryOut) {
  const [narrowest, lowest] = [0, 1].map((side) => Math.min(...sizes.map((size) => size[side])));
  const tried = [];
  let [inARow, inTheBox] = [0, 0]; // the most that are known to fit
  for (const each of candidates(
    sizes.length,
    most,
    width / narrowest,
    height / lowest,
    hasScores,
  )) {
    // Measuring takes time, so skip what can neither be chosen nor set a height.
    const setsAHeight = each.rows === 1 && (each.shown >= inARow || each.shown <= 1);
    if (each.shown < inTheBox && !setsAHeight) continue;
    const trial = tryOut(each);
    const fits = trial.spare >= 0 && trial.height <= height;
    if (fits) inTheBox = Math.max(inTheBox, each.shown);
    if (trial.spare >= 0 && each.rows === 1) inARow = Math.max(inARow, each.shown);
    const grown = Math.min(trial.spare / narrowest, (height - trial.height) / each.rows / lowest);
    const moved = Number(each.scores === "beside") + Number(each.switch === "beside");
    tried.push({
      ...each,
      ...trial,
      fits,
      setsAHeight,
      merit: (1 + grown) / WORTH_MOVING ** moved,
    });
  }
  const widest = Math.min(0, Math.max(...tried.map(({ spare }) => spare)));
  const lowFirst = tried
    .filter(({ setsAHeight, spare }) => setsAHeight && spare >= widest)
    .sort((a, b) => a.height - b.height);
  const [best = lowFirst[0]] = tried
    .filter(({ fits, shown }) => fits && shown === inTheBox)
    .sort((a, b) => b.merit - a.merit);
  const plain = lowFirst.find((each) => each.switch === "none" && each.scores === "below");
  return {
    arrangement: best,
    overflows: best.height > height,
    heights: {
      least: lowFirst[0].height,
      wanted: (lowFirst.find(({ shown }) => shown === inARow) ?? lowFirst[0]).height,
      enough: plain ? plain.height + Math.max(0, plain.spare) : null,
    },
  };
}
