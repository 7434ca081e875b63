// From the month-end into one product: its own numbers, and the analysis that explains an alert.

import { ANALYSES } from "./analyses.js";
import { monthEnd, rollForward } from "./catalogue-summaries.js";
import { button, element } from "./dom.js";
import { alertList } from "./month-end.js";
import { headline, warningBox } from "./results.js";
import { titled, titledTable } from "./table.js";
import { count, rangeName } from "./words.js";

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

export function trail({ product, alert }, isAlone, onBack) {
  const note = `This uses the data of ${product} alone, so its numbers can differ from the month-end's.`;
  return [
    button("← Back to the month-end", onBack, { class: "link on-screen" }),
    alert && element("p", { class: "finding" }, alert.message),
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

/** The service's charts of one product would refit it without its peers, so the table draws its own bars. */
function barColumn(result) {
  const top = Math.max(...result.forecast.map(({ returns }) => Math.max(returns.value, returns.upper ?? 0))) || 1;
  function piece(name, from, to) {
    const node = element("span", { class: name });
    Object.assign(node.style, { left: `${(100 * from) / top}%`, width: `${(100 * (to - from)) / top}%` });
    return node;
  }
  const bar = ({ returns: { value, lower, upper } }) =>
    element("span", { class: "bar" }, piece("bar-value", 0, value), piece("bar-range", lower ?? value, upper ?? value));
  return [`Returns and ${rangeName(result)}`, bar];
}

export function productView(row, { basis, confidence, alerts, reading }, { onAlert, onAnalysis }) {
  const result = { ...row, basis, confidence };
  const summary = monthEnd(result);
  const own = alerts.filter((alert) => alert.product === row.product);
  const closer = CLOSER.filter((path) => path !== "failure-modes" || hasCodes(reading)).map(at);
  const cover = row.warranty == null ? "" : ` Its warranty is ${row.warranty} ${basis.resolution}${row.warranty === 1 ? "" : "s"}.`;
  return {
    answer: [headline(summary)],
    result: [
      element("p", { class: "hint" }, `So far: ${count(row.units, "unit")} shipped and ${count(row.returns, "return")}.${cover}`),
      element("div", { class: "actions" }, "Look closer", closer.map((each) => button(each.title, () => onAnalysis(each)))),
      warningBox(row.warnings),
      own.length && titled("Alerts", alertList(own, onAlert)),
      titledTable({ title: "Returns by period", rows: summary.rows, columns: [...summary.columns, barColumn(result)] }),
      titledTable(rollForward(result)),
    ],
  };
}
