// For each analysis: its answer as one sentence, and its main table as rows and [heading, cell] columns.
// Further tables go in `more`, each with a `title`.

import { NONE, bounds, count, number, percent, range, rangeName, roundPercent, spaced, whole } from "./words.js";

export const yes = (flag) => (flag ? "yes" : "no");
const groupName = (row) => Object.values(row.group).map((name) => name ?? "(none)").join(" / ");

/** In the plural. A meter's own unit, such as km, stays as it was given. */
export function ageUnit(result) {
  const unit = result.model?.time_unit ?? result.time_unit ?? result.basis.resolution ?? "time unit";
  return unit.replace(/^(hour|day|week|month|quarter|year|cycle|mile|time unit)\b/, "$1s");
}

export const estimateColumns = (result, heading, pick, say = number) => [
  [heading, (row) => say(pick(row)?.value)],
  [rangeName(result), (row) => (pick(row) ? range(pick(row), say) : NONE)],
];

const qmpColumns = (result) => [
  ["Returns", (row) => whole(row.returns)],
  ["Predicted", (row) => number(row.predicted)],
  ...estimateColumns(result, "Best measure", (row) => row.best_measure),
  ["Action", (row) => yes(row.action)],
];

const sentences = (...parts) => parts.filter(Boolean).join(" ");

const usageRate = ({ usage, basis }) =>
  usage && `The median unit runs ${number(usage.rate_median.value)} ${usage.unit} a ${basis.resolution ?? "period"}.`;

export function firstLife(result) {
  const [life] = result.b_lives;
  return life?.age && `${life.percent}% fail by ${number(life.age.value)} ${ageUnit(result)}; ${bounds(result, life.age)}`;
}

export const bLives = (result) => ({
  title: "B-lives",
  rows: result.b_lives,
  columns: [["Failed", (row) => `${row.percent}%`], ...estimateColumns(result, `Age, ${ageUnit(result)}`, (row) => row.age)],
});

export function forecast(result) {
  const { total, cost, reserve, spares, basis } = result;
  const unit = basis.resolution ?? "period";
  const span = result.forecast.length === 1 ? unit : count(result.forecast.length, unit);
  const stock = new Map(spares?.map((row) => [row.period, row.stock]));
  return {
    sentence: `Expect ${count(total.value, "return")} in the next ${span}; ${bounds(result, total, whole)}.`,
    aside: sentences(
      cost && `They cost ${whole(cost.value)}; ${bounds(result, cost, whole)}.`,
      reserve?.cost && `The warranty reserve is ${whole(reserve.cost.value)}; ${bounds(result, reserve.cost, whole)}.`,
      usageRate(result),
    ),
    rows: result.forecast,
    columns: [
      ["Period", (row) => row.period],
      ...estimateColumns(result, "Returns", (row) => row.returns),
      ...estimateColumns(result, "Cumulative", (row) => row.cumulative),
      ...(spares ? [["Spares", (row) => whole(stock.get(row.period))]] : []),
    ],
  };
}

export function backtest(result) {
  const { origins, horizon, basis, error, baseline } = result;
  const held = origins.filter((origin) => origin.held).length;
  const miss = error == null ? "" : `; the typical miss was ${roundPercent(error)}`;
  return {
    sentence:
      `The ${rangeName(result)} held in ${held} of ${origins.length} past ${horizon}-${basis.resolution} ` +
      `forecast${origins.length === 1 ? "" : "s"}${miss}.`,
    aside: baseline.coverage != null && `The range of one Weibull held ${roundPercent(baseline.coverage)} of the time.`,
    rows: origins,
    columns: [
      ["As of", (row) => row.as_of],
      ["Actual", (row) => whole(row.actual)],
      ...estimateColumns(result, "Forecast", (row) => row.forecast),
      ["Held", (row) => yes(row.held)],
      ["One Weibull", (row) => number(row.baseline?.value)],
    ],
  };
}

/** The fitted failure rate at the middle and at the end of the curve. Near age 0 it can be all but 0, or without limit. */
function ageing(result) {
  const points = result.curve.filter((point) => point.hazard.value > 0).toSorted((a, b) => a.age - b.age);
  if (points.length < 2) return null;
  const [young, old] = [points[Math.floor((points.length - 1) / 2)], points.at(-1)];
  const ratio = number(old.hazard.value / young.hazard.value);
  const ages = `at ${number(old.age)} ${ageUnit(result)}`;
  return `The fitted failure rate ${ages} is ${ratio === "1" ? "the same as" : `${ratio} times that`} at ${number(young.age)}.`;
}

export function fit(result) {
  const failed = firstLife(result);
  const isMixture = result.model.components?.length > 1;
  return {
    sentence: `The best fit is ${result.candidates[0].distribution}${failed ? `: ${failed}` : ""}.`,
    aside: sentences(ageing(result), usageRate(result)),
    rows: result.parameters,
    columns: [
      ["Parameter", (row) => spaced(row.name) + (isMixture ? ` of population ${row.component + 1}` : "")],
      ...estimateColumns(result, "Value", (row) => row),
    ],
    more: [
      {
        title: "Candidates, best first",
        rows: result.candidates,
        columns: [
          ["Family", (row) => row.distribution],
          ["Share of the evidence", (row) => roundPercent(row.weight)],
          ["BIC, lower is better", (row) => row.bic.toFixed(1)],
          ["Log-likelihood", (row) => row.log_likelihood.toFixed(1)],
        ],
      },
      bLives(result),
    ],
  };
}

