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

export const running = (text) => element("span", { class: "running" }, text);

export const bullets = (lines) => element("ul", {}, lines.filter(Boolean).map((line) => element("li", {}, line)));
