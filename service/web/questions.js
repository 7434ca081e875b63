// The reader's questions about a file that reads two ways.

import { NOT_USED, columnKey } from "./answers.js";
import { element } from "./dom.js";
import { spaced } from "./words.js";

const REPEATABLE = ["product", "sheet"];
const CHOICE_NAMES = {
  date_order: { day_first: "Day first (31/12/2025)", month_first: "Month first (12/31/2025)", year_first: "Year first" },
  decimal: { ".": "Decimal point (1.5)", ",": "Decimal comma (1,5)" },
};
const STATUS_PROMPTS = {
  failed: "Codes of units that failed",
  running: "Codes of units that had not failed",
  left_censored: "Codes of units that were found failed, at some earlier age",
  left_out: "Codes of rows that do not count",
};

const listed = (text) => text.split(";").map((part) => part.trim()).filter(Boolean);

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
