// The options of the analysis on show: the usual ones in view, and the rest folded away.

import { button, byId, element, fill } from "../shell/dom.js";
import { specification } from "../shell/specification.js";
import { textFor, valueOf } from "./field-values.js";
import { fieldBox, GROUPS, idOf } from "./fields.js";
import { columnsIn, heldBy, missingIn, namesIn } from "./learnt.js";
import { optionsOf } from "./option-list.js";

const OF_FIELD_DATA = [
  "as_of", "resolution", "records_from", "timing", "install_delay", "reporting_delay", "warranty",
  "returns_after_warranty", "service_life", "repairable", "exclude_shipped", "exclude_codes", "past_cover_ratio", "usage",
];
// These are true of the data whatever is asked of it, so they are given once.
const FACTS = [...OF_FIELD_DATA, "cost_per_return", "time_unit", "replaced"];
// These are the same for every product in the files.
const OF_THE_FILES = ["as_of", "resolution", "timing", "time_unit"];
// Other kinds of data refuse field data's options, but for these, by layout and analysis.
const STILL_TAKEN = {
  life: { "predict-returns": ["as_of", "resolution", "warranty", "service_life"] },
  repairs: {},
  qmp: { "qmp-index": ["resolution"], "qmp-ranking": ["as_of", "resolution"] },
};

const OF_THE_BOOKS = ["currency", "exchange_rates", "adjustments", "booked_opening", "accounts"];
const SAMPLE_NOTE = "The grey numbers are a synthetic example. None of them is used once you type a number or add a file.";

const rootOf = (name) => name.split(".")[0];
const isFact = (field) => !field.isUnitOfAges && FACTS.includes(rootOf(field.name));

function suits(field, analysis, { hasFiles = false, reading = null }) {
  if (field.inFile && hasFiles) return false;
  if (!reading) return true;
  const root = rootOf(field.name);
  const layout = reading.layout.split("+").find((each) => each in STILL_TAKEN);
  if (!layout) return root !== "time_unit" || Boolean(field.isUnitOfAges);
  return ![...OF_FIELD_DATA, "replaced"].includes(root) || Boolean(STILL_TAKEN[layout][analysis.path]?.includes(root));
}

function nest(entries) {
  const values = {};
  for (const [name, value] of entries) {
    const path = name.split(".");
    const last = path.pop();
    path.reduce((parent, key) => (parent[key] ??= {}), values)[last] ??= value;
  }
  return values;
}

const nothingLearnt = () => ({ offered: {}, carried: {}, missing: {}, unit: undefined, isInDays: false });

