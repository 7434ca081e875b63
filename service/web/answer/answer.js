// An answer on the page: its view, its chart and its downloads.

import { element } from "../shell/dom.js";
import { checkBox } from "./check.js";
import { downloads } from "./downloads.js";
import { chart, chartNumbers, figures, headline, listFacts, tables, warningBox } from "./view.js";

/** What a printed answer rests on, since the form is not printed. */
const provenance = ({ options }) => element("p", { class: "hint on-paper" }, `Options: ${listFacts(options) || "the defaults"}.`);

/** The nodes of the `headline`, and the `details` below it. */
export function drawAnswer({ request, answer, view }, signal, { links = {}, isChartLast = false, checkedBy = "", ...actions }) {
  const picture = [chart(answer, view, signal), chartNumbers(view)];
  return {
    headline: [headline(view), checkedBy && checkBox({ ...request, path: checkedBy }, answer.result, signal)],
    details: [
      figures(view),
      downloads(request, answer),
      warningBox(view, answer.result.warnings, actions),
      ...(isChartLast ? [] : picture),
      ...tables(view, links),
      ...(isChartLast ? picture : []),
      provenance(view),
    ],
  };
}
