// What the visitor did that the server has not confirmed. After a reload, replay.py does it again.

import { recall, remember } from "./storage.js";

/** @import { Entry, Message } from "./page" */

const MOST_CHARACTERS = 2_000_000; // of a file: a tab's storage holds about five million

/**
 * Pings are numbered, and each entry gets the number of the first ping sent after it. The server
 * remembers the last number that it heard, so nothing is done twice.
 */
export function openJournal() {
  /** @type {{ entries: Entry[], pings: number, received: number, wasLost?: boolean }} */
  let kept = { entries: [], pings: 0, received: 0 };

  function nextPing() {
    const n = ++kept.pings;
    for (const entry of kept.entries) if (!entry.isWaiting?.()) entry.n ??= n;
    return { n, received: kept.received };
  }

  return {
    nextPing,

    /** Take over from the page before this one, for the first message. @param {boolean} isReload */
    handOver(isReload) {
      kept = (isReload && recall("sessionStorage", "journal")) || kept;
      remember("sessionStorage", "journal", null);
      const ping = nextPing();
      kept.received = 0; // a new session counts from the start
      return { ...ping, unconfirmed: kept.entries, was_lost: kept.wasLost ?? false };
    },

    /**
     * Successive messages with one `key`, such as those of a drag, become one.
     * @param {Message} message @param {unknown} [key] @param {() => boolean} [isWaiting]
     */
    note(message, key, isWaiting) {
      const earlier = key && kept.entries.at(-1)?.key === key ? kept.entries.pop()?.message : null;
      const changes = message.changes && { ...earlier?.changes, ...message.changes };
      const selected = message.selected ?? earlier?.selected;
      kept.entries.push({ message: { ...message, changes, selected }, key, isWaiting });
    },

    /** The server has heard this ping. Tells whether it was the last. @param {number} n */
    confirm(n) {
      kept.entries = kept.entries.filter((entry) => !entry.n || entry.n > n);
      return n === kept.pings;
    },

    /** The server need not send this message again. @param {number} number */
    receive(number) {
      kept.received = number;
    },

    /** The characters of files that may still be on their way. */
    get uploading() {
      return kept.entries.reduce((sum, { message }) => sum + (message.data?.length ?? 0), 0);
    },

    /** For the next page. @param {boolean} wasLost whether a lost connection is the cause */
    save(wasLost) {
      kept.wasLost = wasLost;
      // Without its data, a file is reported as not having arrived.
      if (this.uploading > MOST_CHARACTERS)
        for (const { message } of kept.entries) if (message.data) message.data = null;
      remember("sessionStorage", "journal", kept);
    },
  };
}
