// The sentences and tables of modes, factors and repairs, in the shape of those in summaries.js.

import { ageUnit, bLives, estimateColumns, firstLife } from "./summaries.js";
import { NONE, bounds, number, percent, roundPercent, whole } from "./words.js";

const modeName = (mode) => mode.code ?? "(no code)";
const level = (value) => (typeof value === "number" ? number(value) : value);

export function modes(result) {
  const [first] = result.modes;
  const life = firstLife(result);
  const fixed = result.modes.filter((mode) => mode.fixed).map(modeName);
  return {
    sentence: `The commonest failure mode is ${modeName(first)}, with ${roundPercent(first.share)} of the failures.`,
    aside: life && `${fixed.length ? `Without ${fixed.join(", ")}` : "With all modes together"}, ${life}.`,
    rows: result.modes,
    columns: [
      ["Mode", modeName],
      ["Failures", (row) => whole(row.failures)],
      ["Share", (row) => percent(row.share)],
      ["Family", (row) => (row.too_few_failures ? "too few to tell" : row.distribution)],
      ...result.b_lives.slice(0, 1).flatMap((each) =>
        estimateColumns(result, `${each.percent}% fail by, ${ageUnit(result)}`, (row) => row.b_lives[0]?.age)),
    ],
    more: [bLives(result)],
  };
}

export function factors(result) {
  const [surest] = result.effects.toSorted((a, b) => a.p_value - b.p_value);
  const life = firstLife(result);
  const conditions = Object.entries(result.at).map(([name, value]) => `${name} ${level(value)}`).join(" and ");
  return {
    sentence: surest.summary,
    aside: life && `At ${conditions}, ${life}.`,
    rows: result.effects,
    columns: [
      ["Factor", (row) => row.factor],
      ["From", (row) => level(row.baseline)],
      ["To", (row) => level(row.compared)],
      ...estimateColumns(result, "Life ratio", (row) => row.life_ratio),
      ["p-value", (row) => number(row.p_value)],
    ],
    more: [bLives(result)],
  };
}

export function repairs(result) {
  const last = result.curve.findLast((point) => point.mean_repairs);
  const trend = {
    rising: "Repairs come faster as units get older.",
    falling: "Repairs come more slowly as units get older.",
    not_shown: "The data shows no trend with age.",
  }[result.trend];
  return {
    sentence: last
      ? `A unit needs ${number(last.mean_repairs.value)} repairs by ${number(last.age)} ${ageUnit(result)}; ` +
        `${bounds(result, last.mean_repairs)}.`
      : "No unit has been watched to these ages.",
    aside: trend,
    rows: result.curve,
    columns: [
      [`Age, ${ageUnit(result)}`, (row) => number(row.age)],
      ["Units watched", (row) => whole(row.at_risk)],
      ...estimateColumns(result, "Repairs a unit", (row) => row.mean_repairs),
      ["Cost a unit", (row) => (row.mean_cost ? number(row.mean_cost.value) : NONE)],
      ["Fitted repairs", (row) => number(row.fitted_repairs?.value)],
    ],
  };
}