/** `onSubmit` is called where the panel itself changes the options, so that the answer follows them. */
export function createOptionsPanel(container, { onSubmit }) {
  const typed = new Map(); // outlives a visit to another analysis
  const opened = new Set();
  let analysis, product, fields = [], folds = [];
  let files = [], hasOwnFiles = false;
  let learnt = nothingLearnt();
  const boxes = new Map();

  // A fact given while one product is on show is that product's alone.
  function keyOf(field) {
    if (!isFact(field)) return `${analysis.path} ${field.name}`;
    return product && !OF_THE_FILES.includes(field.name) ? `${field.name} of ${product}` : field.name;
  }

  const textOf = (field) =>
    typed.get(keyOf(field)) ??
    (isFact(field) ? typed.get(field.name) : undefined) ??
    field.initial ??
    String(field.choices && field.kind !== "several" ? field.choices[0][0] : "");
  const current = (field) => valueOf(withLearnt(field), textOf(field));

  function withLearnt(field) {
    const offers = [field, ...(field.cells ?? [])].map((each) => each.offers).filter(Boolean);
    return {
      ...field,
      offered: Object.fromEntries(offers.map((name) => [name, learnt.offered[name]?.filter((each) => each || !field.cells)])),
      ...(field.mayBeCarried && { carried: learnt.carried[field.name], missing: learnt.missing[field.name] }),
      ...(field.isInAnswersUnit && learnt.unit && { label: `${field.label} (unit: ${learnt.unit})` }),
    };
  }

  function box(field) {
    const shown = withLearnt(field);
    const node = fieldBox(shown, textOf(field), (text) => {
      typed.set(keyOf(field), text);
      for (const each of folds) each.count();
    });
    boxes.set(field.name, { node, state: JSON.stringify(shown) });
    return node;
  }

  /** Only the fields that have something new are drawn again, so that typing elsewhere goes on. */
  function refresh() {
    for (const field of fields) {
      const { node, state } = boxes.get(field.name);
      if (state === JSON.stringify(withLearnt(field))) continue;
      const hadFocus = node.contains(document.activeElement);
      node.replaceWith(box(field));
      if (hadFocus) byId(idOf(field)).focus({ preventScroll: true });
    }
  }

  /** Take from an answer of the analysis on show what its fields can offer. */
  function learn(result) {
    Object.assign(learnt.offered, Object.fromEntries(Object.entries(namesIn(result)).filter(([, names]) => names.length)));
    for (const field of fields) {
      if (field.isInAnswersUnit) learnt.unit = result.time_unit;
      if (field.isUnitOfAges && current(field) === undefined) learnt.isInDays = result.time_unit === "day";
      // What was sent says nothing of what a blank would bring.
      if (!field.mayBeCarried || !result.close || current(field) !== undefined) continue;
      // An emptied list must not withdraw rows that were never shown in it.
      if (field.kind === "grid") typed.delete(keyOf(field));
      const held = heldBy(result.close, field.name);
      learnt.carried[field.name] = (held != null && textFor(field, held)) || undefined;
    }
    if (analysis.carries) learnt.missing = missingIn(result);
    refresh();
  }

  async function offerColumns(values) {
    const own = learnt;
    if (own.offered.columns || !files.length || !fields.some(({ name }) => name === "relations")) return;
    own.offered.columns = [];
    own.offered.columns = await columnsIn(files, values);
    refresh();
  }

  const grid = (some) => element("div", { class: "option-grid" }, some.map(box));

  function sections(some) {
    const names = [...new Set(["", ...some.map((field) => field.section)])];
    return names.map((name) => {
      const inside = grid(some.filter((field) => field.section === name));
      return name ? element("fieldset", {}, element("legend", {}, name), inside) : inside;
    });
  }

  function fold(id, title, note, some) {
    const tally = element("span", { class: "option-count" });
    const clear = button("Clear these", () => {
      for (const field of some) typed.set(keyOf(field), "");
      draw();
      byId(id).querySelector("summary").focus();
      onSubmit();
    });
    function count() {
      const set = some.filter((field) => current(field) !== undefined);
      const nameOf = (field) => (id === "books" ? field.label.toLowerCase() : field.name);
      const brief = (field) =>
        ["number", "text", "choice"].includes(field.kind) ? `${nameOf(field)} ${current(field)}` : nameOf(field);
      fill(tally, set.length && ` (${set.length} set: ${set.map(brief).join(", ").replace(/_|\.(?=[a-z])/g, " ")})`);
      clear.hidden = !set.length;
    }
    const node = element(
      "details",
      { id, open: opened.has(id) ? "" : null, toggle: () => opened[node.open ? "add" : "delete"](id) },
      element("summary", {}, title, tally),
      element("p", { class: "option-hint" }, note),
      sections(some),
      clear,
    );
    count();
    return { node, count };
  }

  function draw() {
    const books = fields.filter((field) => !field.isUsual && analysis.carries && OF_THE_BOOKS.includes(rootOf(field.name)));
    const rest = fields.filter((field) => !field.isUsual && !books.includes(field));
    const reach = product ? `every analysis of ${product}` : "every analysis";
    folds = [
      ["books", "Currencies, adjustments and the ledger", "What you leave alone stays as at the last close.", books],
      ["facts", "Facts about the data", `Give these once. They apply to ${reach} that takes them.`, rest.filter(isFact)],
      ["more-options", "More options", "These apply to this analysis alone.", rest.filter((field) => !isFact(field))],
    ].filter((each) => each[3].length).map((each) => fold(...each));
    const lack = !specification && "Only the usual options could be loaded. Reload the page for the rest.";
    fill(
      container,
      element(
        "div",
        { class: "options-panel" },
        grid(fields.filter((field) => field.isUsual)),
        fields.some((field) => field.sample) && element("p", { class: "option-hint" }, SAMPLE_NOTE),
        folds.map((each) => each.node),
        lack && element("p", { class: "option-hint" }, lack),
      ),
    );
  }

  /** `data` is {hasFiles, files, isExample, readOptions, reading, product}; any may be missing. */
  function show(next, data = {}) {
    const given = data.files ?? [];
    const isOtherData = given.length !== files.length || given.some((file, i) => file !== files[i]);
    if (isOtherData || data.product !== product) learnt = nothingLearnt();
    [files, hasOwnFiles] = [given, Boolean(data.hasFiles) && !data.isExample];
    const suited = optionsOf(next).filter((field) => suits(field, next, data));
    const names = (some) => some.map((field) => field.name).join();
    // Drawing the same fields again would take the focus from the user.
    const isSame = next === analysis && data.product === product && names(suited) === names(fields);
    [analysis, product, fields] = [next, data.product, suited];
    if (isSame) refresh();
    else draw();
    offerColumns(data.readOptions ?? {});
  }

  function read() {
    const given = fields.filter((field) => current(field) !== undefined);
    // The example's numbers go all together, and only while none is the user's.
    const isOnSample = !hasOwnFiles && given.every(({ name }) => name === "confidence");
    // One part of an option overrules the whole of it, so its other parts are sent as they were carried.
    const isBesideGiven = (field) => given.some(({ name }) => rootOf(name) === rootOf(field.name));
    function standIn(field) {
      if (isOnSample && field.sample) return field.sample;
      // Ages in days stay so, where a fact such as the warranty would turn them into periods.
      if (field.isUnitOfAges && learnt.isInDays) return "day";
      return (isBesideGiven(field) && withLearnt(field).carried) || "";
    }
    const entries = fields.map((field) => [field.name, current(field) ?? valueOf(field, standIn(field))]);
    return nest(entries.filter(([, value]) => value !== undefined));
  }

  function merge(options, prefix) {
    for (const [key, value] of Object.entries(options)) {
      const field = fields.find(({ name }) => name === prefix + key);
      const inside = fields.filter(({ name }) => name.startsWith(`${prefix}${key}.`));
      if (field) typed.set(keyOf(field), textFor(field, value));
      if (value === null) for (const each of inside) typed.set(keyOf(each), "");
      else if (inside.length) merge(value, `${prefix}${key}.`);
    }
  }

  /** Merge into the options of the analysis on show. Null clears one, and one that it does not take is passed over. */
  function set(options) {
    merge(options, "");
    draw();
  }

  /** Forget the facts, as when other data takes the place of what they were true of. */
  function forgetFacts(names = FACTS) {
    for (const key of typed.keys()) if (names.includes(key.split(/[ .]/)[0])) typed.delete(key);
    if (analysis) draw();
  }

  /** Put an error under the field that it names. False where it names none. */
  function showProblem({ location, message }) {
    const holds = ({ name }) => location.startsWith(`${name}[`) || location.startsWith(`${name}.`);
    const field = fields.find(({ name }) => name === location) ?? fields.findLast(holds);
    if (!field) return false;
    const [, index, part] = location.slice(field.name.length).match(/^(?:\[(\d+)\])?\.?(.*)/s);
    const cell = field.cells?.find(({ key }) => key === part)?.label ?? part;
    const place = [index && `Entry ${Number(index) + 1}`, cell].filter(Boolean).join(", ");
    const control = byId(idOf(field));
    if (!GROUPS.includes(field.kind)) control.setAttribute("aria-invalid", "true");
    control.closest("details")?.setAttribute("open", "");
    byId(`${idOf(field)}-problem`).append(`${place && `${place}: `}${message} `);
    if (!field.isUsual) control.focus();
    return true;
  }

  function clearProblems() {
    for (const node of container.querySelectorAll(".field-problem")) fill(node);
    for (const node of container.querySelectorAll("[aria-invalid]")) node.removeAttribute("aria-invalid");
  }

  return { show, learn, read, set, showProblem, clearProblems, forgetFacts };
}
