// From the month-end into one product: its own numbers, and the analysis that explains an alert.

import { ANALYSES, MONTH_END } from "../shell/analyses.js";
import { answerOf, viewOf } from "../shell/api.js";
import { button, element } from "../shell/dom.js";
import { drawAnswer } from "./answer.js";
import { chart, chartNumbers, figures, headline, tables, warningBox } from "./view.js";

const AXES = { bad_batch: "shipped", rising: "calendar" };
const CLOSER = ["fit-distribution", "failure-modes", "changepoint", "cohort-analysis", "return-metrics"];

const at = (path) => ANALYSES.find((each) => each.path === path);
const hasCodes = (reading) => reading.tables.some((table) => "code" in table.columns);

export function explanationOf({ kind }, reading) {
  // Wear is a steady climb, in which there need be no change point.
  if (kind === "wearing_out") return { analysis: at("fit-distribution") };
  if (kind in AXES) return { analysis: at("changepoint"), preset: { axis: AXES[kind] } };
  return { analysis: at(hasCodes(reading) ? "failure-modes" : "qmp-ranking") };
}

export function trail({ product, finding }, isAlone, onBack) {
  const note = `This uses the data of ${product} alone, so its numbers can differ from the month-end's.`;
  return [
    button("← Back to the month-end", onBack, { class: "link on-screen" }),
    finding && element("p", { class: "finding" }, finding),
    isAlone && element("p", { class: "hint" }, note),
  ];
}

export function productChooser(products, onPick) {
  const list = element("select", { id: "product" }, products.map(({ product }) => element("option", { value: product }, product)));
  return element(
    "div",
    { class: "actions" },
    element("label", { for: "product" }, "This analysis takes one product"),
    list,
    button("Use this product", () => onPick(list.value), { class: "primary" }),
  );
}

/** The table of alerts is in the answer's order. */
const alertLinks = ({ alerts }, onAlert) => ({ alerts: (_, index) => onAlert(alerts[index]) });

export function drawMonthEnd(shown, signal, { onProduct, onAlert, ...actions }) {
  const links = { ...alertLinks(shown.answer.result, onAlert), products: onProduct };
  return drawAnswer(shown, signal, { ...actions, links, isChartLast: true });
}

/** The month-end, cut down to one of its products. */
function partOf(result, row) {
  const { total, forecast, cost, reserve, history, warnings } = row;
  const alerts = result.alerts.filter((alert) => alert.product === row.product);
  const own = { total, forecast, cost, reserve, history, warnings, alerts };
  const basis = { ...result.basis, units: row.units, returns: row.returns };
  return { ...result, ...own, basis, products: [row], product_lines: [], left_out: [] };
}

export async function drawProduct(row, result, signal, { onAlert, onAnalysis }) {
  const answer = answerOf(MONTH_END.path, partOf(result, row));
  const view = await viewOf(answer, signal);
  const closer = CLOSER.filter((path) => path !== "failure-modes" || hasCodes(result.reading)).map(at);
  return {
    headline: headline(view),
    details: [
      element("div", { class: "actions" }, "Look closer", closer.map((each) => button(each.title, () => onAnalysis(each)))),
      figures(view),
      warningBox(view, row.warnings),
      ...tables(view, alertLinks(answer.result, onAlert)),
      chart(answer, view, signal),
      chartNumbers(view),
    ],
  };
}
