// Every use in scripts of the insides of Panel and BokehJS. compat.py has those in Python.
// Each says why it is needed, and what happens without it. A test of the widgets in a browser
// fails when one changes. A `view` is what Panel hands to a component's `render`.

/** @type {WeakSet<object>} */
const known = new WeakSet();

/**
 * Prepare a component for sending. BokehJS takes a model that arrived after the page for one that
 * it made, and without this sends it back whole with the first message.
 * @param {any} view
 */
export const markAsReceived = (view) => view.model.document?.create_json_patch?.([]);

/**
 * Run `work` once the whole page is drawn. Without this it runs at once, and Panel may drop what
 * Python changes in answer.
 * @param {any} view @param {() => void} work
 */
export function whenDrawn(view, work) {
  const { is_idle, idle } = view.model.document ?? {};
  if (is_idle === false && idle) idle.connect(work);
  else work();
}

/**
 * Hear of a closed or reopened websocket. Without this, a closed one is taken for a silent one.
 * @param {any} view @param {"connection_lost" | "client_reconnected"} name @param {() => void} work
 */
export const onConnection = (view, name, work) => view.model.document?.on_event?.(name, work);

/**
 * Draw the children that were added since the last time. See `_render_policy` in compat.py.
 * @param {any} view
 */
export const drawNewChildren = (view) => view.render_children?.();

/**
 * Until the result is called, pass a slider's steps to `onStep` and not to Panel, which would queue
 * every one. Without this, Panel gets them too.
 * @param {any} slider its Bokeh model @param {(position: number) => void} onStep
 */
export function divertSteps(slider, onStep) {
  const step = () => onStep(slider.value);
  slider.syncable = false;
  slider.properties?.value?.change?.connect(step);
  return () => {
    slider.properties?.value?.change?.disconnect(step);
    slider.setv({ syncable: true, value: slider.value }, { check_eq: false });
  };
}

/**
 * Call `finish(element, model)` whenever one of makers.py's widgets inside a component is drawn or
 * changed. Bokeh has no hook for that. Without this, widgets lack icons and accessible names.
 * @param {any} view @param {(element: HTMLElement, model: any) => void} finish
 */
export function finishWidgets(view, finish) {
  ignoreEarlyChanges(view);
  for (const child of view.child_views ?? []) {
    if (!isOurs(child)) finishWidgets(child, finish);
    else if (!known.has(child)) adopt(child, () => finish(child.el, child.model));
  }
}

/** @param {any} view */
const isOurs = (view) => view.model.css_classes?.includes("widget");
/** @param {any} view */
const isDrawn = (view) => view.el.shadowRoot.childElementCount;

/** @param {any} view @param {() => void} finish */
function adopt(view, finish) {
  known.add(view);
  // widgets.css styles and places it. Without these, Bokeh adds large sheets and measures the page
  // anew for each widget, so it loads more slowly.
  view.static_stylesheets = () => [];
  view.compute_layout = view.update_bbox = () => false;
  // A page's first widgets are built before any script runs, too early for `ignoreEarlyChanges`.
  const controls = view.controls?.bind(view);
  view.controls = () => (isDrawn(view) ? controls() : []);
  const render = view.render.bind(view);
  view.render = () => {
    const parts = () =>
      [...view.el.shadowRoot.querySelectorAll("*")].filter(
        (n) => n.tabIndex >= 0 || n.role === "tab",
      );
    const focused = parts().indexOf(view.el.shadowRoot.activeElement);
    render();
    finish();
    parts()[focused]?.focus();
  };
  view.connect(view.model.change, () => queueMicrotask(finish));
  if (isDrawn(view)) view.render();
}

/**
 * A component draws its children some time after Bokeh has built them. Without this, a change in
 * between logs an error, as it reaches for elements that do not exist yet.
 * @param {any} view
 */
function ignoreEarlyChanges(view) {
  let base = view;
  while (base && !Object.hasOwn(base, "connect")) base = Object.getPrototypeOf(base);
  const connect = base?.connect;
  if (!connect || connect.isGuarded) return;
  /** @this {any} @param {unknown} signal @param {Function} slot */
  base.connect = function (signal, slot) {
    if (!isOurs(this)) return connect.call(this, signal, slot);
    /** @param {unknown[]} details */
    const guarded = (...details) => isDrawn(this) && slot.apply(this, details);
    return connect.call(this, signal, guarded);
  };
  base.connect.isGuarded = true;
}
