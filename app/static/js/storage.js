// What a tab remembers across reloads. It is the tab's own, and the browser may refuse it.

export function recall(key) {
  try {
    return JSON.parse(sessionStorage.getItem(`kronbeam.${key}`));
  } catch {
    return null;
  }
}

/** False if the browser did not keep it. */
export function remember(key, value) {
  try {
    sessionStorage.setItem(`kronbeam.${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
