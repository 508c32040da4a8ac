// A component's messages to and from Python, over Panel's channel. component.py is the other end.

import { markAsReceived } from "../compat.js";

/** @typedef {ReturnType<typeof openChannel>} Channel */

/** A name that nothing else has, on this page or another. */
export const newName = () => Math.random().toString(36).slice(2);

/** @param {{ model: any, view: any }} context what Panel hands to `render` */
export function openChannel({ model, view }) {
  /** @type {Map<string, ((details: any) => void)[]>} */
  const listeners = new Map();
  /** @type {{ id: string, at: number, resolve(answer: any): void }[]} */
  const unanswered = [];

  const channel = {
    /** The shortest round trip so far, in milliseconds: about what the network alone takes. */
    fastest: Infinity,

    /** @param {string} type @param {(details: any) => void} listener */
    on(type, listener) {
      listeners.set(type, [...(listeners.get(type) ?? []), listener]);
    },

    /**
     * Resolves with Python's answer, which comes after all that the message changed.
     * @param {string} type @param {object} details @returns {Promise<any>}
     */
    send(type, details = {}) {
      const id = newName();
      model.send_msg(JSON.stringify({ ...details, type, id }));
      return new Promise((resolve) => unanswered.push({ id, at: performance.now(), resolve }));
    },
  };

  channel.on("answer", ([id, answer]) => {
    // Any that were sent before this one and still wait were lost with a connection.
    for (const each of unanswered.splice(0, unanswered.findIndex((sent) => sent.id === id) + 1)) {
      channel.fastest = Math.min(channel.fastest, performance.now() - each.at);
      each.resolve(each.id === id ? answer : null);
    }
  });
  model.on("msg:custom", (/** @type {string} */ text) => {
    const [type, details] = JSON.parse(text);
    listeners.get(type)?.forEach((listener) => listener(details));
  });
  markAsReceived(view);
  return channel;
}
