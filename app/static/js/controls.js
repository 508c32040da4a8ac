// Binds every element with a data-path, wherever it stands, to the state.

import { isDragging, setDragging } from "./connection.js";
import { $, $$, afterNextPaint, clamp, delegate, fit, html, setAttribute } from "./dom.js";
import { notify } from "./notices.js";
import { change, newGesture, value, watch } from "./state.js";

const showsMethod = (key, path = "methods") => () => value(path).includes(key);
const byAngles = () => value("local.angles");

// Controls that would do nothing stay out of sight.
const RELEVANT = {
  "source.p": () => !byAngles(),
  "source.q": () => !byAngles(),
  "source.azimuth_deg": byAngles,
  "source.elevation_deg": byAngles,
  snapshots: () => value("local.trained"),
  rank: showsMethod("lowrank"),
  taper: showsMethod("das"),
  sidelobe_db: () => showsMethod("das")() && value("taper") !== "none",
  loading: showsMethod("mvdr"),
  pointing_error_deg: showsMethod("mvdr"),
  "study.rank": () => value("study.rank") !== undefined && showsMethod("lowrank", "study.methods")(),
};

function sliderValue(slider) {
  const { low, high, step, curve } = numbers(slider);
  if (curve === 1) return slider.valueAsNumber;
  const rough = Number((low + (high - low) * slider.valueAsNumber ** curve).toPrecision(2));
  return clamp(Number((Math.round(rough / step) * step).toPrecision(6)), low, high);
}

function showOnSlider(slider, current) {
  const { low, high, curve } = numbers(slider);
  // Several positions can round to one value; moving the thumb back would trap the arrow keys.
  if (sliderValue(slider) !== current) slider.value = curve === 1 ? current : ((current - low) / (high - low)) ** (1 / curve);
  if (curve !== 1) setAttribute(slider, "aria-valuetext", current);
}

const numbers = (slider) => Object.fromEntries(Object.entries(slider.dataset).map(([key, text]) => [key, Number(text)]));

function showSources(control) {
  const chips = fit($(".chips", control), value("sources").length, (index) =>
    html("button", { type: "button", "data-source": index, "aria-label": `Source ${index || "D"}` }, String(index || "D")),
  );
  chips.forEach((chip, index) => setAttribute(chip, "aria-pressed", index === value("options.selected")));
}

function show(control) {
  const { path } = control.dataset;
  const current = value(path);
  const hidden = !(RELEVANT[path]?.() ?? (!path.startsWith("study.") || current !== undefined));
  control.toggleAttribute("hidden", hidden);
  if (hidden) return;
  if (path === "sources") return showSources(control);
  for (const field of control.querySelectorAll("input, select, button")) {
    field.toggleAttribute("disabled", path === "source.power_db" && value("options.selected") === 0);
    if (field.type === "range") showOnSlider(field, current ?? 0);
    else if (field.type === "checkbox") field.checked = current.includes(field.value);
    else if (field.type === "button") setAttribute(field, "aria-pressed", field.value === JSON.stringify(current));
    else if (!field.dataset.typing) {
      const text = field.tagName === "SELECT" ? JSON.stringify(current) : asText(current);
      if (field.value !== text) field.value = text;
    }
  }
}

function asText(current) {
  if (Array.isArray(current)) return current.join(" ");
  return typeof current === "number" ? String(Number(current.toFixed(current && Math.abs(current) < 0.01 ? 8 : 4))) : (current ?? "");
}

function showAll() {
  $$("[data-path]").forEach(show);
  // Folded groups say when something inside them is at work.
  const faults = ["gain_error_db", "phase_error_deg", "coupling", "phase_bits", "dead.length"];
  const isReal = faults.some((name) => value(`array.${name}`)) || value("array.element") !== "isotropic" ||
    value("array.d_h") !== 0.5 || value("array.d_v") !== 0.5;
  for (const [path, inUse] of [["array.coupling", isReal], ["snapshots", value("local.trained")]]) {
    $(`#scene-controls [data-path="${path}"]`).closest("details").classList.toggle("in-use", inUse);
  }
  for (const option of $$('[data-path="options.solid"] option')) {
    option.toggleAttribute("hidden", !value("methods").includes(JSON.parse(option.value)));
  }
}

function read(field, control) {
  if (field.tagName === "SELECT" || field.type === "button") return JSON.parse(field.value);
  if (field.type === "checkbox") return $$(":checked", control).map((box) => box.value);
  if (field.type === "range") return sliderValue(field);
  if (field.type === "number") return field.valueAsNumber;
  if (!control.classList.contains("numbers")) return field.value;
  return field.value.split(/[\s;]+/).filter(Boolean).map((word) => {
    const number = Number(word.replace(/,$/, "").replace(",", "."));
    return Number.isFinite(number) ? number : word;
  });
}

let gesture = null;

function commit(field, isFinal) {
  const control = field.closest("[data-path]");
  const entry = read(field, control);
  const problem = Number.isNaN(entry) ? `${field.ariaLabel} must be a number`
    : field.type === "checkbox" && !entry.length ? "Keep at least one method" : "";
  delete field.dataset.typing;
  if (problem) {
    notify(problem, true);
    return show(control);
  }
  change({ [control.dataset.path]: entry }, field.type === "range" ? (gesture ??= newGesture()) : null);
  if (isFinal) control.dispatchEvent(new Event("committed", { bubbles: true }));
}

delegate("input", "[data-path] input", (field) => {
  if (field.type === "range") {
    setDragging(true);
    commit(field, false);
  } else if (field.type !== "checkbox") field.dataset.typing = "yes";
});
delegate("change", "[data-path] :is(input, select)", (field) => commit(field, true));
for (const type of ["change", "pointerup", "pointercancel", "focusout"]) {
  // After the change above. A slider that ends where it began sends no change at all.
  delegate(type, "[data-path] input", (field) => {
    if (type === "focusout") delete field.dataset.typing;
    if (field.type === "range") setDragging(false);
    gesture = null;
  });
}
delegate("click", ".segments button", (button) => commit(button, true));
delegate("click", "[data-source]", (chip) => change({ "options.selected": Number(chip.dataset.source) }));
watch(() => (isDragging() ? afterNextPaint(showAll) : showAll()));
export { showAll as showControls };
