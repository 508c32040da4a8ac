// Pinned scenes. They live in the tab, so a server restart cannot lose them.

import { command } from "./commands.js";
import { act, on } from "./connection.js";
import { $, $$, html, settings } from "./dom.js";
import { notify } from "./notices.js";
import { value } from "./state.js";
import { recall, remember } from "./storage.js";

const THUMBNAIL = 64;
const tray = $("#pins");
const stored = recall("pins") ?? { version: 1, made: 0, compared: null, pins: [] };

function save() {
  if (!remember("pins", stored)) notify("This browser will not keep the pins over a reload. Download them to be safe.", true);
}

function thumbnail() {
  const maps = $$(".upper .map canvas").slice(0, 3);
  const canvas = html("canvas", { width: 3 * THUMBNAIL, height: THUMBNAIL });
  maps.forEach((map, index) => canvas.getContext("2d").drawImage(map, index * THUMBNAIL, 0, THUMBNAIL, THUMBNAIL));
  return canvas.toDataURL("image/webp");
}

function compareWith(pin) {
  stored.compared = pin?.id ?? null;
  act("compare", { token: pin?.token ?? null });
  showCompared();
  save();
}

function showCompared() {
  $$(".compare", tray).forEach((button, index) => (button.ariaPressed = String(stored.pins[index].id === stored.compared)));
  tray.hidden = !stored.pins.length;
}

function addRow(pin) {
  const row = $("#pin").content.firstElementChild.cloneNode(true);
  const name = $("input", row);
  const showName = () => ($("img", row).alt = `Restore ${pin.name}`);
  $("img", row).src = pin.thumbnail;
  name.value = pin.name;
  name.oninput = () => {
    pin.name = name.value.replace(/\p{Cc}/gu, " ");
    showName();
    save();
  };
  $(".restore", row).onclick = () => act("open_link", { token: pin.token });
  $(".compare", row).onclick = () => compareWith(stored.compared === pin.id ? null : pin);
  $(".unpin", row).onclick = () => {
    stored.pins.splice(stored.pins.indexOf(pin), 1);
    row.remove();
    compareWith(stored.pins.find((other) => other.id === stored.compared));
  };
  showName();
  $("ul", tray).append(row);
  return row;
}

function pinScene() {
  if (stored.pins.length === settings.mostPins) return notify(`The tray holds ${settings.mostPins} pins. Remove one first.`, true);
  const pin = { id: ++stored.made, name: `Pin ${stored.made}`, token: value("token"), thumbnail: thumbnail() };
  stored.pins.push(pin);
  const row = addRow(pin);
  compareWith(pin);
  if (innerWidth > 900) row.scrollIntoView({ block: "nearest" });
}

export function restorePins() {
  stored.pins.forEach(addRow);
  if (stored.pins.length) compareWith(stored.pins.find((pin) => pin.id === stored.compared));
  // A lesson starts without ghosts.
  on("lesson", (lesson) => {
    if (lesson && !value("comparing")) stored.compared = null;
    showCompared();
  });
}

command("pin", pinScene, "p");
command("download-pins", () => act("export_pins", { pins: stored.pins.map(({ name, token }) => ({ name, token })) }));
