// What the page offers: every analysis in the specification. One that is tailored here has a short title, an example
// as files, and its usual fields, which stay in view. A field's `name` is its dotted path in the request. An analysis
// that `takesAll` reads every product in the files at once. A field's `sample` is a synthetic value, which is used
// only while the user has given none.

import { listAnalyses, resolve } from "./specification.js";
import { inWords } from "./words.js";

export const EXAMPLES = {
  company: "A company's three exports",
  "synthetic-nevada.csv": "Returns by shipping month",
  "synthetic-totals.csv": "Monthly totals",
  "synthetic-life.csv": "Life test",
  modes: "Returns with reasons",
  "synthetic-notes.csv": "Technicians' notes",
  "synthetic-oven.csv": "Oven test of two suppliers",
  "synthetic-repairs.csv": "Repairs of pumps",
  scooters: "Scooters with odometers",
  "synthetic-catalogue.csv": "Product catalogue",
  "synthetic-production.csv": "Production plan",
  "synthetic-parts.csv": "Parts list",
  "synthetic-matrix.csv": "Component matrix",
};

/** The examples that are several files, or need options. Any other is the one file of its name. */
export const EXAMPLE_SETUPS = {
  company: { files: ["synthetic-invoices.csv", "synthetic-rmas.csv", "synthetic-items.csv"] },
  modes: { files: ["synthetic-modes-shipments.csv", "synthetic-modes-returns.csv"] },
  scooters: {
    files: ["synthetic-scooter-shipments.csv", "synthetic-scooter-returns.csv"],
    options: { warranty: 36, usage: { limit: 40000, unit: "km" } },
  },
  "synthetic-oven.csv": {
    options: { relations: { Celsius: "arrhenius", Supplier: "category" }, at: { Celsius: 70, Supplier: "A" } },
  },
};

const horizon = (initial) => ({ name: "horizon", label: "Periods ahead", initial });
const warranty = { name: "warranty", label: "Warranty, in periods" };
const cost = { name: "cost_per_return", label: "Cost of a return" };
const spares = { name: "spares.turnaround", label: "Spares: repair periods" };
const asOf = { name: "as_of", label: "Last complete period" };
const bLives = { name: "b_lives", label: "B-lives, % failed" };
const confidence = { name: "confidence", label: "Range", choices: [[0.9, "90%"], [0.8, "80%"], [0.95, "95%"]] };
const predictedRate = { name: "failure_rate_fit", label: "Predicted FIT, if not in the file" };
const qmpWindow = { name: "window", label: "Window, in periods", initial: "6" };
const choice = (name, label, choices) => ({ name, label, choices: Object.entries(choices) });
const components = (name, label, measured, sample) => ({
  name,
  label,
  columns: ["component", "quantity", "handbook_share", measured],
  sample,
  inFile: true,
});

const FIELD_DATA = { example: "synthetic-nevada.csv", takes: "shipments and returns" };

const CATALOGUE = { example: "company", takes: "sales, returns and an item list", takesAll: true, group: "Catalogue" };

