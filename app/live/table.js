// A table of figures, which scrolls if its box is too small.

import { html } from "../widgets/dom.js";

/** @import { Renderer, Table } from "./types.js" */

/** @type {Renderer} */
export function tableRenderer({ body }) {
  const table = html("table");
  body.append(
    html("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": "Table" }, table),
  );
  return (/** @type {Table} */ { columns, rows }) =>
    table.replaceChildren(
      html(
        "tr",
        {},
        ...columns.map((text) => html(text ? "th" : "td", text ? { scope: "col" } : {}, text)),
      ),
      ...rows.map(([name, ...cells]) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, name),
          ...cells.map((text) => html("td", {}, text)),
        ),
      ),
    );
}
