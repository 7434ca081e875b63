// A table of rows. A column is [heading, cell] or, where it sorts, [heading, cell, key].

import { button, element, fill } from "./dom.js";
import { whole } from "./words.js";

const FIRST_ROWS = 100;
const names = new Intl.Collator("en", { numeric: true });

// On paper there is no button for the rest of the rows.
for (const type of ["beforeprint", "afterprint"]) {
  addEventListener(type, () => {
    for (const node of document.querySelectorAll(".table")) node.dispatchEvent(new Event(type));
  });
}

/** Rows with no value come last either way. */
function sorted(rows, key, sign) {
  const compare = (a, b) => (typeof a === "string" ? names.compare(a, b) : a - b);
  return rows.toSorted((first, second) => {
    const [a, b] = [key(first), key(second)];
    return a == null || b == null ? (a == null) - (b == null) : sign * compare(a, b);
  });
}

/** `sortBy` is the heading to sort by at first, largest first. `show(rows)` puts other rows in the table. */
export function createTable({ rows, columns, sortBy }, title) {
  let column = columns.find(([heading]) => heading === sortBy);
  let [sign, showsAll, shown] = [-1, false, rows];
  const body = element("tbody");
  const rest = element("p", { class: "hint more-rows" });
  const heads = columns.map((each) => element("th", { scope: "col" }, each[2] ? button(each[0], () => sort(each)) : each[0]));
  const line = (row) => element("tr", {}, columns.map(([, cell]) => element("td", {}, cell(row))));
  const grid = element("table", {}, element("thead", {}, element("tr", {}, heads)), body);
  const region = element("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": `${title} table` }, grid);

  function sort(next) {
    const isText = rows.some((row) => typeof next[2](row) === "string");
    sign = next === column ? -sign : isText ? 1 : -1;
    column = next;
    draw();
  }

  function showAll() {
    showsAll = true;
    draw();
    region.focus({ preventScroll: true });
  }

  function draw(isWhole = showsAll) {
    const ordered = column ? sorted(shown, column[2], sign) : shown;
    fill(body, (isWhole ? ordered : ordered.slice(0, FIRST_ROWS)).map(line));
    for (const head of heads) head.removeAttribute("aria-sort");
    heads[columns.indexOf(column)]?.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const isCut = !isWhole && shown.length > FIRST_ROWS;
    fill(rest, isCut && [`The first ${FIRST_ROWS} of ${whole(shown.length)} rows. `, button("Show all", showAll)]);
  }

  function show(next) {
    [shown, showsAll] = [next, false];
    draw();
  }

  draw();
  const node = element("div", { class: "table", beforeprint: () => draw(true), afterprint: () => draw() }, region, rest);
  return { node, show };
}

export const titled = (title, ...content) => element("section", { class: "part" }, element("h3", {}, title), ...content);

export const titledTable = (table) => table.rows.length && titled(table.title, createTable(table, table.title).node);
