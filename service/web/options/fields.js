// One option's label, control, hint and place for an error. Every control holds text: see field-values.js.

import { button, element, fill } from "../shell/dom.js";
import { describeRead } from "./field-values.js";
import { grid } from "./grid.js";

const HOW_TO_TYPE = {
  numbers: "Put semicolons between them.",
  periods: "Put spaces between them.",
  names: "Give one on each line.",
  map: "Give name = value on each line.",
  json: "Give a JSON list.",
  file: "Choose the JSON download of a fit, or a file of its model alone.",
};

/** These are several controls under one label. */
export const GROUPS = ["several", "picks", "grid"];

export const idOf = (field) => `field-${field.name}`;

function select({ choices, fallback }, text, shared, keep) {
  const shown = text || (choices.some(([value]) => value === "") ? "" : String(fallback ?? ""));
  const isOffered = choices.some(([value]) => String(value) === shown);
  const isDefault = shown === fallback && !isOffered;
  const all = isOffered || isDefault ? choices : [...choices, [shown, shown]];
  const node = element("select", shared, all.map(([value, label]) => element("option", { value }, label)));
  node.value = isDefault ? "" : shown;
  node.addEventListener("input", () => keep(node.value));
  return node;
}

function checkbox(field, text, shared, keep) {
  const node = element("input", { ...shared, type: "checkbox", input: () => keep(String(node.checked)) });
  node.checked = (text || field.carried || String(field.fallback)) === "true";
  return node;
}

function checkboxes(field, text, shared, keep) {
  const chosen = text ? text.split(" ") : (field.fallback ?? []);
  const boxes = field.choices.map(([value]) =>
    element("input", { type: "checkbox", value, checked: chosen.includes(value) ? "" : null }),
  );
  const input = () => keep(boxes.filter((box) => box.checked).map((box) => box.value).join(" "));
  return element(
    "div",
    { ...shared, class: "several", role: "group", "aria-labelledby": `${shared.id}-label`, tabindex: -1, input },
    boxes.map((box, i) => element("label", {}, box, field.choices[i][1])),
  );
}

/** Some of the names that the last answer found. */
function picks(field, text, shared, keep) {
  const chosen = JSON.parse(text || "[]");
  const names = [...new Set([...(field.offered?.[field.offers] ?? []), ...chosen])];
  const boxes = names.map((name) => element("input", { type: "checkbox", checked: chosen.includes(name) ? "" : null }));
  const input = () => keep(JSON.stringify(names.filter((_, i) => boxes[i].checked)));
  return element(
    "div",
    { ...shared, class: "several", role: "group", "aria-labelledby": `${shared.id}-label`, tabindex: -1, input },
    boxes.map((box, i) => element("label", {}, box, names[i] ?? "No code")),
    !names.length && element("span", { class: "option-hint" }, "They are listed here once there is an answer."),
  );
}

function savedModel(_field, text, shared, keep) {
  const state = element("span", { role: "status" });
  const remove = button("Remove the model", () => {
    use("", "");
    picker.focus();
  });
  function use(model, note) {
    keep(model);
    fill(state, note);
    remove.hidden = !model;
    if (!model) picker.value = "";
  }
  async function change() {
    try {
      const saved = JSON.parse(await picker.files[0].text());
      use(JSON.stringify(saved.model ?? saved), "A saved model is in use.");
    } catch {
      use("", "No model is in use: choose a JSON file.");
    }
  }
  const picker = element("input", { ...shared, type: "file", accept: ".json,application/json", change });
  use(text, text && "A saved model is in use.");
  return element("div", { class: "saved-model" }, picker, state, remove);
}

function typedIn({ kind, fallback, example, sample, carried }, text, shared, keep) {
  const usual = typeof fallback === "number" ? Number(fallback.toPrecision(4)) : [fallback ?? []].flat().join(" ");
  const placeholder = sample ?? carried ?? (String(usual) || (example ? `such as ${example}` : null));
  const node = ["rows", "names", "map", "json"].includes(kind)
    ? element("textarea", { ...shared, placeholder: sample, rows: kind === "rows" ? 3 : 2, spellcheck: "false" })
    : element("input", { ...shared, placeholder, inputmode: kind === "number" ? "decimal" : null, autocomplete: "off" });
  node.value = text;
  node.addEventListener("input", () => keep(node.value));
  return node;
}

const CONTROLS = {
  choice: select, oneOfList: select, switch: checkbox, presence: checkbox, several: checkboxes, file: savedModel, grid, picks,
};

/** `keep` is given the text whenever it changes. */
export function fieldBox(field, text, keep) {
  const id = idOf(field);
  const keys = field.keys && `${field.kind === "map" ? "A value is one of" : "An entry has"}: ${field.keys.join(", ")}.`;
  const hint = [field.hint, HOW_TO_TYPE[field.kind], keys].filter(Boolean).join(" ");
  // The usual fields' labels say enough, so their hints wait for the pointer or a screen reader.
  const shared = { id, "aria-describedby": `${id}-problem ${id}-hint`, title: field.isUsual ? hint : null };
  const carried = field.carried && (field.kind === "grid" ? "These are in force." : "Left alone, it stays as at the last close.");
  const noteOn = (typed) => (typed.trim() ? [describeRead(field, typed)] : [carried, field.missing]).filter(Boolean).join(" ");
  const read = element("p", { class: "option-read" }, noteOn(text));
  function keepAndShow(typed) {
    keep(typed);
    fill(read, noteOn(typed));
  }
  return element(
    "div",
    { class: ["grid", "picks"].includes(field.kind) ? "option is-wide" : `option option-${field.kind}` },
    GROUPS.includes(field.kind)
      ? element("span", { id: `${id}-label`, class: "option-label" }, field.label)
      : element("label", { for: id, class: "option-label" }, field.label),
    (CONTROLS[field.kind] ?? typedIn)(field, text, shared, keepAndShow),
    element(
      "div",
      { class: "option-notes" },
      element("p", { id: `${id}-problem`, class: "field-problem", role: "alert" }),
      read,
      element("p", { id: `${id}-hint`, class: "option-hint", hidden: field.isUsual ? "" : null }, hint),
    ),
  );
}
