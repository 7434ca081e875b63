// Screening's advice, as buttons. It becomes a fact about the data, and so holds in every analysis.

import { button, element } from "../shell/dom.js";
import { count } from "../shell/words.js";

const ONWARDS = { changepoint: "Change points", "predict-returns": "the forecast" };

/** A late start of the records comes first, since it keeps more of the data. */
function adviceOf({ values }, { records_from: start, exclude_shipped: periods }) {
  if (start && start !== values.records_from) return { label: `Start the records in ${start}`, options: { records_from: start } };
  const before = values.exclude_shipped ?? [];
  const more = periods.filter((period) => !before.includes(period));
  if (!more.length) return null;
  return { label: `Leave out ${count(more.length, "shipping period")}`, options: { exclude_shipped: [...before, ...more] } };
}

export function adviceBox(request, result, actions) {
  const { onRemedy, onOpen } = actions;
  const advice = adviceOf(request, result);
  if (!advice) return null;
  return element(
    "div",
    { id: "advice", class: "actions on-screen" },
    button(advice.label, () => onRemedy(advice.options)),
    Object.entries(ONWARDS).map(([path, title]) => button(`Do so, and open ${title}`, () => onOpen(path, advice.options))),
  );
}
