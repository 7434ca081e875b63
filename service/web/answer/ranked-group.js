// One row of the QMP ranking, opened below it: a product's course in time, or the products of a wider group.

import { compute, viewOf } from "../shell/api.js";
import { element, fill, running } from "../shell/dom.js";
import { requestOf } from "../shell/specification.js";
import { chart, tables, warningBox } from "./view.js";

function requestFor(request, result, group) {
  const values = { ...request.values };
  // A narrower request would be measured against its own average, and not the catalogue's.
  if (result.average_rate_fit) values.failure_rate_fit = result.average_rate_fit;
  const named = Object.entries(group).filter(([, name]) => name);
  if (named.length !== 1 || !group.product || values.where) {
    const where = { ...values.where, ...Object.fromEntries(named) };
    return { ...request, values: { ...values, where, group_by: ["product"], period: result.period } };
  }
  const [ofRanking, ofIndex] = [request.path, "qmp-index"].map((path) => requestOf(path).properties);
  const taken = Object.entries(values).filter(([name]) => name in ofIndex || !(name in ofRanking));
  return { ...request, path: "qmp-index", values: { ...Object.fromEntries(taken), product: [group.product] } };
}

/** The `node` that a row opens in, and the table's link to `open` it. */
export function rankedGroup(request, result, signal) {
  const node = element("section", { id: "ranked-group", class: "part", tabindex: -1 });
  let work = new AbortController();

  async function open(name, row) {
    work.abort();
    work = new AbortController();
    const own = AbortSignal.any([signal, work.signal]);
    const title = element("h3", {}, name);
    const { group } = result.ranking[row];
    if (!Object.values(group).every(Boolean)) return fill(node, title, "This group lacks a name, so it cannot be opened.").focus();
    fill(node, title, running("Opening…")).focus();
    try {
      const answer = await compute(requestFor(request, result, group), own);
      const view = await viewOf(answer, own);
      const warnings = warningBox(view, answer.result.warnings);
      fill(node, title, element("p", {}, view.sentence), warnings, chart(answer, view, own), tables(view)).scrollIntoView();
    } catch (problem) {
      if (!own.aborted) fill(node, title, element("p", { class: "problem" }, problem.message));
    }
  }
  return { node, open };
}
