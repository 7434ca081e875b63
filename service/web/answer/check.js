// A forecast's backtest, beside it. It is a second analysis, so it waits to be asked for.

import { compute, viewOf } from "../shell/api.js";
import { button, element, fill, running } from "../shell/dom.js";

/** At the forecast's horizon, or else at the longest of a few shorter ones that the history allows. */
async function longestBacktest(request, { forecast, history }, signal) {
  const halves = [Math.floor(history.length / 2), Math.floor(history.length / 4), 1];
  const shorter = halves.filter((each) => each >= 1 && each < forecast.length);
  let refusal;
  for (const horizon of new Set([forecast.length, ...shorter])) {
    try {
      return await compute({ ...request, values: { ...request.values, horizon } }, signal);
    } catch (problem) {
      if (problem.code !== "insufficient_data") throw problem;
      refusal = problem;
    }
  }
  throw refusal;
}

export function checkBox(request, result, signal) {
  const start = button("Check it on your history", check);
  const text = element("p", { id: "check", tabindex: -1 }, start);
  async function check() {
    fill(text, running("Checking on your history…")).focus();
    try {
      const view = await viewOf(await longestBacktest(request, result, signal), signal);
      box.classList.remove("on-screen");
      fill(text, view.sentence);
    } catch (problem) {
      fill(text, `This forecast could not be checked. ${problem.message} `, start);
    }
  }
  const box = element("div", { class: "check on-screen" }, element("h3", {}, "Backtest"), text);
  return box;
}
