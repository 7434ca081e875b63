// The parts of a view, as nodes. The service words them all, and nothing here knows one analysis from another.

import { warningForm } from "../data/questions.js";
import { fileOf } from "../shell/api.js";
import { button, byId, element, fill, running } from "../shell/dom.js";
import { hasBounds, rangeName, writeRange, writeValue } from "./cells.js";
import { drawTable } from "./table.js";

const [NARROWEST, WIDEST] = [320, 896];

export const listFacts = (facts) => facts.map(({ label, text }) => `${label}: ${text}`).join(" · ");

export const headline = ({ title, sentence, facts }) =>
  element(
    "div",
    { class: "headline" },
    element("h3", {}, title),
    element("p", { id: "sentence" }, sentence),
    facts.length && element("p", { id: "about", class: "hint" }, listFacts(facts)),
  );

export function figures(view) {
  const tile = (figure) =>
    element(
      "div",
      {},
      element("dt", {}, figure.label),
      element("dd", { class: "value" }, writeValue(figure, figure.format)),
      hasBounds(figure) && element("dd", { class: "hint" }, `${rangeName(view.confidence)} ${writeRange(figure, figure.format)}`),
    );
  return element(
    "div",
    { id: "figures" },
    view.figures.length && element("dl", { class: "figures" }, view.figures.map(tile)),
    view.note && element("p", { class: "hint note" }, view.note),
  );
}

/** `links` has, by a table's name, what to do when one of its rows is clicked; and as `finding`, how to open one. */
export function tables(view, links = {}) {
  function draw(table) {
    const openFinding = (_, row) => links.finding(view.findings[table.findings[row]]);
    return drawTable(table, view.confidence, table.findings.length ? openFinding : links[table.name]);
  }
  return view.tables.filter((table) => table.rows.length || table.note).map(draw);
}

/** The view has the words of each of the answer's `warnings`. With `actions`, remedies and questions can be taken up. */
export function warningBox(view, warnings, actions) {
  function line({ label, text }, index) {
    const { remedy } = warnings[index];
    return element(
      "li",
      {},
      element("strong", {}, `${label}. `),
      `${text} `,
      actions && remedy && button(remedy.label, () => actions.onRemedy(remedy.options), { class: "remedy" }),
      actions && warningForm(warnings[index], actions.onAnswers),
    );
  }
  const title = element("h3", {}, "Before you rely on this");
  return view.warnings.length && element("div", { class: "warnings" }, title, element("ul", {}, view.warnings.map(line)));
}

const tableOf = ({ title, across, format, places, series }) => ({
  title,
  columns: [{ label: across || "At", format: typeof places[0] === "string" ? "text" : "number" }, ...series.map(({ label }) => ({ label, format }))],
  rows: places.map((place, index) => [place, ...series.map(({ values }) => values[index])]),
});

/** The charts as tables, which are drawn only when they are asked for. */
export function chartNumbers({ charts, confidence }) {
  function toggle() {
    if (details.children.length === 1) details.append(...charts.map((each) => drawTable(tableOf(each), confidence)));
  }
  const details = element("details", { id: "chart-numbers", toggle }, element("summary", { class: "on-screen" }, "The chart's numbers"));
  return charts.length && details;
}

export const chartWidth = () => Math.min(Math.max(byId("title").clientWidth, NARROWEST), WIDEST);

// As an image, an SVG can neither run a script nor restyle the page.
export function chart(answer, view, signal) {
  const figure = element("figure", {}, running("Drawing the chart…"));
  fileOf(answer, { format: "svg", width: chartWidth() }, signal).then(
    (blob) => {
      const src = URL.createObjectURL(blob);
      signal.addEventListener("abort", () => URL.revokeObjectURL(src));
      fill(figure, element("img", { src, alt: `${view.title}, as a chart. ${view.sentence}` }));
    },
    (problem) => signal.aborted || fill(figure, element("p", { class: "problem" }, `There is no chart. ${problem.message}`)),
  );
  return figure;
}
