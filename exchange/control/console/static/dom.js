// Builds and updates elements. Text only ever becomes a text node.

const SVG = "http://www.w3.org/2000/svg";
const SVG_TAGS = new Set(["svg", "g", "line", "polyline", "rect", "text", "title"]);

export const byId = (id) => document.getElementById(id);
const isGiven = (value) => value !== null && value !== undefined && value !== false;

export function h(tag, attributes, ...children) {
  const element = SVG_TAGS.has(tag) ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (isGiven(value)) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter(isGiven));
  return element;
}

// Changes only what differs, so that scrolling, focus, selection and typing outlive an update.
export function show(id, ...children) {
  patchChildren(byId(id), h("div", null, children));
}

function patchChildren(old, wanted) {
  const [olds, news] = [[...old.childNodes], [...wanted.childNodes]];
  news.forEach((node, index) => (olds[index] ? patch(olds[index], node) : old.append(node)));
  olds.slice(news.length).forEach((node) => node.remove());
}

function patch(old, wanted) {
  if (old.nodeName !== wanted.nodeName) return old.replaceWith(wanted);
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== wanted.data) old.data = wanted.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, wanted);
}

// A column is its heading, its width and, if it holds words, "left".
export function table(columns, rows) {
  const heads = columns.map(([name, width, align]) => h("th", { width, class: align }, name));
  return h("table", null, h("thead", null, h("tr", null, heads)), h("tbody", null, rows));
}

export const cell = (text, kind) => h("td", { class: kind }, text);
export const words = (text, kind = "") => h("td", { class: `left ${kind}`, title: text }, text);
export const empty = (text) => h("p", { class: "empty" }, text);
export const span = (kind, ...text) => h("span", { class: kind }, text);

// Returns the attributes by which a click, or Enter, calls the named action.
export const does = (action, value) => ({ "data-do": action, "data-value": value, tabindex: 0 });

export function choice(action, value, label, chosen) {
  return h("button", { ...does(action, value), "aria-pressed": String(chosen) }, label);
}

export function markChosen(action, value) {
  for (const button of document.querySelectorAll(`button[data-do="${action}"]`)) {
    button.setAttribute("aria-pressed", button.dataset.value === String(value));
  }
}

export function pairs(entries) {
  return h("dl", null, entries.map(([name, value]) => [h("dt", null, name), h("dd", null, value)]));
}
