// What becomes of the options when the files change: each goes with the old data, or is shown to be still in use.

import { ANALYSES } from "./analyses.js";
import { button, element } from "./dom.js";
import { spaced } from "./words.js";

// These are about one export. Last month's dates would close last month again, and a model is of one product.
const SHARED = { as_of: "last complete period", time_unit: "time unit" };
// So are these, of which each analysis has its own.
const OWN = {
  reserve_since: "period of the last close",
  booked_opening: "opening balance",
  period: "period to rank",
  origins: "origins",
  fit_window: "window of the fit",
  model: "saved model",
};

const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

function describe(entries) {
  const words = ([name, value]) => `${SHARED[name] ?? OWN[name] ?? spaced(name)}${typeof value === "object" ? "" : ` (${value})`}`;
  return entries.map(words).join(", ");
}

/** `onRestore` is given the options that the user puts back. */
export function trackCarried(options, onRestore) {
  const ofFleet = ANALYSES.filter((each) => !each.hasForm);
  let unvisited = new Set(); // each is told of the change when it is next on show

  function forgetAll() {
    options.forgetFacts();
    options.forgetFacts(ofFleet.map((each) => each.path));
  }

  /** Clear these options of the analysis on show, and say which of `before` are gone. */
  function clear(names, before) {
    options.set(Object.fromEntries(names.map((name) => [name, null])));
    const after = options.read();
    const cleared = Object.entries(before).filter(([name, value]) => !isSame(value, after[name]));
    const restore = button("Put back", () => onRestore(Object.fromEntries(cleared)), { class: "remedy" });
    return cleared.length ? [element("p", {}, `Cleared, as the files have changed: ${describe(cleared)}. `, restore)] : [];
  }

  /** The files have changed under `analysis`. It gives the lines that say what was cleared and what was kept. */
  function leaveFiles(analysis, areAllGone) {
    const before = options.read();
    unvisited = new Set(ofFleet.filter((each) => each !== analysis));
    if (areAllGone) forgetAll();
    options.forgetFacts(Object.keys(SHARED));
    const lines = clear(Object.keys(OWN), before);
    const isInitial = ([name, value]) => analysis.fields?.some((field) => field.name === name && field.initial === String(value));
    const kept = areAllGone ? [] : Object.entries(options.read()).filter((entry) => !isInitial(entry));
    return [...lines, kept.length && element("p", {}, `Still in use from the earlier files: ${describe(kept)}.`)];
  }

  const visit = (analysis) => (unvisited.delete(analysis) ? clear(Object.keys(OWN), options.read()) : []);

  return { forgetAll, leaveFiles, visit };
}
