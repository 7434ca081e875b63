// An option that is a list of rows, with a control for each cell. Its text is the rows as typed, in JSON.

import { button, element, fill } from "../shell/dom.js";

/** A cell is a list to pick from where its choices are known, and is typed in otherwise. */
function cellControl({ key, choices, offers, example, isNumber }, row, offered, changed) {
  const known = choices ?? (offered[offers] ?? []).map((name) => [name, name]);
  const value = row[key] ?? "";
  const all = value && !known.some(([each]) => each === value) ? [...known, [value, value]] : known;
  const node = known.length
    ? element("select", {}, [["", "Choose"], ...all].map(([each, label]) => element("option", { value: each }, label)))
    : element("input", { placeholder: example && `such as ${example}`, inputmode: isNumber ? "decimal" : null });
  node.value = value;
  node.addEventListener("input", () => {
    row[key] = node.value;
    changed();
  });
  return node;
}

/** What the last close carries is shown to be edited, and is sent only once it has been. */
export function grid(field, text, shared, keep) {
  const rows = JSON.parse(text || field.carried || "[]");
  const list = element("div", { class: "grid-rows" });
  const changed = () => keep(JSON.stringify(rows));
  const add = button(`Add ${field.one}`, () => {
    rows.push({});
    changed();
    draw();
    list.lastChild.querySelector("input, select").focus();
  });

  function line(row, index) {
    function remove() {
      rows.splice(index, 1);
      changed();
      draw();
      add.focus();
    }
    const cell = (each) => element("label", {}, element("span", {}, each.label), cellControl(each, row, field.offered ?? {}, changed));
    const attributes = { class: "grid-row", role: "group", "aria-label": `Entry ${index + 1}` };
    return element("div", attributes, field.cells.map(cell), button("Remove", remove));
  }

  const draw = () => fill(list, rows.map(line));
  draw();
  return element("div", { ...shared, role: "group", "aria-labelledby": `${shared.id}-label`, tabindex: -1 }, list, add);
}
