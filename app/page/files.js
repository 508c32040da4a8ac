// Files in, by button or by dropping them on the dashboard, and files out.

import { html } from "../widgets/dom.js";

/** @import { Page } from "./page" */

/** @param {Blob} blob @returns {Promise<string>} */
function inBase64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(";base64,")[1] ?? "");
    reader.onerror = reject;
    reader.readAsDataURL(blob);
  });
}

/**
 * Returns the command that asks for a file.
 * @param {Page} page @param {(bytes: number) => void} onTransfer hears of each file on its way
 */
export function fileOpener({ model, root, send, on }, onTransfer) {
  const { accepted, most_file_bytes } = model.settings;

  /** @param {File[]} files */
  async function open(files) {
    for (const file of files) {
      // A larger message would end the connection without a word, so only its size goes.
      const data = file.size > most_file_bytes ? null : await inBase64(file).catch(() => null);
      if (data) onTransfer(file.size);
      send("open", { name: file.name, size: file.size, data });
    }
  }

  const input = html("input", {
    type: "file",
    id: "file",
    "aria-label": "File to open",
    accept: accepted,
    multiple: "",
    hidden: "",
  });
  input.onchange = () => {
    open([...(input.files ?? [])]);
    input.value = "";
  };
  root.append(input);
  root.addEventListener("click", (event) => {
    const path = event.composedPath();
    if (path.some((node) => node instanceof Element && node.matches(".opens-file"))) input.click();
  });
  root.ondragover = (event) => event.preventDefault();
  root.ondrop = (event) => {
    event.preventDefault();
    if (!("silent" in root.dataset)) open([...(event.dataTransfer?.files ?? [])]);
  };

  on("coming", onTransfer);
  on("download", ({ name, data }) => {
    const bytes = Uint8Array.from(atob(data), (character) => character.charCodeAt(0));
    const href = URL.createObjectURL(new Blob([bytes]));
    html("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  return () => input.click();
}