const TAILORED = [
  {
    ...CATALOGUE, title: "Month-end", path: "predict-catalogue",
    purpose: "The reserve, the returns to come and the alerts, for all your products at once.",
    takes: "sales, returns, an item list and last month's workbook",
    // Nothing is filled in, because whatever is sent overrules the options of the last close.
    carries: true,
    fields: [horizon(""), asOf, warranty, cost, spares, { ...confidence, choices: [["", "Automatic"], ...confidence.choices] }],
  },
  {
    ...CATALOGUE, title: "Catalogue backtest", path: "backtest-catalogue",
    purpose: "The month-end's forecasts from earlier dates, beside what then happened.",
    fields: [horizon("3"), confidence],
  },
  {
    ...FIELD_DATA, group: "Forecast", title: "Forecast", path: "predict-returns",
    purpose: "How many units will come back, and what they will cost.",
    fields: [horizon("12"), warranty, cost, spares, confidence],
    checkedBy: "backtest",
  },
  {
    ...FIELD_DATA, group: "Forecast", title: "Backtest", path: "backtest",
    purpose: "Forecasts from earlier dates, beside what then happened.",
    fields: [horizon("3"), warranty, confidence],
  },
  {
    group: "Life", title: "Life distribution", path: "fit-distribution",
    purpose: "The distribution that best describes the age at failure.",
    example: "synthetic-life.csv", takes: "life data, or shipments and returns",
    fields: [
      {
        ...choice("distributions", "Family", {
          "": "Best of all", weibull: "Weibull", lognormal: "Lognormal", exponential: "Exponential",
          gamma: "Gamma", loglogistic: "Loglogistic", normal: "Normal",
        }),
        inList: true,
      },
      choice("subpopulations", "Populations", { 1: "One", 2: "Two", 3: "Three" }),
      bLives,
      confidence,
    ],
  },
  {
    ...FIELD_DATA, group: "Life", title: "Screening", path: "screen-data",
    purpose: "Rows that cannot be true, and shipping periods whose records look incomplete.",
    fields: [{ name: "window", label: "Window, in shipping periods", initial: "6" }],
  },
  {
    ...FIELD_DATA, group: "Life", title: "Change points", path: "changepoint",
    purpose: "Where the return rate changes.", takes: "life data, or shipments and returns",
    fields: [choice("axis", "Look along", { age: "Age", shipped: "Shipping period", calendar: "Calendar" }), confidence],
  },
  {
    group: "Causes", title: "Failure modes", path: "failure-modes",
    purpose: "Each reason for return with a life of its own, and what fixing one would save.",
    example: "modes", takes: "life data or returns that have a reason",
    fields: [
      warranty, cost, bLives, confidence,
      { name: "fill_codes", label: "Guess missing codes from the notes" },
      { name: "fixed_codes", label: "Modes to fix" },
    ],
  },
  {
    group: "Causes", title: "Notes", path: "analyse-notes",
    purpose: "The symptoms in technicians' notes, the codes that are missing, and what is new.",
    example: "synthetic-notes.csv", takes: "notes, with or without codes, dates and costs", takesAll: true,
    fields: [{ name: "most_symptoms", label: "Most symptoms", initial: "20" }],
  },
  {
    group: "Causes", title: "Factors", path: "fit-factors",
    purpose: "How life depends on temperature, supplier or any other column.",
    example: "synthetic-oven.csv", takes: "life data or field data that has a column for each factor",
    fields: [{ name: "relations", label: "Columns, and how each acts" }, { name: "at", label: "Conditions to predict at" }, confidence],
  },
  {
    group: "Causes", title: "Repeated repairs", path: "repair-rate",
    purpose: "How many repairs a unit needs by each age, and whether they come faster.",
    example: "synthetic-repairs.csv", takes: "repairs by serial number, and the units watched",
    fields: [
      { name: "ages", label: "Ages, with semicolons between", isInAnswersUnit: true },
      { name: "time_unit", label: "Unit of the ages", example: "day", isUnitOfAges: true },
      confidence,
    ],
  },
  {
    ...FIELD_DATA, group: "Monitoring", title: "QMP index", path: "qmp-index",
    purpose: "One product against its predicted rate, period by period. FIT is failures per billion hours.",
    takes: "returns and units in service by period, or shipments and returns",
    fields: [predictedRate, qmpWindow, confidence],
  },
  {
    group: "Monitoring", title: "QMP ranking", path: "qmp-ranking",
    purpose: "A catalogue against its predicted rates, worst first. FIT is failures per billion hours.",
    example: "synthetic-catalogue.csv", takes: "returns and units in service by product and period", takesAll: true,
    fields: [
      {
        ...choice("group_by", "Group by", { product: "Product", product_line: "Product line", customer: "Customer", process: "Process" }),
        inList: true,
      },
      choice("sort_by", "Sort by", { best_measure: "Best measure", excess_returns: "Excess returns", excess_cost: "Excess cost" }),
      { name: "period", label: "Period to rank" },
      predictedRate,
      cost,
    ],
  },
  {
    ...FIELD_DATA, group: "Monitoring", title: "Vintages", path: "cohort-analysis",
    purpose: "Whether newer production comes back less often than older.",
    fields: [choice("vintage", "One vintage is a", { year: "Year", quarter: "Quarter", month: "Month" }), confidence],
  },
  {
    ...FIELD_DATA, group: "Monitoring", title: "Return rates", path: "return-metrics",
    purpose: "Early, yearly and long-term return rates by month.",
    fields: [warranty, confidence],
  },
  {
    group: "Before launch", title: "Test yields", path: "yield-prediction",
    purpose: "Returns by year from the factory's rejection rates.",
    example: "synthetic-production.csv", takes: "production by year", hasForm: true,
    fields: [
      { name: "board_test_percent", label: "Rejected at board test, %", sample: "3" },
      { name: "system_test_percent", label: "Rejected at system test, %", sample: "0.85" },
      { name: "production", label: "Units a year, with semicolons between", isList: true, sample: "4000; 9000; 12000", inFile: true },
      { name: "part_count_fit", label: "Parts count to compare, in FIT" },
    ],
  },
  {
    group: "Before launch", title: "Handbook", path: "handbook-prediction",
    purpose: "A handbook rate, corrected by how a similar product did.",
    example: "synthetic-parts.csv", takes: "a parts list", hasForm: true,
    fields: [
      { name: "new.failure_rate_fit", label: "New product: handbook FIT", sample: "6400", inFile: true },
      { name: "similar.failure_rate_fit", label: "Similar product: handbook FIT", sample: "9000" },
      { name: "similar.field.failures", label: "Its failures in the field", sample: "41" },
      { name: "similar.field.unit_hours", label: "Its hours in service", sample: "30000000" },
    ],
  },
  {
    group: "Before launch", title: "Reliability matrix", path: "reliability-matrix",
    purpose: "A new product's risk beside an established one.",
    example: "synthetic-matrix.csv", takes: "components and their failed shares", hasForm: true,
    fields: [
      components("new", "New product. Each line: component, quantity, handbook share, life test share",
        "life_test_share", "U1, 1, 0.004, 0.0012\nC1, 12, 0.0005"),
      components("reference", "Established product. Each line: component, quantity, handbook share, field share",
        "field_return_share", "U7, 1, 0.006, 0.0007\nC1, 9, 0.0005, 0.00004"),
      { name: "escape_share", label: "Share of defects that tests miss" },
    ],
  },
];

