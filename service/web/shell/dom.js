export const byId = (id) => document.getElementById(id);

/** An element. Strings become text nodes, so users' text is never read as markup. Empty children are left out. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value != null) node.setAttribute(name, value);
  }
  return fill(node, ...children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter(Boolean));
  return node;
}

export const button = (label, click, attributes = {}) =>
  element("button", { type: "button", click, ...attributes }, label);

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  // The browser reads the blob after the click returns.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Number a heading as a step of the month-end, or take its number away. */
export function setStep(heading, number) {
  if (number) heading.dataset.step = number;
  else delete heading.dataset.step;
}

export const running = (text) => element("span", { class: "running" }, text);

export const bullets = (lines) => element("ul", {}, lines.filter(Boolean).map((line) => element("li", {}, line)));
