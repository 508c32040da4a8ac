// One message is in flight at a time. What happens meanwhile is merged into the next one, so no
// backlog can build up and the last position always wins.

import { afterNextPaint, settings } from "./dom.js";

const listeners = new Map();
let channel = null;
let queued = [];
let inFlight = null;
let dragging = false;
let owesFullFrame = true;
let mapsOnly = false;
let busy = [];
let nextTurn = 0; // a crowded server asks for pauses
let turnTimer;

/** Topics are the keys of a frame, "acting" and "lost". */
export function on(topic, listener) {
  listeners.set(topic, [...(listeners.get(topic) ?? []), listener]);
}

const emit = (topic, payload) => listeners.get(topic)?.forEach((listener) => listener(payload));

export const unanswered = () => [...(inFlight ?? []), ...queued];

export const isDragging = () => dragging;

export function act(type, details = {}) {
  emit("acting", type);
  const last = queued.at(-1);
  if (type === "edit" && last?.type === "edit" && details.gesture && details.gesture === last.gesture) {
    Object.assign(last.changes, details.changes);
  } else {
    if (type === "probe") queued = queued.filter((action) => action.type !== "probe");
    queued.push({ type, ...details });
  }
  pump();
}

/** A crowded server answers a drag with drafts, so its end asks for one more frame. */
export function setDragging(now) {
  owesFullFrame ||= dragging && !now;
  dragging = now;
  pump();
}

function pump() {
  clearTimeout(turnTimer);
  const wait = dragging ? nextTurn - performance.now() : 0;
  if (wait > 0) turnTimer = setTimeout(pump, wait);
  else if (channel && !inFlight && (queued.length || owesFullFrame)) {
    inFlight = queued.splice(0, settings.mostActions);
    mapsOnly = dragging && !owesFullFrame;
    owesFullFrame = false;
    channel.send_msg({ actions: inFlight, dragging, maps_only: mapsOnly });
  }
  document.body.toggleAttribute("data-settled", Boolean(channel) && !inFlight && !mapsOnly && !owesFullFrame && !queued.length && !busy.length);
}

/** In a drag the maps come first. The lower view is asked for once they are painted. */
function catchUp() {
  owesFullFrame = true;
  pump();
}

function decode(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)), (_, value) => {
    if (!value?.$array) return value;
    const Kind = value.$array === "uint8" ? Uint8Array : Float32Array;
    const array = new Kind(buffer, 4 + length + value.offset, value.shape.reduce((a, b) => a * b, 1));
    return Object.assign(array, { shape: value.shape });
  });
}

function receive(buffer) {
  const frame = decode(buffer);
  busy = frame.busy;
  if (frame.answered) [inFlight, nextTurn] = [null, performance.now() + frame.pause_ms];
  if (frame.answered && mapsOnly) afterNextPaint(catchUp);
  pump(); // first, so that the server works on the next frame while this one is painted
  if (frame.state) emit("state", frame.state);
  for (const [topic, payload] of Object.entries(frame)) if (topic !== "state") emit(topic, payload);
}

export async function connect() {
  const { model, bokehDocument } = await window.kronbeamChannel;
  channel = model;
  channel.on("msg:custom", receive);
  bokehDocument.on_event("connection_lost", () => emit("lost"));
  addEventListener("pagehide", () => channel.send_msg({ actions: [{ type: "leave" }] }));
  // A page that the browser kept for the Back button has lost its connection.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  pump();
}
