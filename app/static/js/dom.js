// Small helpers over the DOM. Text always goes in as text, never as markup.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];
export const settings = JSON.parse($("#settings").textContent);

function build(node, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, ...rest) => build(document.createElement(tag), ...rest);
export const svg = (tag, ...rest) => build(document.createElementNS("http://www.w3.org/2000/svg", tag), ...rest);

// These run on every frame of a drag, where a needless write would cost a layout.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
}

/** Give `parent` exactly `count` children, making the missing ones. */
export function fit(parent, count, make) {
  while (parent.children.length > count) parent.lastElementChild.remove();
  while (parent.children.length < count) parent.append(make(parent.children.length));
  return [...parent.children];
}

/** A function that runs its work only when its key differs from the last one. */
export function whenChanged() {
  let last;
  return (key, work) => {
    const text = JSON.stringify(key);
    if (text !== last) work();
    last = text;
  };
}

const due = new Set();

/** Run `work` once, in the frame after the coming one, which belongs to the patterns alone. */
export function afterNextPaint(work) {
  if (due.has(work)) return;
  due.add(work);
  requestAnimationFrame(() => requestAnimationFrame(() => due.delete(work) && work()));
}

export function delegate(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}

export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
export const rem = () => parseFloat(getComputedStyle(document.documentElement).fontSize);
