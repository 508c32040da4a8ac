// Copying a link. Browsers allow that only in answer to a click, so it cannot wait for Python.

import { html } from "../widgets/dom.js";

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
  let token = "";
  on("visit", (visit) => (token = visit.token));
  return async () => {
    const link = location.origin + location.pathname + model.esm_constants.link_mark + token;
    try {
      await navigator.clipboard.writeText(link);
      send("copied", { link: null });
    } catch {
      send("copied", { link: copyBySelection(root, link) ? null : link });
    }
  };
}
