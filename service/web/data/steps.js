// The month-end's steps between the files and the close: the open questions, and the totals to check.

import { tableName } from "./choices.js";
import { bullets, element } from "../shell/dom.js";
import { warningForm } from "./questions.js";
import { reasonName } from "./reading.js";
import { count } from "../shell/words.js";

export function openQuestions({ warnings }, onAnswers) {
  const asked = warnings.map((warning) => [warning.message, warningForm(warning, onAnswers)]).filter(([, form]) => form);
  if (!asked.length) return [element("p", { class: "hint" }, "There are no open questions.")];
  for (const [, form] of asked) for (const rows of form.querySelectorAll(".concern")) rows.open = true;
  return [
    element("p", { class: "hint" }, "Until you answer, the month-end assumes what is chosen here."),
    ...asked.map(([message, form]) => element("div", { class: "asked" }, element("p", {}, message), form)),
  ];
}

function fileLine(table) {
  const passed = table.skipped.map(({ reason, count: rows }) => `${count(rows, "row")} (${reasonName(reason)})`);
  return `${tableName(table)}: ${count(table.rows, "row")} used${passed.length ? `. Passed over: ${passed.join(", ")}` : ""}.`;
}

export function totalsToCheck({ basis, products, left_out: leftOut, reading }) {
  const totals = [
    ["Up to", basis.as_of],
    ["Products", products.length],
    ["Units shipped", basis.units],
    ["Units returned", basis.returns],
  ];
  const tile = ([label, value]) =>
    element("div", {}, element("dt", {}, label), element("dd", { class: "value" }, value.toLocaleString("en-GB")));
  const names = leftOut.slice(0, 5).map(({ product }) => product).join(", ") + (leftOut.length > 5 ? "…" : "");
  const isInFiles = basis.units === reading.units && basis.returns === reading.returns;
  const caveat = "“Read as…” below has the totals of all the rows, with those that the month-end does not count.";
  return [
    element("p", { class: "hint" }, "Compare these with your own books. ", !isInFiles && caveat),
    element("dl", { class: "figures" }, totals.filter(([, value]) => value != null).map(tile)),
    leftOut.length && element("p", { class: "notice" }, `These lack ${count(leftOut.length, "product")}: ${names}. The month-end says why.`),
    bullets(reading.tables.map(fileLine)),
  ];
}
