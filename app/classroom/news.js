// Asks for the class's state, one change at a time. news.py is the other end.

import { patched } from "../live/encoding.js";

/** @import { Channel } from "../widgets/channel.js" */

/**
 * Over the server's plain websocket, if it has one, and through Panel otherwise or once that closes.
 * @param {Channel} channel @param {boolean} hasRoute @param {string} browser this browser's name
 * @param {(state: any) => void} onState
 */
export function followNews(channel, hasRoute, browser, onState) {
  /** @type {any} */
  let state;
  /** @param {string} text */
  const hear = (text) => onState((state = patched(state, JSON.parse(text))));
  const askPanel = () => channel.send("news");

  channel.on("news", (text) => {
    askPanel();
    hear(text);
  });
  if (!hasRoute) return void askPanel();
  const socket = new WebSocket(new URL("class", location.href).href.replace("http", "ws"));
  socket.onopen = () => socket.send(browser);
  socket.onmessage = ({ data }) => {
    socket.send(browser);
    hear(data);
  };
  socket.onclose = askPanel;
}
