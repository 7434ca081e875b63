// The list of analyses. On a phone it is folded behind one button.

import { ANALYSES } from "./analyses.js";
import { button, byId, element, fill } from "./dom.js";

export function buildMenu(onPick) {
  const opener = byId("menu");
  const isOpen = () => opener.getAttribute("aria-expanded") === "true";
  const setOpen = (open) => opener.setAttribute("aria-expanded", String(open));
  function pick(analysis) {
    if (isOpen()) opener.focus();
    setOpen(false);
    onPick(analysis);
  }
  const entry = (each) => button(each.title, () => pick(each), { id: `go-${each.path}` });
  const group = (name) =>
    element("div", {}, element("p", {}, name), ANALYSES.filter((each) => each.group === name).map(entry));
  fill(byId("analyses"), [...new Set(ANALYSES.map((each) => each.group))].map(group));
  opener.addEventListener("click", () => setOpen(!isOpen()));
  byId("skip").addEventListener("click", () => byId("files").focus());
}

export function markInMenu(analysis) {
  for (const each of ANALYSES) byId(`go-${each.path}`).setAttribute("aria-current", String(each === analysis));
  fill(byId("menu"), `Analysis: ${analysis.title}`);
}