const FLEET_TABLES = ["shipments", "returns", "observations", "records", "periods", "repairs"];

/** Its `sample` is the specification's example, which it runs on until it is given files. */
function untailored({ path, operation, request }) {
  const takesFleet = FLEET_TABLES.some((name) => name in request.properties && resolve(request.properties[name]).type === "array");
  return {
    path,
    group: inWords(operation.tags[0]),
    title: operation.summary,
    purpose: operation.description?.replaceAll("`", ""),
    sample: request.examples?.[0],
    hasForm: !takesFleet,
    takesAll: operation.tags[0] === "catalogue",
  };
}

const isUntailored = ({ path }) => !TAILORED.some((each) => each.path === path);

/**
 * @typedef {object} Analysis
 * @property {string} path
 * @property {string} group
 * @property {string} title
 * @property {string} purpose
 * @property {object[]} [fields] The usual options.
 * @property {string} [example] A key of EXAMPLES.
 * @property {object} [sample] A whole request, where it has no `example`.
 * @property {string} [takes] What its files hold.
 * @property {boolean} [takesAll]
 * @property {boolean} [carries] An option that is not sent may come from the last close.
 * @property {boolean} [hasForm] It runs without files, and shares none with the others.
 * @property {string} [checkedBy] The path of its backtest.
 */

/** @type {Analysis[]} */
export const ANALYSES = [...TAILORED, ...listAnalyses().filter(isUntailored).map(untailored)];

export const [MONTH_END, FORECAST] = ["predict-catalogue", "predict-returns"].map((path) =>
  ANALYSES.find((each) => each.path === path));
