// How the files were read, and the controls that settle a file which reads two ways.

import { bullets, element } from "./dom.js";
import { count, spaced } from "./words.js";

const REPEATABLE = ["product", "sheet"];
const CHOICE_NAMES = {
  date_order: { day_first: "Day first (31/12/2025)", month_first: "Month first (12/31/2025)", year_first: "Year first" },
  decimal: { ".": "Decimal point (1.5)", ",": "Decimal comma (1,5)" },
};
const NOT_USED = "not used";
const STATUS_PROMPTS = {
  failed: "Codes of units that failed",
  running: "Codes of units that had not failed",
  left_censored: "Codes of units that were found failed, at some earlier age",
  left_out: "Codes of rows that do not count",
};
const LAYOUT_NAMES = {
  nevada_by_calendar: "returns by shipping period and calendar period",
  nevada_by_age: "returns by shipping period and age",
  totals: "totals by period",
  units: "one row a unit",
  life: "life data",
  qmp: "QMP records",
  items: "item details",
};

const layoutName = (layout) => LAYOUT_NAMES[layout] ?? layout;
const listed = (text) => text.split(";").map((part) => part.trim()).filter(Boolean);

/** The role or header in an option such as `columns.shipped`. A header may hold dots of its own. */
const columnKey = (option) => option.match(/^columns\.(.*)/s)?.[1];

function describeTable(table) {
  const skipped = ({ reason, count: rows, rows: numbers }) =>
    `${count(rows, "row")} passed over (${spaced(reason)}): ${numbers.join(", ")}${rows > numbers.length ? "…" : ""}`;
  return element(
    "div",
    {},
    element("h3", {}, table.sheet ? `${table.file}, sheet ${table.sheet}` : table.file),
    bullets([
      `${count(table.rows, "row")} of ${layoutName(table.layout)}, under the header in row ${table.header_row}`,
      ...Object.entries(table.columns).map(([role, header]) => `“${header}” is read as ${spaced(role)}`),
      table.unused_columns.length && `Columns not used: ${table.unused_columns.join(", ")}`,
      table.date_order && `Dates are ${spaced(table.date_order)}`,
      table.decimal && `The decimal mark is “${table.decimal}”`,
      ...table.skipped.map(skipped),
    ]),
  );
}

export function describeReading(reading, onAnswer) {
  const totals = [[reading.rows, "row"], [reading.units, "unit"], [reading.returns, "return"]]
    .filter(([value]) => value != null)
    .map(([value, noun]) => count(value, noun));
  // Running totals are only ever suspected, never refused, so they need a control of their own.
  const mayBeCumulative = /nevada|totals/.test(reading.layout);
  return element(
    "details",
    {},
    element("summary", {}, `Read as ${reading.layout.split("+").map(layoutName).join(" and ")}: ${totals.join(", ")}`),
    reading.tables.map(describeTable),
    reading.unused_sheets.length && element("p", {}, `Sheets not used: ${reading.unused_sheets.join(", ")}`),
    mayBeCumulative &&
      element("button", { type: "button", click: () => onAnswer("cumulative", true) }, "The returns are running totals"),
  );
}

function choiceBoxes(option, choices) {
  const type = REPEATABLE.includes(option) ? "checkbox" : "radio";
  const box = (value) =>
    element(
      "label",
      {},
      element("input", { type, name: "answer", value, required: type === "radio" ? "" : null }),
      ` ${CHOICE_NAMES[option]?.[value] ?? (value || NOT_USED)}`,
    );
  return element("div", { class: "choices" }, [...new Set(choices)].map(box));
}

function textBox(option) {
  const prompts = {
    columns: "Each as role=header, such as shipped=Build date; separate several with semicolons",
    layout: "One for each table in turn, such as shipments; returns",
  };
  const input = element("input", { name: "answer", required: "" });
  return element("label", { class: "field" }, prompts[option] ?? "Value", input);
}

function statusBoxes() {
  const box = ([name, prompt]) => element("label", { class: "field" }, prompt, element("input", { name }));
  return [element("p", { class: "hint" }, "Separate several with semicolons."), ...Object.entries(STATUS_PROMPTS).map(box)];
}

function legendOf(option, choices) {
  const key = columnKey(option);
  if (key === undefined) return option === "statuses" ? "Say what the statuses mean" : `Choose the ${spaced(option)}`;
  // Only a question about a header offers to leave the column out.
  return choices?.includes("") ? `Choose what “${key}” holds` : `Choose the column for ${spaced(key)}`;
}

/** A form that settles the error's `option`. */
export function question({ option, choices }, onAnswer) {
  if (option === "mapping") {
    return element("button", { type: "button", click: () => onAnswer(option, null) }, "Read the files anew");
  }
  const hasChoices = choices?.length > 0 && option !== "columns";
  function submit(event) {
    event.preventDefault();
    const form = new FormData(event.target);
    if (option === "statuses") {
      const lists = [...form].map(([meaning, text]) => [meaning, listed(text)]).filter(([, codes]) => codes.length);
      if (lists.length) onAnswer(option, Object.fromEntries(lists));
      return;
    }
    const answers = form.getAll("answer");
    if (!answers.length) return;
    const parts = hasChoices ? answers : listed(answers[0]);
    onAnswer(option, [...REPEATABLE, "layout", "columns"].includes(option) ? parts : answers[0]);
  }
  return element(
    "form",
    { submit },
    element(
      "fieldset",
      {},
      element("legend", {}, legendOf(option, choices)),
      option === "statuses" ? statusBoxes() : hasChoices ? choiceBoxes(option, choices) : textBox(option),
      option === "columns" && choices?.length && element("p", { class: "hint" }, `Choices: ${choices.join(", ")}`),
    ),
    element("button", { class: "primary" }, "Read it this way"),
  );
}

/** A code keeps only the meaning that it was given last. */
function withStatuses(earlier, given) {
  const moved = Object.values(given).flat().map((code) => code.toLowerCase());
  const kept = (meaning) => (earlier?.[meaning] ?? []).filter((code) => !moved.includes(code.toLowerCase()));
  const lists = Object.keys(STATUS_PROMPTS).map((meaning) => [meaning, [...kept(meaning), ...(given[meaning] ?? [])]]);
  return Object.fromEntries(lists.filter(([, codes]) => codes.length));
}

/** The reading options, with one more answer. Null takes an option away. */
export function withAnswer(answers, option, value) {
  if (value === null) return Object.fromEntries(Object.entries(answers).filter(([name]) => name !== option));
  if (option === "statuses") return { ...answers, statuses: withStatuses(answers.statuses, value) };
  if (!option.startsWith("columns")) return { ...answers, [option]: value };
  const pairs = option === "columns" ? value.map((pair) => pair.split(/=(.*)/s)) : [[columnKey(option), value]];
  const columns = Object.fromEntries(pairs.map(([role, header]) => [role.trim(), header?.trim() || null]));
  return { ...answers, columns: { ...answers.columns, ...columns } };
}

export function describeAnswer(option, value) {
  const entry = ([key, given]) => `${key}=${[given ?? NOT_USED].flat().join("; ")}`;
  const parts = ["columns", "statuses"].includes(option) ? Object.entries(value).map(entry) : [value].flat();
  return `${spaced(option)}: ${parts.join(", ")}`;
}