export function screening(result) {
  const { rows, exclude_shipped: excluded, records_from: start } = result;
  const advice = excluded.length
    ? `leave out ${count(excluded.length, "shipping period")}, between ${excluded[0]} and ${excluded.at(-1)}`
    : "no shipping period needs to be left out";
  return {
    sentence: `${whole(rows.rejected)} of ${count(rows.received, "row")} rejected; ${advice}.`,
    aside: start && `Records seem to begin in ${start}.`,
    notes: result.rejected.slice(0, 20).map((row) => `${row.location}: ${row.message}`),
    rows: result.separate,
    columns: [
      ["Shipped", (row) => `${row.start} to ${row.end}`],
      ["Returns", (row) => whole(row.failures)],
      ...estimateColumns(result, "Weibull shape", (row) => row.shape),
      ["Verdict", (row) => spaced(row.verdict)],
    ],
  };
}

export function changePoints(result) {
  const axis = { age: "age", shipped: "the shipping period", calendar: "the calendar" }[result.axis];
  const changes = result.change_points.map((change) =>
    change.age
      ? `at an age of ${number(change.age.value)} ${ageUnit(result)}`
      : `by a factor of ${number(change.ratio?.value)} from ${change.period}`,
  );
  return {
    sentence: changes.length ? `The rate changes ${changes.join(", and ")}.` : `No change point is found along ${axis}.`,
    rows: result.rates,
    columns: [
      [result.axis === "age" ? `Age, ${ageUnit(result)}` : "Period", (row) => row.period ?? number(row.age)],
      ["Failures", (row) => number(row.failures)],
      ["Observed rate", (row) => number(row.observed)],
      ["Fitted rate", (row) => number(row.fitted)],
    ],
  };
}

export function qmpIndex(result) {
  const { period, best_measure: best, action } = result.periods.at(-1);
  return {
    sentence: best
      ? `In ${period}, returns run at ${number(best.value)} times the prediction; ${bounds(result, best)}.`
      : `Nothing is predicted for ${period}, so it has no index.`,
    aside: action ? "That calls for action." : "The action rule is not met.",
    rows: result.periods,
    columns: [["Period", (row) => row.period], ...qmpColumns(result)],
  };
}

export function qmpRanking(result) {
  const { period, groups, groups_with_action: flagged, ranking } = result;
  const first = ranking.length ? `; ${groupName(ranking[0])} ranks worst` : "";
  return {
    sentence: `In ${period}, action is called for in ${whole(flagged)} of ${count(groups, "group")}${first}.`,
    rows: ranking,
    columns: [["Group", groupName], ...qmpColumns(result), ["Excess returns", (row) => number(row.excess_returns)]],
  };
}

export function vintages(result) {
  const factor = result.improvement_factor;
  return {
    sentence: factor
      ? `At equal age, a vintage comes back ${number(factor.value)} times as often as one a year later; ` +
        `${bounds(result, factor)}.`
      : "There is too little to compare the vintages at equal age.",
    rows: result.vintages,
    columns: [
      ["Vintage", (row) => row.shipped],
      ["Units", (row) => whole(row.units)],
      ["Returns", (row) => whole(row.returns)],
      ["Ratio to trend", (row) => number(row.ratio_to_trend)],
      ["Breaks trend", (row) => yes(row.breaks_trend)],
    ],
  };
}

export function metrics(result) {
  const { rate_fit: rate, mtbf_hours: mtbf } = result;
  return {
    sentence: rate
      ? `Units come back at ${number(rate.value)} FIT (per billion hours); ${bounds(result, rate)}.`
      : "No unit has been in service yet.",
    aside: mtbf.value != null && `That is one return in ${number(mtbf.value)} hours of service.`,
    rows: result.periods,
    columns: [
      ["Month", (row) => row.period],
      ["Returns", (row) => whole(row.returns)],
      ["Early, % a year", (row) => number(row.early_return_percent)],
      ["Yearly, % a year", (row) => number(row.yearly_return_percent)],
      ["Long-term, % a year", (row) => number(row.long_term_return_percent)],
      ["FIT", (row) => number(row.rate_fit?.value)],
    ],
  };
}

export function yields({ years }) {
  const { lower, upper } = years.at(-1);
  return {
    sentence: `Expect ${whole(lower.cumulative)} to ${whole(upper.cumulative)} returns in ${count(years.length, "year")}.`,
    aside: years.some((year) => year.alert) && "Actual returns are significantly above the upper level.",
    rows: years,
    columns: [
      ["Year", (row) => String(row.year)],
      ["Production", (row) => whole(row.production)],
      ["Lower level", (row) => number(row.lower.returns)],
      ["Upper level", (row) => number(row.upper.returns)],
      ["Actual", (row) => whole(row.actual_returns)],
    ],
  };
}

export function handbook(result) {
  const { corrected_fit: rate, handbook_fit: book, parts } = result;
  const product = { name: "Whole product", quantity: 1, failure_rate_fit: book, share: 1 };
  return {
    sentence: `Expect ${number(rate.value)} FIT, where the handbook gives ${number(book)}; ${bounds(result, rate)}.`,
    rows: parts.length ? parts : [product],
    columns: [
      ["Part", (row) => row.name],
      ["Quantity", (row) => whole(row.quantity)],
      ["Handbook FIT", (row) => number(row.failure_rate_fit)],
      ["Share", (row) => percent(row.share)],
    ],
  };
}

export function matrix(result) {
  const risk = result.risk_factor == null ? "" : `, ${number(result.risk_factor)} times the reference's share`;
  return {
    sentence: `Expect ${percent(result.new_failed_share)} of the new product to fail over the mission${risk}.`,
    rows: result.new,
    columns: [
      ["Component", (row) => row.component],
      ["Quantity", (row) => whole(row.quantity)],
      ["Failing", (row) => percent(row.failed_share)],
      ["Criticality index", (row) => percent(row.ic)],
      ["Rests on", (row) => row.source ?? NONE],
    ],
  };
}
