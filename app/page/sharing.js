// Copying a link. Browsers allow that only in answer to a click, so it cannot wait for Python.

import { html } from "../widgets/dom.js";
import { queryOf } from "./address.js";

/** @import { Page } from "./page" */

/** A plain-http address has no clipboard API. @param {HTMLElement} root @param {string} text */
function copyBySelection(root, text) {
  const field = html("input", { class: "unseen", "aria-label": "Link", value: text });
  root.append(field);
  field.select();
  const isCopied = document.execCommand("copy");
  field.remove();
  return isCopied;
}

/** Returns the command. @param {Page} page */
export function linkCopier({ model, root, send, on }) {
  /** @type {any} */
  let visit = {};
  on("visit", (reported) => (visit = reported));
  return async () => {
    const rest = visit.mode === "studies" ? queryOf(visit) : model.settings.link_mark + visit.token;
    const link = location.origin + location.pathname + rest;
    try {
      await navigator.clipboard.writeText(link);
      send("copied", { link: null });
    } catch {
      send("copied", { link: copyBySelection(root, link) ? null : link });
    }
  };
}
