// The sentences and tables of a catalogue, in the shape of those in summaries.js.

import { estimateColumns, forecast, yes } from "./summaries.js";
import { NONE, count, range, rangeName, roundPercent, whole } from "./words.js";

/** Of the whole catalogue, or of one product with the catalogue's `basis` and `confidence`. */
export function monthEnd(result) {
  const { reserve, basis, products, left_out: left } = result;
  const returns = forecast(result);
  const scope = products ? ` for ${count(products.length, "product")}${left.length ? `, with ${whole(left.length)} left out` : ""}` : "";
  const end = `at the end of ${basis.as_of}`;
  if (!reserve) return { ...returns, aside: `The data${scope} runs to the end of ${basis.as_of}. Give a warranty to get a reserve.` };
  const amount = reserve.cost ? `Reserve ${whole(reserve.cost.value)}` : `Reserve for ${count(reserve.claims.value, "claim")}`;
  const span = count(result.forecast.length, basis.resolution);
  return {
    ...returns,
    sentence: `${amount} ${end}${scope}, and expect ${count(result.total.value, "return")} in the next ${span}.`,
    aside:
      `The ${rangeName(result)} is ${range(reserve.cost ?? reserve.claims, whole)} for the reserve, and ` +
      `${range(result.total, whole)} for the returns.${reserve.cost ? "" : " Give the cost of a return to price the claims."}`,
  };
}

export function rollForward({ reserve, basis }) {
  const moved = reserve?.roll_forward;
  const rows = moved && [
    [`Reserve at the end of ${moved.since}`, moved.opening],
    ["Claims paid", -moved.paid],
    ["Cover of new sales", moved.new_sales],
    ["Change in estimate", moved.change_in_estimate],
    [`Reserve at the end of ${basis.as_of}`, reserve.cost.value],
  ];
  const columns = [["Movement", ([name]) => name], ["Amount", ([, amount]) => whole(Math.round(amount) || 0)]];
  return { title: "Since the last close", rows: rows ?? [], columns };
}

export const leftOut = (result) => ({
  title: "Left out of every sum",
  rows: result.left_out,
  columns: [["Product, and what to mend", (row) => `${row.product}. ${row.location}: ${row.reason}`]],
});

export function catalogueBacktest(result) {
  const { origins, horizon, basis, forecasts, coverage, error, alone } = result;
  const share = (value) => (value == null ? NONE : roundPercent(value));
  const held = origins.filter((origin) => origin.held).length;
  const misses = error != null && alone.error != null
    ? ` They missed by ${share(error)}, against ${share(alone.error)} with each product forecast alone.`
    : "";
  return {
    sentence: `The total's ${rangeName(result)} held in ${held} of ${count(origins.length, `past ${horizon}-${basis.resolution} forecast`)}.`,
    aside: coverage != null && `Of ${count(forecasts, "forecast")} of single products, ${share(coverage)} held.${misses}`,
    rows: origins,
    columns: [
      ["As of", (row) => row.as_of],
      ["Actual", (row) => whole(row.actual)],
      ...estimateColumns(result, "Forecast", (row) => row.forecast),
      ["Held", (row) => yes(row.held)],
    ],
    more: [
      {
        title: "Products",
        rows: result.products,
        columns: [
          ["Product", (row) => row.product, (row) => row.product],
          ["Forecasts", (row) => whole(row.forecasts), (row) => row.forecasts],
          ["Held", (row) => share(row.coverage), (row) => row.coverage],
          ["Miss", (row) => share(row.error), (row) => row.error],
          ["Miss alone", (row) => share(row.alone.error), (row) => row.alone.error],
        ],
      },
      leftOut(result),
    ],
  };
}
