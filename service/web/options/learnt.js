// What an answer tells the form: the names to pick from, what the last close carries, and what is missing.

import { compute } from "../shell/api.js";
import { count } from "../shell/words.js";

const distinct = (names) => [...new Set(names.filter(Boolean))];

export function namesIn({ products = [], modes = [] }) {
  return {
    products: distinct(products.map((row) => row.product)),
    lines: distinct(products.map((row) => row.product_line)),
    modes: modes.map((mode) => mode.code),
  };
}

/** Factors has no answer until a column is named, so the files are read apart. With none found, names are typed. */
export async function columnsIn(files, values) {
  try {
    const { result } = await compute({ path: "import", files, values });
    const columns = result.reading.tables.flatMap((table) => table.preview);
    const mayBeFactor = ({ role }) => !role || ["factor", "product", "product_line", "customer", "process"].includes(role);
    return distinct(columns.filter(mayBeFactor).map((column) => column.header));
  } catch {
    return [];
  }
}

/** The value that a close holds for an option. */
export function heldBy(close, name) {
  if (name === "adjustments") return close.adjustments;
  return name.split(".").reduce((parent, key) => parent?.[key], close.options);
}

/** By option, what a month-end lacks for want of it. */
export function missingIn({ products }) {
  function lack(key, loss) {
    const some = products.filter((row) => row[key] == null);
    return some.length ? `Missing for ${count(some.length, "product")}, so ${loss}.` : "";
  }
  return {
    warranty: lack("warranty", "the reserve is not complete"),
    cost_per_return: lack("cost", "the amounts are not complete"),
    "spares.turnaround": products.some((row) => row.spares) ? "" : "Give this to get the stock of spares.",
  };
}
