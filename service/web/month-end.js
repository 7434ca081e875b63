// The month-end of a catalogue: the sums, the alerts, the products, and what was left out.

import { button, element, fill } from "./dom.js";
import { chart, downloads, headline, provenance, warningBox } from "./results.js";
import { leftOut, monthEnd, rollForward } from "./catalogue-summaries.js";
import { createTable, titled, titledTable } from "./table.js";
import { NONE, count, range, rangeName, whole } from "./words.js";

const KINDS = { high_rate: "High rate", bad_batch: "Bad batch", wearing_out: "Wearing out", rising: "Rising" };
const FIRST_ALERTS = 8;

export function alertList(alerts, onAlert) {
  const item = (alert) =>
    element(
      "li",
      {},
      button(`${alert.product}: ${KINDS[alert.kind]}`, () => onAlert(alert), { class: "link" }),
      element("p", {}, alert.message),
    );
  const list = element("ul", { class: "alerts" }, alerts.map(item));
  if (alerts.length <= FIRST_ALERTS) return list;
  list.classList.add("folded");
  const more = button(`Show all ${count(alerts.length, "alert")}`, () => {
    list.classList.remove("folded");
    list.children[FIRST_ALERTS].firstChild.focus();
    more.remove();
  }, { class: "on-screen" });
  return element("div", {}, list, more);
}

const figure = (heading, pick) => [heading, (row) => whole(pick(row)), pick];

function sumColumns(result) {
  const { reserve, forecast, basis } = result;
  const amount = (row) => (reserve.cost ? row.reserve?.cost : row.reserve?.claims);
  return [
    ...(reserve ? [figure(reserve.cost ? "Reserve" : "Claims to come", (row) => amount(row)?.value)] : []),
    ...(reserve ? [[rangeName(result), (row) => (amount(row) ? range(amount(row), whole) : NONE)]] : []),
    figure(`Returns, next ${count(forecast.length, basis.resolution)}`, (row) => row.total.value),
    ...(reserve ? [] : [[rangeName(result), (row) => range(row.total, whole)]]),
  ];
}

function productTable(result, onProduct) {
  const { products, alerts } = result;
  const flags = new Map();
  for (const { product, kind } of alerts) flags.set(product, [flags.get(product), KINDS[kind]].filter(Boolean).join(", "));
  const flag = (row) => flags.get(row.product);
  const name = (row) => [
    button(row.product, () => onProduct(row), { class: "link" }),
    row.description && element("span", { class: "hint" }, row.description),
  ];
  const sums = sumColumns(result);
  const columns = [
    ["Product", name, (row) => row.product],
    ...sums,
    ["Alert", (row) => flag(row) && element("strong", { class: "flag" }, flag(row)), flag],
    ...(result.product_lines.length ? [["Line", (row) => row.product_line ?? NONE, (row) => row.product_line]] : []),
    figure("Shipped", (row) => row.units),
    figure("Returned", (row) => row.returns),
  ];
  const table = createTable({ rows: products, columns, sortBy: sums[0][0] }, "Products");
  const tally = element("span", { id: "product-count", class: "hint", role: "status" }, count(products.length, "product"));
  const texts = products.map((row) => [row.product, row.description, row.product_line, flag(row)].join(" ").toLowerCase());
  function filter({ target }) {
    const words = target.value.toLowerCase().split(/\s+/);
    const rows = products.filter((_, i) => words.every((word) => texts[i].includes(word)));
    table.show(rows);
    const all = count(products.length, "product");
    fill(tally, rows.length < products.length ? `${whole(rows.length)} of ${all} match “${target.value.trim()}”` : all);
  }
  const search = element("input", { type: "search", input: filter, placeholder: "Name, line or alert" });
  const controls = element("div", { class: "filter" }, element("label", { class: "on-screen" }, "Filter products ", search), tally);
  table.node.id = "products";
  return titled("Products", controls, table.node);
}

const lines = (result) => ({
  title: "Product lines",
  rows: result.product_lines,
  columns: [["Line", (row) => row.product_line ?? "(none)"], figure("Products", (row) => row.products), ...sumColumns(result)],
});

export function monthEndView(request, result, signal, { onProduct, onAlert, onRemedy, onAnswers }) {
  const summary = monthEnd(result);
  const none = element("p", {}, "No product stands out. One with few returns shows only a gross fault.");
  return {
    answer: [headline(summary)],
    result: [
      downloads(request, result),
      warningBox(result.warnings, { onRemedy, onAnswers }),
      titled("Alerts, dearest first", result.alerts.length ? alertList(result.alerts, onAlert) : none),
      productTable(result, onProduct),
      titledTable(leftOut(result)),
      titledTable(rollForward(result)),
      titledTable(lines(result)),
      chart(request, `Month-end chart. ${summary.sentence}`, signal),
      titledTable({ ...summary, title: "Returns by period" }),
      provenance(request, result),
    ],
  };
}
