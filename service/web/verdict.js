// The backtest, in a few words beside the forecast.

import { send } from "./api.js";
import { element, fill, running } from "./dom.js";
import { backtest } from "./summaries.js";
import { count } from "./words.js";

// Past forecasts overlap, so a share a little under the confidence is no evidence against the range.
const TOLERANCE = 0.15;
const ENOUGH_FORECASTS = 4;

/** The backtest at the forecast's horizon, or else at the longest of a few shorter ones that the history allows. */
async function longestBacktest(request, horizon, periods, signal) {
  const shorter = [Math.floor(periods / 2), Math.floor(periods / 4), 1].filter((each) => each >= 1 && each < horizon);
  for (const each of new Set([horizon, ...shorter])) {
    try {
      return await send({ ...request, path: "backtest", values: { ...request.values, horizon: each } }, "json", signal);
    } catch (problem) {
      if (problem.code !== "insufficient_data") throw problem;
    }
  }
  return null;
}

function judge({ origins, coverage, confidence }) {
  if (origins.length < ENOUGH_FORECASTS) return "Too few past forecasts to judge by.";
  return coverage >= confidence - TOLERANCE ? "It holds on your history." : "Take the range as too narrow.";
}

function describe(result, horizon) {
  if (!result) return "The history is too short, so this forecast cannot be checked.";
  const fallback =
    result.horizon < horizon && ` The history is too short to check ${count(horizon, result.basis.resolution)} ahead.`;
  return [element("strong", {}, judge(result)), ` ${backtest(result).sentence}`, fallback];
}

export function verdictBox(request, { forecast, history }, signal) {
  const text = element("p", { id: "verdict" }, running("Checking on your history…"));
  longestBacktest(request, forecast.length, history.length, signal).then(
    (result) => fill(text, describe(result, forecast.length)),
    (problem) => fill(text, `This forecast could not be checked. ${problem.message}`),
  );
  return element("div", { class: "verdict" }, element("h3", {}, "Backtest"), text);
}
