// How the files were read: the totals, the first rows under each column's role, and the controls that change them.

import { tableName } from "./choices.js";
import { bullets, button, element, fill } from "../shell/dom.js";
import { count, spaced } from "../shell/words.js";

const ROLES = {
  Dates: { shipped: "Shipping date", returned: "Return date", removed: "Removal date", period: "Period" },
  "A claim's other dates": { in_service: "Start of cover", reported: "Date entered", settled: "Date settled" },
  Counts: { units: "Units", returns: "Returns", removals: "Removals", count: "Count" },
  "Shipments and claims": {
    kind: "Kind of row", document: "Document type", status: "Status", serial: "Serial number", code: "Failure code",
    claim: "Claim number", age: "Age at return", cost: "Cost of the row", usage: "Usage", credited: "Units credited",
    revenue: "Revenue", currency: "Currency", note: "Note",
  },
  Products: {
    product: "Product", product_line: "Product line", customer: "Customer", process: "Process",
    description: "Description", warranty: "Warranty", cost_per_return: "Cost of a return",
    failure_rate_fit: "Predicted FIT", predicted: "Predicted returns",
  },
  "Life data": {
    time: "Time", failed: "Failed or not", censored: "Censored or not", suspensions: "Suspensions", at_risk: "At risk",
    after: "Interval's start", upper: "Interval's end", entry: "Age at entry", failure_times: "Failure times",
    suspension_times: "Suspension times",
  },
  Parts: {
    part: "Part", factor: "Factor", assembly_failure_share: "Assembly share", process_defect_share: "Process share",
    parts_count_share: "Parts count share", handbook_share: "Handbook share", life_test_share: "Life test share",
    line_return_share: "Line return share", field_return_share: "Field return share",
  },
};
const OF_A_ROW = { failed: "Counts", left_out: "Does not count" };
const OF_A_UNIT = { failed: "Failed", running: "Had not failed", left_censored: "Found failed", left_out: "Does not count" };
const LAYOUT_NAMES = {
  nevada_by_calendar: "returns by shipping period and calendar period",
  nevada_by_age: "returns by shipping period and age",
  totals: "totals by period",
  units: "one row a unit",
  life: "life data",
  qmp: "QMP records",
  items: "item details",
  notes: "a list of notes",
};
const REASON_NAMES = {
  heading: "the heading of a group",
  same_claim: "a further line of the same claim",
  not_warranty: "not under warranty",
  not_goods: "not goods, such as carriage",
};

export const reasonName = (reason) => REASON_NAMES[reason] ?? spaced(reason);
const layoutName = (layout) => LAYOUT_NAMES[layout] ?? layout;
const options = (labels) => Object.entries(labels).map(([value, label]) => element("option", { value }, label));

function select(attributes, value, onPick, ...children) {
  const node = element("select", { ...attributes, change: () => onPick(node.value) }, ...children);
  node.value = value;
  return node;
}

function roleControl(id, column, mapped, onRole) {
  const own = mapped.columns.find((each) => each.letter === column.letter);
  // A Nevada table's periods or ages are one block, and have no role to choose.
  if (!own) return column.role ? "Returns" : "Not used";
  const isYear = mapped.columns.some((each) => each.year_letter === own.letter);
  return select(
    { id, "aria-label": `Role of ${column.header || `column ${column.letter}`} in ${tableName(mapped)}` },
    column.role ?? "",
    (role) => onRole(mapped, own, role || null),
    options({ "": own.factor ? "A factor" : isYear ? "Year of a date" : "Not used" }),
    Object.entries(ROLES).map(([label, roles]) => element("optgroup", { label }, options(roles))),
  );
}

function previewOf(id, { preview }, mapped, onRole) {
  const row = (tag, content, attributes) =>
    element("tr", {}, preview.map((each) => element(tag, { ...attributes, class: each.role ? null : "unused" }, content(each))));
  return element(
    "div",
    { id, class: "preview", role: "region", tabindex: "0", "aria-label": `First rows of ${tableName(mapped)}` },
    element(
      "table",
      {},
      element(
        "thead",
        {},
        row("td", (each) => roleControl(`${id}-${each.letter}`, each, mapped, onRole)),
        row("th", (each) => each.header || `Column ${each.letter}`, { scope: "col" }),
      ),
      element("tbody", {}, preview[0].cells.map((_, index) => row("td", (each) => each.cells[index]))),
    ),
  );
}

