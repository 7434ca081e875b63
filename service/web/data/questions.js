// The reader's questions about a file that reads two ways.

import { NOT_USED, columnKey, valuesKey } from "./choices.js";
import { bullets, button, element } from "../shell/dom.js";
import { count, spaced } from "../shell/words.js";

const REPEATABLE = ["product", "sheet"];
const CHOICE_NAMES = {
  date_order: { day_first: "Day first (31/12/2025)", month_first: "Month first (12/31/2025)", year_first: "Year first" },
  decimal: { ".": "Decimal point (1.5)", ",": "Decimal comma (1,5)" },
  cumulative: { true: "Running totals", false: "Each period's own count" },
};
const MEANING_NAMES = {
  counts: "Counts, as an ordinary sale or claim",
  credit: "A credit, which takes units off",
  left_out: "Does not count",
  open: "A claim that is still open",
  not_warranty: "Not under warranty",
};
const VALUE_NAMES = { "": "Blank", "*": "Every row", "-*": "Below 0", "+*": "Above 0" };
const TEXT_PROMPTS = {
  columns: "Each as role=header, such as shipped=Build date; separate several with semicolons",
  layout: "One for each table in turn, such as shipments; returns",
};
const STATUS_PROMPTS = {
  failed: "Codes of units that failed",
  running: "Codes of units that had not failed",
  left_censored: "Codes of units that were found failed, at some earlier age",
  left_out: "Codes of rows that do not count",
};

const listed = (text) => text.split(";").map((part) => part.trim()).filter(Boolean);

function legendOf(option, choices) {
  if (valuesKey(option) !== undefined) return `Say what these rows of “${valuesKey(option)}” are`;
  if (option === "cumulative") return "Say how the returns are counted";
  const key = columnKey(option);
  if (key === undefined) return option === "statuses" ? "Say what the statuses mean" : `Choose the ${spaced(option)}`;
  // Only a question about a header offers to leave the column out.
  return choices?.includes("") ? `Choose what “${key}” holds` : `Choose the column for ${spaced(key)}`;
}

function rowsOf({ count: rows, rows: numbers, examples }) {
  const lines = examples.map((cells, index) => `Row ${numbers[index]}: ${cells}`);
  return element("details", { class: "concern" }, element("summary", {}, `This affects ${count(rows, "row")}`), bullets(lines));
}

function valueName(value) {
  if (Object.hasOwn(VALUE_NAMES, value)) return VALUE_NAMES[value];
  return value.endsWith("*") ? `Starts with “${value.slice(0, -1)}”` : `“${value}”`;
}

// A part of a form is {nodes, read}. `read` gives the answer, or null where there is none.

function valuesPart({ choices, concerns }, { isAssumed, isRequired }) {
  const meanings = isAssumed ? choices : ["", ...choices];
  const option = (value) => element("option", { value }, value ? MEANING_NAMES[value] ?? value : "Choose a meaning");
  const selects = concerns.map(() => element("select", { required: isRequired ? "" : null }, meanings.map(option)));
  const control = (concern, index) =>
    element("div", {}, element("label", { class: "field" }, valueName(concern.value), selects[index]), rowsOf(concern));
  function read() {
    const picked = concerns.map(({ value }, index) => [value, selects[index].value]).filter(([, meaning]) => meaning);
    return picked.length ? Object.fromEntries(picked) : null;
  }
  return { nodes: concerns.map(control), read };
}

function choicesPart({ option, choices }, { name, isAssumed, isRequired }) {
  const isRepeatable = REPEATABLE.includes(option);
  const type = isRepeatable ? "checkbox" : "radio";
  const required = isRequired && !isRepeatable ? "" : null;
  const inputs = [...new Set(choices)].map((value) => element("input", { type, name, value, required }));
  inputs[0].checked = isAssumed;
  const box = (input) => element("label", {}, input, ` ${CHOICE_NAMES[option]?.[input.value] ?? (input.value || NOT_USED)}`);
  function read() {
    const picked = inputs.filter((input) => input.checked).map((input) => input.value);
    if (!picked.length) return null;
    return isRepeatable || option === "layout" ? picked : picked[0];
  }
  return { nodes: [element("div", { class: "choices" }, inputs.map(box))], read };
}

function textPart({ option, choices }, { isRequired }) {
  const input = element("input", { required: isRequired ? "" : null });
  const label = element("label", { class: "field" }, TEXT_PROMPTS[option] ?? "Value", input);
  const hint = choices?.length && element("p", { class: "hint" }, `Choices: ${choices.join(", ")}`);
  function read() {
    const parts = listed(input.value);
    if (!parts.length) return null;
    return [...REPEATABLE, "layout", "columns"].includes(option) ? parts : input.value;
  }
  return { nodes: [label, hint], read };
}

function statusesPart() {
  const inputs = Object.keys(STATUS_PROMPTS).map((name) => element("input", { name }));
  const box = (input) => element("label", { class: "field" }, STATUS_PROMPTS[input.name], input);
  function read() {
    const lists = inputs.map((input) => [input.name, listed(input.value)]).filter(([, codes]) => codes.length);
    return lists.length ? Object.fromEntries(lists) : null;
  }
  return { nodes: [element("p", { class: "hint" }, "Separate several with semicolons."), ...inputs.map(box)], read };
}

function partOf(question, how) {
  const { option, choices, concerns = [] } = question;
  if (valuesKey(option) !== undefined) return valuesPart(question, how);
  if (option === "statuses") return statusesPart();
  const hasChoices = choices?.length > 0 && option !== "columns";
  const { nodes, read } = hasChoices ? choicesPart(question, how) : textPart(question, how);
  return { nodes: [...nodes, ...concerns.map(rowsOf)], read };
}

function formOf(questions, isAssumed, onAnswers) {
  // Only a refusal's first question is known to block the reading. Any other that is left open is asked again.
  const parts = questions.map((each, index) => partOf(each, { name: `answer-${index}`, isAssumed, isRequired: index === 0 }));
  const fieldset = ({ option, choices }, index) =>
    element("fieldset", {}, element("legend", {}, legendOf(option, choices)), parts[index].nodes);
  function submit(event) {
    event.preventDefault();
    const answers = questions.map(({ option }, index) => [option, parts[index].read()]).filter(([, value]) => value !== null);
    if (answers.length) onAnswers(answers);
  }
  const send = element("button", { class: isAssumed ? null : "primary" }, "Read it this way");
  return element("form", { class: "question on-screen", submit }, questions.map(fieldset), send);
}

/** One form for all that a refusal's errors ask. `onAnswers` takes pairs of an option and its value. */
export function refusalForm(errors, onAnswers) {
  if (errors[0].option === "mapping") return button("Read the files anew", () => onAnswers([["mapping", null]]));
  const isNew = ({ option }, index) => valuesKey(option) !== undefined || errors.findIndex((each) => each.option === option) === index;
  return formOf(errors.filter(isNew).filter(({ option }) => option !== "mapping"), false, onAnswers);
}

/** The form of a warning that is a question, with what was assumed already chosen. Without `onAnswers` it has none. */
export function warningForm(warning, onAnswers) {
  if (!onAnswers || !warning.option || warning.option === "mapping" || !warning.choices?.length) return null;
  return formOf([warning], true, onAnswers);
}
