// An analysis's options. A field is a number, unless it has `choices` (`inList`: sent as a list of one), `isList`
// (numbers) or `columns` (a row a line). One marked `inFile` gives way to a file.

import { byId, element, fill } from "./dom.js";

// What the user typed outlives a visit to another analysis.
const typed = new Map();

const textOf = (field) => typed.get(field) ?? field.initial ?? String(field.choices?.[0][0] ?? "");
const idOf = (field) => `field-${field.name}`;

// Anything that is not plainly a number goes as typed, so that the service says what is wrong with it.
const asNumber = (text) => (/^-?\d*\.?\d+(e[+-]?\d{1,2})?$/i.test(text) ? Number(text) : text);

function readRow(line, columns) {
  const cells = line.split(/[,;\t]/).map((cell) => cell.trim());
  const entries = cells.map((cell, i) => [columns[i] ?? `column ${i + 1}`, i ? asNumber(cell) : cell]);
  return Object.fromEntries(entries.filter(([, cell]) => cell !== ""));
}

function valueOf(field, text) {
  if (field.columns) return text.split("\n").filter((line) => line.trim()).map((line) => readRow(line, field.columns));
  if (field.isList) return text.split(/[,;]?\s+|;/).map(asNumber);
  return field.inList ? [text] : asNumber(text);
}

export function readFields(fields) {
  const values = {};
  for (const field of fields) {
    const text = textOf(field).trim();
    if (!text) continue;
    const path = field.name.split(".");
    const last = path.pop();
    path.reduce((parent, name) => (parent[name] ??= {}), values)[last] = valueOf(field, text);
  }
  return values;
}

function control(field) {
  const shared = { id: idOf(field), "aria-describedby": `${idOf(field)}-problem` };
  let node;
  if (field.choices) {
    node = element("select", shared, field.choices.map(([value, label]) => element("option", { value }, label)));
  } else if (field.columns) {
    node = element("textarea", { ...shared, rows: 3, spellcheck: "false" });
  } else {
    node = element("input", { ...shared, inputmode: field.isList ? null : "decimal", autocomplete: "off" });
  }
  node.value = textOf(field);
  node.addEventListener("input", () => typed.set(field, node.value));
  return node;
}

export function showFields(fields) {
  const box = (field) =>
    element(
      "div",
      { class: field.columns ? "field wide" : "field" },
      element("label", { for: idOf(field) }, field.label),
      control(field),
      element("p", { id: `${idOf(field)}-problem`, class: "field-problem", role: "alert" }),
    );
  fill(byId("fields"), fields.map(box));
}

export function clearFieldProblems() {
  for (const node of byId("fields").querySelectorAll(".field-problem")) fill(node);
  for (const node of byId("fields").querySelectorAll("[aria-invalid]")) node.removeAttribute("aria-invalid");
}

/** Put an error under the field that it names. False where it names none. */
export function showFieldProblem(fields, { location, message }) {
  const field = fields.find(({ name }) => location === name || location.startsWith(`${name}[`));
  if (!field) return false;
  const [, index, column] = location.match(/\[(\d+)\]\.?(.*)/) ?? [];
  const place = index ? `Entry ${Number(index) + 1}${column ? `, ${column}` : ""}: ` : "";
  byId(idOf(field)).setAttribute("aria-invalid", "true");
  byId(`${idOf(field)}-problem`).append(`${place}${message} `);
  return true;
}
