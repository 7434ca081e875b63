// An answer on the page: its view, its chart and its downloads.

import { element } from "../shell/dom.js";
import { adviceBox } from "./advice.js";
import { checkBox } from "./check.js";
import { downloads } from "./downloads.js";
import { rankedGroup } from "./ranked-group.js";
import { chart, chartNumbers, figures, headline, listFacts, tables, warningBox } from "./view.js";

/** What a printed answer rests on, since the form is not printed. */
const provenance = ({ options }) => element("p", { class: "hint on-paper" }, `Options: ${listFacts(options) || "the defaults"}.`);

/** The nodes of the `headline`, and the `details` below it. */
export function drawAnswer({ request, answer, view }, signal, { links = {}, isChartLast = false, checkedBy = "", ...actions }) {
  const picture = [chart(answer, view, signal), chartNumbers(view)];
  const group = request.path === "qmp-ranking" && rankedGroup(request, answer.result, signal);
  return {
    headline: [headline(view), checkedBy && checkBox({ ...request, path: checkedBy }, answer.result, signal)],
    details: [
      request.path === "screen-data" && adviceBox(request, answer.result, actions),
      figures(view),
      downloads(request, answer),
      warningBox(view, answer.result.warnings, actions),
      ...(isChartLast ? [] : picture),
      ...tables(view, group ? { ranking: group.open } : links),
      group && group.node,
      ...(isChartLast ? picture : []),
      provenance(view),
    ],
  };
}
