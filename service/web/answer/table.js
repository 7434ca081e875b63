// One of a view's tables: sortable, and cut short and given a filter where it is long.

import { button, element, fill } from "../shell/dom.js";
import { count, whole } from "../shell/words.js";
import { hasBounds, isEstimate, plainValue, rangeName, writeRange, writeValue } from "./cells.js";

const FIRST_ROWS = 100;
const FILTERED_FROM = 15;
const LONG_TEXT = 40;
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
    return a == null || b == null ? Number(a == null) - Number(b == null) : sign * compare(a, b);
  });
}

/** A column on the page is {heading, style, write, key}. Bounds take one of their own, which has no key to sort by. */
function columnsOf(table, confidence) {
  return table.columns.flatMap(({ label, format }, place) => {
    const cells = table.rows.map((row) => row[place]);
    const isLong = cells.some((cell) => typeof cell === "string" && cell.length > LONG_TEXT);
    const values = {
      heading: label,
      style: format === "text" ? `text${isLong ? " long" : ""}` : null,
      write: (row) => writeValue(row[place], format),
      key: (row) => plainValue(row[place]),
    };
    if (!cells.some(hasBounds)) return [values];
    const write = (row) => (isEstimate(row[place]) ? writeRange(row[place], format) : "");
    return [values, { heading: rangeName(confidence), style: "bounds", write }];
  });
}

function filterBox(title, rows, onRows) {
  const all = count(rows.length, "row");
  const tally = element("span", { class: "hint", role: "status" }, all);
  const texts = rows.map((row) => row.filter((cell) => typeof cell === "string").join(" ").toLowerCase());
  function input() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter((_, i) => words.every((word) => texts[i].includes(word)));
    onRows(found);
    fill(tally, found.length < rows.length ? `${whole(found.length)} of ${all} match “${search.value.trim()}”` : all);
  }
  const search = element("input", { type: "search", input, "aria-label": `Filter ${title}` });
  return element("div", { class: "filter" }, element("label", { class: "on-screen" }, "Filter ", search), tally);
}

/** With `onOpen`, each row's first cell is a link, which calls it with that cell and the row's place in the view. */
export function drawTable(table, confidence, onOpen) {
  const columns = columnsOf(table, confidence);
  const rows = table.ends_in_total ? table.rows.slice(0, -1) : table.rows;
  // Where the first column has no header, the rows are the steps of a sum.
  const isSortable = rows.length > 1 && Boolean(table.columns[0].label);
  let column = null;
  let [sign, showsAll, shown] = [-1, false, rows];

  const line = (row, isLinked) =>
    element("tr", {}, columns.map(({ style, write }, place) => {
      const open = () => onOpen(row[0], rows.indexOf(row));
      return element("td", { class: style }, isLinked && place === 0 ? button(write(row), open, { class: "link" }) : write(row));
    }));
  function head(each) {
    if (!each.heading) return element("td");
    const label = each.key && isSortable ? button(each.heading, () => sort(each)) : each.heading;
    return element("th", { scope: "col", class: each.style }, label);
  }
  const heads = columns.map(head);
  const body = element("tbody");
  const total = table.ends_in_total && element("tfoot", {}, line(table.rows.at(-1), false));
  const grid = element("table", {}, element("thead", {}, element("tr", {}, heads)), body, total);
  const region = element("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": `${table.title} table` }, grid);
  const rest = element("p", { class: "hint more-rows" });

  function sort(next) {
    const isText = rows.some((row) => typeof next.key(row) === "string");
    if (next === column) sign = -sign;
    else sign = isText ? 1 : -1;
    column = next;
    draw();
  }

  function showAll() {
    showsAll = true;
    draw();
    region.focus({ preventScroll: true });
  }

  function showOnly(found) {
    [shown, showsAll] = [found, false];
    draw();
  }

  function draw(isWhole = showsAll) {
    const ordered = column ? sorted(shown, column.key, sign) : shown;
    fill(body, (isWhole ? ordered : ordered.slice(0, FIRST_ROWS)).map((row) => line(row, Boolean(onOpen))));
    for (const each of heads) each.removeAttribute("aria-sort");
    heads[columns.indexOf(column)]?.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const isCut = !isWhole && shown.length > FIRST_ROWS;
    fill(rest, isCut && [`The first ${FIRST_ROWS} of ${whole(shown.length)} rows. `, button("Show all", showAll)]);
  }

  draw();
  const hasFilter = rows.length >= FILTERED_FROM && table.columns.some(({ format }) => format === "text");
  return element(
    "section",
    { class: "part table", "data-table": table.name, beforeprint: () => draw(true), afterprint: () => draw() },
    element("h3", {}, table.title),
    hasFilter && filterBox(table.title, rows, showOnly),
    rows.length && region,
    rest,
    table.note && element("p", { class: "hint note" }, table.note),
  );
}
