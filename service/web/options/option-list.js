// An analysis's options, as the specification has them: a field for each, named by its dotted path in the request.

import { requestOf, resolve } from "../shell/specification.js";
import { inWords } from "../shell/words.js";
import { textFor } from "./field-values.js";

const FROM_FILES = [
  "shipments", "planned_shipments", "returns", "removals", "observations", "records", "periods", "products", "parts",
  "repairs", "ends", "new", "reference",
];
// These are no lists, but they too come only as files.
const WHOLE_FILES = ["previous", "builds", "sales"];
const LABELS = {
  as_of: "Last complete period",
  at: "Conditions to predict at",
  b_lives: "B-lives",
  confidence: "Range, as a share",
  cost_per_return: "Cost of a return",
  defective_share: "Only a share of units can fail",
  distributions: "Families",
  exclude_codes: "Return codes to leave out",
  exclude_shipped: "Shipping periods to leave out",
  failure_rate_fit: "Failure rate, in FIT",
  model: "Saved model",
  period: "Period to rank",
  records_from: "First period with records",
  resolution: "Length of a period",
  usage: "Measure life on a meter",
  warranty: "Warranty, in periods",
  where: "Only these",
};
const pairs = (one, name, value) => ({
  kind: "grid", one, isMap: true, cells: [{ key: "name", ...name }, { key: "value", isNumber: true, ...value }],
});
const RELATIONS = {
  category: "A category, such as a supplier",
  arrhenius: "A temperature in °C (Arrhenius)",
  power: "A load or voltage (power law)",
  linear: "Another number (linear)",
};
const column = { label: "Column", offers: "columns" };
// Options whose control or words the specification cannot give, by their dotted paths.
const TAILORED = {
  currency: { label: "Currency of the answer", hint: "", example: "USD" },
  exchange_rates: {
    ...pairs("a currency", { label: "Currency", example: "EUR" }, { label: "One of it is worth", example: "1.25" }),
    hint: "Give the worth of each other currency in that of the answer.",
  },
  adjustments: {
    kind: "grid",
    one: "an adjustment",
    hint: "Each has a product or a line, an amount or a factor, and a reason. This list takes the place of the last close's.",
    cells: [
      { key: "product", label: "Product", offers: "products" },
      { key: "product_line", label: "Or product line", offers: "lines" },
      { key: "amount", label: "Amount to add", isNumber: true },
      { key: "factor", label: "Or factor on claims", isNumber: true, example: "0.5" },
      { key: "start", label: "First period", example: "2026-01" },
      { key: "end", label: "Last period", example: "2026-06" },
      { key: "reason", label: "Reason" },
    ],
  },
  booked_opening: { label: "The ledger's opening balance", hint: "Give it for a first close only." },
  "accounts.expense": { label: "Account for the expense" },
  "accounts.reserve": { label: "Account for the reserve" },
  "accounts.paid": { label: "Account for claims paid" },
  code_costs: {
    ...pairs("a mode's cost", { label: "Mode", offers: "modes" }, { label: "Cost of one return" }),
    label: "Costs by mode",
    hint: "These take the place of what a mode's claims cost.",
  },
  fixed_codes: { kind: "picks", offers: "modes" },
  relations: pairs("a factor", column, { label: "It acts as", choices: Object.entries(RELATIONS), isNumber: false }),
  at: pairs("a condition", column, { label: "Value in use" }),
};
const PERIOD_LENGTH = 32; // only a period's label has this limit

const choicesOf = (schema) => schema.enum.map((value) => [value, inWords(String(value))]);

function listKind(item) {
  if (item.enum) return { kind: "several", choices: choicesOf(item) };
  if (item.type === "string") return { kind: item.maxLength === PERIOD_LENGTH ? "periods" : "names" };
  if (item.properties) return { kind: "json", keys: Object.keys(item.properties) };
  return { kind: item.type === "array" ? "json" : "numbers" };
}

