// Small helpers over the DOM. Text always goes in as text, never as markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {Element} E
 * @param {E} node @param {Attributes} attributes @param {(Node | string)[]} children
 */
function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// These two run on every frame of a drag, where a needless write would cost a layout.

/** @param {Node} node @param {string} text */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @param {Element} node @param {string} name @param {string | number | boolean} value */
export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, String(value));
}

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** Tell the components around `node`. @param {Node} node @param {string} name @param {unknown} detail */
export function announce(node, name, detail = null) {
  node.dispatchEvent(
    new CustomEvent(`kronbeam-${name}`, { bubbles: true, composed: true, detail }),
  );
}

/** A signal that aborts when the component goes. @param {any} model */
export function lifetimeOf(model) {
  const ending = new AbortController();
  model.on("remove", () => ending.abort());
  return ending.signal;
}

/** Put an open popover under its owner, or above if only there is room.
 * @param {HTMLElement} popover @param {Element} owner */
export function placeBeside(popover, owner) {
  const { left, right, top, bottom } = owner.getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = popover;
  const x = clamp((left + right - width) / 2, 4, innerWidth - width - 4);
  const y = bottom + height + 8 < innerHeight ? bottom + 3 : Math.max(4, top - height - 3);
  popover.style.translate = `${x}px ${y}px`;
}
