// What the browser remembers: a tab across reloads, or all tabs for good. It may refuse either.

/** @typedef {"sessionStorage" | "localStorage"} Store */

/** @param {Store} store @param {string} key @returns {any} */
export function recall(store, key) {
  try {
    return JSON.parse(window[store].getItem(`kronbeam.${key}`) ?? "null");
  } catch {
    return null;
  }
}

/** False if the browser did not keep it. @param {Store} store @param {string} key @param {unknown} value */
export function remember(store, key, value) {
  try {
    window[store].setItem(`kronbeam.${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** Kept as a bare word, which the page's head reads before the first paint. @param {string} theme */
export function rememberTheme(theme) {
  document.documentElement.dataset.theme = theme;
  try {
    localStorage["kronbeam.theme"] = theme;
  } catch {
    // The theme then lasts for this visit only.
  }
}