function kindOf(schema) {
  if (schema.enum) {
    const unset = schema.default == null ? "Automatic" : inWords(String(schema.default));
    return { kind: "choice", choices: [["", unset], ...choicesOf(schema).filter(([value]) => value !== schema.default)] };
  }
  if (schema.type === "array") return listKind(resolve(schema.items));
  if (schema.type === "object") return { kind: "map", keys: schema.additionalProperties?.enum };
  return { kind: { boolean: "switch", string: "text" }[schema.type] ?? "number", example: schema.examples?.[0] };
}

const tailored = (name) => name in TAILORED && { keys: null, ...TAILORED[name] };

function fieldsOf(owner, path) {
  return Object.entries(owner.properties).flatMap(([key, given]) => {
    const schema = resolve(given);
    const field = {
      name: [...path, key].join("."),
      label: LABELS[key] ?? inWords(key),
      section: path.map((each) => (each === "where" ? LABELS.where : inWords(each))).join(": "),
      hint: schema.description?.replaceAll("`", ""),
      fallback: schema.default,
    };
    if (schema.type === "array" && FROM_FILES.includes(key)) return [];
    if (!path.length && schema.properties && WHOLE_FILES.includes(key)) return [];
    if (key === "model") return [{ ...field, kind: "file" }];
    if (!schema.properties) return [{ ...field, ...kindOf(schema), ...tailored(field.name) }];
    const inside = fieldsOf(schema, [...path, key]);
    // An empty `usage` is itself a choice: all of it is then learnt from the readings.
    return key === "usage" ? [{ ...field, section: inside[0].section, kind: "presence" }, ...inside] : inside;
  });
}

function usualKind({ choices, columns, isList, inList }, listed) {
  if (choices) return inList || listed?.kind === "several" ? "oneOfList" : "choice";
  if (columns) return "rows";
  return isList ? "numbers" : (listed?.kind ?? "number");
}

/** Where the page names no usual fields, they are those that must be given, and a form's are also its example's. */
function usualBySpecification({ sample, hasForm }, all, required = []) {
  const usual = [];
  for (const field of all) {
    const path = field.name.split(".");
    const value = path.reduce((parent, key) => parent?.[key], sample);
    const isRequired = required.includes(field.name);
    if (value != null && (hasForm || isRequired)) usual.push({ ...field, initial: textFor(field, value), isUsual: true });
    else if (isRequired) usual.push({ ...field, isUsual: true });
  }
  return usual;
}

/** The tables of an analysis's example. No field holds them, so they stand in for files. */
export const sampleTables = (sample) =>
  Object.fromEntries(Object.entries(sample).filter(([key, value]) => Array.isArray(value) && FROM_FILES.includes(key)));

/** A blank leaves the option to the last close, so the default must be a choice of its own. */
function asCarried(field) {
  const hasDefault = field.kind === "choice" && typeof field.fallback === "string";
  if (!hasDefault) return { ...field, mayBeCarried: true };
  const [[, usual], ...others] = field.choices;
  const choices = [["", `As at the last close, or else ${usual.toLowerCase()}`], [field.fallback, usual], ...others];
  return { ...field, choices, mayBeCarried: true };
}

/** The analysis's usual fields, and then all its others. */
export function optionsOf(analysis) {
  const request = requestOf(analysis.path);
  const all = request ? fieldsOf(request, []) : [];
  function described(field) {
    const listed = all.find(({ name }) => name === field.name) ?? (tailored(field.name) || undefined);
    return { ...listed, ...field, kind: usualKind(field, listed), isUsual: true };
  }
  const usual = analysis.fields?.map(described) ?? usualBySpecification(analysis, all, request?.required);
  const rest = all.filter((field) => !usual.some(({ name }) => name === field.name));
  return [...usual, ...rest].map((field) => (analysis.carries ? asCarried(field) : field));
}
