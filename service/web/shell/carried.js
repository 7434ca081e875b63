// What becomes of the options when the files change: each goes with the old data, or is shown to be still in use.

import { ANALYSES } from "./analyses.js";
import { button, element } from "./dom.js";
import { spaced } from "./words.js";

// These are about one export. Last month's dates would close last month again, and a model is of one product.
const OF_ONE_EXPORT = {
  as_of: "last complete period",
  reserve_since: "period of the last close",
  booked_opening: "opening balance",
  period: "period to rank",
  origins: "origins",
  fit_window: "window of the fit",
  time_unit: "time unit",
  model: "saved model",
};

const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

function describe(entries) {
  const words = ([name, value]) => `${OF_ONE_EXPORT[name] ?? spaced(name)}${typeof value === "object" ? "" : ` (${value})`}`;
  return entries.map(words).join(", ");
}

/** Forget the facts, and the options of every analysis of a fleet. */
export function forgetAll(options) {
  options.forgetFacts();
  options.forgetFacts(ANALYSES.filter((each) => !each.hasForm).map((each) => each.path));
}

/** Clear what belonged to the old files. It gives the nodes that say what was cleared and what was kept. */
export function carryOver(options, analysis, { areAllGone, onRestore }) {
  const before = options.read();
  if (areAllGone) forgetAll(options);
  // The options of the other analyses are out of sight, so none of them is kept.
  const others = ANALYSES.filter((each) => !each.hasForm && each !== analysis).map((each) => each.path);
  options.forgetFacts([...Object.keys(OF_ONE_EXPORT), ...others]);
  options.set(Object.fromEntries(Object.keys(OF_ONE_EXPORT).map((name) => [name, null])));
  const after = options.read();
  const cleared = Object.entries(before).filter(([name, value]) => !isSame(value, after[name]));
  const isInitial = ([name, value]) => analysis.fields?.some((field) => field.name === name && field.initial === String(value));
  const kept = areAllGone ? [] : Object.entries(after).filter((entry) => !isInitial(entry));
  const restore = button("Put back", () => onRestore(Object.fromEntries(cleared)), { class: "remedy" });
  return [
    cleared.length && element("p", {}, `Cleared, as the files have changed: ${describe(cleared)}. `, restore),
    kept.length && element("p", {}, `Still in use from the earlier files: ${describe(kept)}.`),
  ];
}
