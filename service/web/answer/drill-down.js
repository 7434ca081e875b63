// From the month-end into one product's own numbers, or into the evidence for a driver or an alert.

import { ANALYSES, MONTH_END } from "../shell/analyses.js";
import { answerOf, viewOf } from "../shell/api.js";
import { button, element } from "../shell/dom.js";
import { drawAnswer } from "./answer.js";
import { lineChart } from "./line-chart.js";
import { chart, chartNumbers, chartWidth, figures, headline, tables, warningBox } from "./view.js";

const AXES = { bad_batch: "shipped", rising: "calendar" };
const CLOSER = ["fit-distribution", "failure-modes", "changepoint", "cohort-analysis", "return-metrics"];

const at = (path) => ANALYSES.find((each) => each.path === path);
const hasCodes = (reading) => reading.tables.some((table) => "code" in table.columns);

/** The analysis of the product alone that says more of an alert. A high rate with no codes has none. */
function explanationOf({ kind }, reading) {
  // Wear is a steady climb, in which there need be no change point.
  if (kind === "wearing_out") return { analysis: at("fit-distribution") };
  if (kind in AXES) return { analysis: at("changepoint"), preset: { axis: AXES[kind] } };
  return hasCodes(reading) ? { analysis: at("failure-modes") } : null;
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

export function drawMonthEnd(shown, signal, { onProduct, onFinding, ...actions }) {
  const links = { finding: (finding) => onFinding(finding, shown), products: onProduct };
  return drawAnswer(shown, signal, { ...actions, links, isChartLast: true });
}

/** One of the `findings` of a month-end's view, on its own evidence. */
export function drawFinding(finding, shown, { onProduct, onFinding, onExplain }) {
  const { view, answer } = shown;
  const own = { ...view, ...finding, note: "", charts: finding.chart ? [finding.chart] : [] };
  const alert = answer.result.alerts[finding.alert];
  const closer = alert && explanationOf(alert, answer.result.reading);
  const onwards = alert && [
    button(`Forecast: ${alert.product}`, () => onProduct(alert.product)),
    closer && button(closer.analysis.title, () => onExplain({ product: alert.product, finding: alert.message }, closer.analysis, closer.preset)),
  ];
  return {
    headline: headline({ ...own, title: view.title, facts: [] }),
    details: [
      figures(own),
      finding.chart && lineChart(finding.chart, chartWidth()),
      finding.note && element("p", { class: "hint note" }, finding.note),
      chartNumbers(own),
      onwards && element("div", { class: "actions on-screen" }, "Look closer", onwards),
      ...tables(own, { finding: (next) => onFinding(next, shown), products: onProduct }),
    ],
  };
}

/** The month-end, cut down to one of its products. */
function partOf(result, row) {
  const { total, forecast, cost, reserve, accrual, history, warnings } = row;
  const isOwn = ({ product }) => product === row.product;
  const own = { total, forecast, cost, reserve, accrual, history, warnings };
  const found = {
    alerts: result.alerts.filter(isOwn),
    drivers: result.drivers.filter(({ products }) => products.includes(row.product)),
    cleared_alerts: result.cleared_alerts.filter(isOwn),
    product_changes: result.product_changes.filter(isOwn),
  };
  const ofTheWhole = {
    product_lines: [], left_out: [], journal: [], cleared_drivers: [], learnt: [], codes: [], emerging: [], close: null,
  };
  const basis = { ...result.basis, units: row.units, returns: row.returns };
  return { ...result, ...own, ...found, ...ofTheWhole, basis, products: [row] };
}

export async function drawProduct(row, result, signal, { onFinding, onAnalysis }) {
  const answer = answerOf(MONTH_END.path, partOf(result, row));
  const view = await viewOf(answer, signal);
  const closer = CLOSER.filter((path) => path !== "failure-modes" || hasCodes(result.reading)).map(at);
  return {
    headline: headline(view),
    details: [
      element("div", { class: "actions" }, "Look closer", closer.map((each) => button(each.title, () => onAnalysis(each)))),
      figures(view),
      warningBox(view, row.warnings),
      ...tables(view, { finding: (finding) => onFinding(finding, { answer, view }) }),
      chart(answer, view, signal),
      chartNumbers(view),
    ],
  };
}
