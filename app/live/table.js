// A table of figures. It shows the columns that fit, with a button for the next ones.

import { html } from "../widgets/dom.js";
import { redrawOnResize } from "./helpers.js";

/** @import { Renderer, Table } from "./types.js" */

/** @type {Renderer} */
export function tableRenderer({ body }) {
  const table = html("table");
  const scroller = html(
    "div",
    { class: "scroller", tabindex: 0, role: "group", "aria-label": "Table" },
    table,
  );
  const more = html("button", { type: "button", class: "more" }, "More columns ›");
  let [start, end] = [1, 1];
  body.append(scroller);

  /** @param {Table} plot */
  function fill({ columns, rows }) {
    const isWhole = end - start === columns.length - 1;
    const heading = (/** @type {string | Node} */ text) =>
      text ? html("th", { scope: "col" }, text) : html("td");
    table.replaceChildren(
      html("tr", {}, ...[isWhole ? columns[0] : more, ...columns.slice(start, end)].map(heading)),
      ...rows.map((row) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, row[0]),
          ...row.slice(start, end).map((text) => html("td", {}, text)),
        ),
      ),
    );
    return table.offsetWidth <= scroller.clientWidth;
  }

  const redraw = redrawOnResize(body, (/** @type {Table} */ plot) => {
    const from = start < plot.columns.length ? start : 1;
    [start, end] = [1, plot.columns.length];
    if (fill(plot)) return;
    start = from;
    while (!fill(plot) && end > start + 1) end--;
  });
  more.onclick = () => {
    start = end;
    redraw();
    more.focus();
  };
  return redraw;
}