function statusesOf(id, mapped, onAnswer) {
  const codes = Object.entries(mapped.statuses).flatMap(([meaning, texts]) => texts.map((text) => [text, meaning]));
  if (!codes.length) return null;
  const isOfUnits = mapped.layout === "life" || mapped.columns.some(({ role }) => ["failed", "censored"].includes(role));
  const control = ([text, meaning], index) =>
    element(
      "div",
      { class: "field" },
      element("label", { for: `${id}-${index}` }, text || "(blank)"),
      select(
        { id: `${id}-${index}` },
        meaning,
        (picked) => onAnswer("statuses", { [picked]: [text] }),
        options(isOfUnits ? OF_A_UNIT : { [meaning]: OF_A_UNIT[meaning], ...OF_A_ROW }),
      ),
    );
  // Sorted by code, so that a control stays in its place when its meaning changes.
  codes.sort(([one], [other]) => one.localeCompare(other));
  return element("fieldset", {}, element("legend", {}, "What each status means"), element("div", { class: "statuses" }, codes.map(control)));
}

function describeTable(table, index, mapping, { onAnswer, onRole }) {
  const mapped = mapping.tables.find((each) => tableName(each) === tableName(table));
  const skipped = ({ reason, count: rows, rows: numbers }) =>
    `${count(rows, "row")} passed over (${reasonName(reason)}): ${numbers.join(", ")}${rows > numbers.length ? "…" : ""}`;
  const unseen = table.unused_columns.filter((header) => !table.preview.some((each) => each.header === header));
  return element(
    "div",
    {},
    element("h3", {}, tableName(table)),
    bullets([
      `${count(table.rows, "row")} of ${layoutName(table.layout)}, under the header in row ${table.header_row}`,
      table.layout.startsWith("nevada") && `The returns are in the columns ${table.columns.returns}`,
      unseen.length && `Further columns, not used: ${unseen.join(", ")}`,
      table.date_order && `Dates are ${spaced(table.date_order)}`,
      table.decimal && `The decimal mark is “${table.decimal}”`,
      ...table.skipped.map(skipped),
    ]),
    mapped && previewOf(`preview-${index}`, table, mapped, onRole),
    table.preview.length > 2 && element("p", { class: "hint sideways" }, "Scroll sideways for the other columns."),
    mapped && statusesOf(`meaning-${index}`, mapped, onAnswer),
  );
}

function readingSentence(reading) {
  const totals = [[reading.rows, "row"], [reading.units, "unit"], [reading.returns, "return"]]
    .filter(([value]) => value != null)
    .map(([value, noun]) => count(value, noun));
  const names = reading.layout.split("+").map(layoutName);
  return `Read as ${new Intl.ListFormat("en-GB").format(names)}: ${totals.join(", ")}`;
}

/** `actions` has onAnswer(option, value), onRole(table, column, role) and onSave(). */
export function describeReading(reading, isOpen, actions) {
  // Running totals are only ever suspected, never refused, so they need a control of their own.
  const mayBeCumulative = /nevada|totals/.test(reading.layout) && !reading.mapping.tables.some((each) => each.cumulative);
  const body = element("div");
  // A workbook may have hundreds of sheets, so their tables are drawn only when they are asked for.
  function draw() {
    if (!details.open || body.firstChild) return;
    fill(
      body,
      reading.tables.map((table, index) => describeTable(table, index, reading.mapping, actions)),
      reading.unused_sheets.length && element("p", {}, `Sheets not used: ${reading.unused_sheets.join(", ")}`),
      element(
        "div",
        { class: "actions" },
        button("Save mapping", actions.onSave, { id: "save-mapping" }),
        mayBeCumulative && button("The returns are running totals", () => actions.onAnswer("cumulative", true)),
        element("span", { class: "hint" }, "Add the saved mapping to next month's files to read them the same way."),
      ),
    );
  }
  const summary = element("summary", { id: "reading-summary" }, readingSentence(reading));
  const details = element("details", { toggle: draw, open: isOpen ? "" : null }, summary, body);
  draw();
  return details;
}
