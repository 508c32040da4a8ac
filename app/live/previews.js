// Asks for the maps of the scene with a move applied, which changes nothing on the server.
// On a near server one request is in flight at a time; on a far one, as many as fill the round trip.

/** @import { Channel } from "../widgets/channel.js" */
/** @import { Move } from "../widgets/moves.js" */
/** @import { Preview } from "./types.js" */

const SHORTEST_GAP_MS = 20; // between requests that are in flight together
const MOST_IN_FLIGHT = 8;
const SILENT_MS = 2000; // after which the plain websocket is given up

/**
 * A function that asks over the server's plain websocket, if it has one, or else through Panel.
 * @param {Channel} channel @param {AbortSignal} signal
 * @returns {(move: Move) => Promise<Preview | null>}
 */
function openRoute(channel, signal) {
  /** @type {WebSocket | undefined} */
  let socket;
  /** @type {((answer: Promise<Preview | null> | null) => void)[]} */
  const unanswered = [];

  channel.send("route").then((key) => {
    if (!key || signal.aborted) return;
    socket = new WebSocket(new URL(`previews/${key}`, location.href).href.replace("http", "ws"));
    socket.onmessage = ({ data }) => unanswered.shift()?.(JSON.parse(data));
    signal.addEventListener("abort", () => socket?.close());
  });

  return (move) => {
    if (socket?.readyState !== WebSocket.OPEN) return channel.send("preview", move);
    socket.send(JSON.stringify(move));
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        socket?.close();
        resolve(null);
      }, SILENT_MS);
      unanswered.push((answer) => {
        clearTimeout(timer);
        resolve(answer);
      });
    });
  };
}

/**
 * A function that takes the uncommitted move, or null once there is none. `show` gets each preview,
 * and null when the server has none to give.
 * @param {Channel} channel @param {AbortSignal} signal
 * @param {(preview: Preview | null) => void} show
 */
export function makePreviewer(channel, signal, show) {
  const ask = openRoute(channel, signal);
  /** @type {Move | null} */
  let waiting = null;
  let [inFlight, sentAt, timer, last] = [0, 0, 0, ""];
  let [asked, outdated] = [0, 0]; // the requests are counted, and those up to `outdated` ignored

  async function askIfDue() {
    clearTimeout(timer);
    const room = Math.min(MOST_IN_FLIGHT, channel.fastest / SHORTEST_GAP_MS);
    if (!waiting || (inFlight && inFlight + 1 > room)) return;
    const wait = inFlight && sentAt + SHORTEST_GAP_MS - performance.now();
    if (wait > 0) return void (timer = setTimeout(askIfDue, wait));
    const [move, number, start] = [waiting, ++asked, performance.now()];
    [waiting, sentAt] = [null, start];
    inFlight++;
    const preview = await ask(move);
    inFlight--;
    channel.fastest = Math.min(channel.fastest, performance.now() - start);
    askIfDue(); // first, so that the server works on the next while this one is painted
    if (number <= outdated) return;
    outdated = number;
    show(preview);
  }

  return (/** @type {Move | null} */ move) => {
    const text = JSON.stringify([move?.changes ?? {}, move?.lap]);
    if (!move) [waiting, outdated, last] = [null, asked, text];
    else if (move.holding && text !== last) [waiting, last] = [move, text];
    askIfDue();
  };
}
