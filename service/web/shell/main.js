// The page's state, and what each control does to it.

import { drawAnswer } from "../answer/answer.js";
import { drawFinding, drawMonthEnd, drawProduct, productChooser, trail } from "../answer/drill-down.js";
import { createDataPanel } from "../data/data.js";
import { sampleTables } from "../options/option-list.js";
import { createOptionsPanel } from "../options/options.js";
import { ANALYSES, EXAMPLE_SETUPS, FORECAST, MONTH_END } from "./analyses.js";
import { compute, isSameRequest, useKey, viewOf } from "./api.js";
import { button, byId, element, fill, running } from "./dom.js";

let analysis = FORECAST;
let work = new AbortController();
let reading = null; // how the files on show were last read
let fleet = { files: [], example: "" };
let isNewData = false; // the data has changed since an analysis was last picked
let close = null; // the last month-end, kept as it was drawn so that going back to it costs nothing
let subject = null; // {product, finding}, while part of the month-end is looked into; a driver has no product

const options = createOptionsPanel(byId("fields"), { onSubmit: run });
const data = createDataPanel(byId("data"), { onChange: takeData, onExample: loadExample });
const warningActions = { onRemedy: remedy, onAnswers: data.answer };

const product = () => (analysis.hasForm || analysis.takesAll ? undefined : subject?.product);
const filesOnShow = () => ({ files: data.files(), isExample: Boolean(data.example()), readOptions: data.readOptions() });
const showOptions = () => options.show(analysis, { hasFiles: data.files().length > 0, ...filesOnShow(), reading, product: product() });
const show = (drawn) => {
  fill(byId("answer"), drawn?.headline);
  fill(byId("result"), drawn?.details);
};

/** Abandon whatever is under way, so that it cannot overwrite what comes next. */
function startWork() {
  work.abort();
  work = new AbortController();
  for (const id of ["problem", "status"]) fill(byId(id));
  options.clearProblems();
  markStale(false);
  return work.signal;
}

function markStale(isStale) {
  for (const id of ["answer", "result"]) {
    byId(id).classList.toggle("stale", isStale);
    byId(id).inert = isStale;
  }
}

/** What the specification's example adds to the request. A form's fields already hold its options. */
function sampleInUse() {
  if (!analysis.sample || data.files().length) return null;
  return analysis.hasForm ? sampleTables(analysis.sample) : analysis.sample;
}

function currentRequest() {
  // One product's rows may stop earlier than the catalogue's, so it takes the month-end's date.
  const one = product() && { product: [product()], as_of: close.result.basis.as_of };
  const values = { ...sampleInUse(), ...data.readOptions(), ...one, ...options.read() };
  return { path: analysis.path, files: data.files(), values };
}

async function run() {
  const signal = startWork();
  const request = currentRequest();
  const hasData = request.files.length || analysis.hasForm || analysis.sample;
  if (!hasData) return fill(byId("status"), "Choose files or synthetic data to begin.");
  if (close && isSameRequest(request, close.request)) return showAnswer(close.result, close.drawn);
  fill(byId("status"), running("Running…"));
  markStale(true);
  try {
    const answer = await compute(request, signal);
    if (isNewData && !analysis.takesAll && !analysis.hasForm && hasLastClose(answer)) return go(MONTH_END);
    const view = await viewOf(answer, signal);
    byId("key-form").hidden = true;
    const shown = { request, answer, view };
    const actions = { ...warningActions, checkedBy: analysis.checkedBy, onOpen: openWith };
    showAnswer(answer.result, analysis === MONTH_END ? keepClose(shown) : drawAnswer(shown, signal, actions));
  } catch (problem) {
    if (signal.aborted) return;
    if (isNewData && analysis === FORECAST && asksForProduct(problem)) return go(MONTH_END);
    show(null);
    showProblem(problem);
  }
  fill(byId("status"), sampleInUse() && "This starts from a synthetic example.");
  markStale(false);
}

function showAnswer(result, drawn) {
  reading = result.reading;
  data.showReading(reading);
  showOptions();
  options.learn(result);
  show(drawn);
}

function keepClose(shown) {
  close?.life.abort();
  const life = new AbortController();
  const actions = { onProduct: openProduct, onFinding: openFinding, ...warningActions };
  close = { request: shown.request, result: shown.answer.result, life, drawn: drawMonthEnd(shown, life.signal, actions) };
  return close.drawn;
}

function remedy(change) {
  options.set(change);
  byId("run").focus();
  run();
}

function openWith(path, preset) {
  isNewData = false;
  go(ANALYSES.find((each) => each.path === path), preset);
  focusTitle();
}

const hasLastClose = ({ result }) => result.warnings.some(({ code }) => code === "close_not_used");

const asksForProduct = (problem) => problem.errors?.some((error) => error.option === "product" && error.choices?.length > 1);

function showProblem(problem, retry = run) {
  if (problem.code === "unauthorized") return askForKey();
  if (close && !analysis.takesAll && !analysis.hasForm && asksForProduct(problem)) {
    return fill(byId("problem"), productChooser(close.result.products, (name) => lookInto({ product: name }, analysis)));
  }
  if (data.showProblem(problem)) return;
  const errors = (problem.errors ?? [{ location: "", message: problem.message }]).filter((error) => !options.showProblem(error));
  if (!errors.length) return;
  const line = ({ location, message }) =>
    element("p", {}, location && location !== "request" && element("strong", {}, `${location}: `), message);
  const offersExample = data.example() && analysis.example && data.example() !== analysis.example;
  fill(
    byId("problem"),
    element(
      "div",
      { class: "problem" },
      errors.map(line),
      offersExample && button("Use synthetic data that suits this analysis", () => loadExample(analysis.example)),
      ["busy", "no_answer"].includes(problem.code) && button("Try again", retry),
    ),
  );
}

function askForKey() {
  const note = byId("key-form").hidden ? "This service needs an API key." : "That key was not accepted.";
  byId("key-form").hidden = false;
  fill(byId("key-note"), `${note} The page forgets it when you leave.`);
  byId("key").focus();
}

function drawFrame(title, purpose) {
  for (const each of ANALYSES) byId(`go-${each.path}`).setAttribute("aria-current", String(each === analysis));
  fill(byId("title"), title);
  fill(byId("purpose"), purpose);
  fill(byId("trail"), subject && !analysis.hasForm && trail(subject, Boolean(product()), goBack));
  document.title = `${title} · fieldcast`;
}

/** Show an analysis and run it, with `preset` merged into its options. */
function go(next, preset) {
  if (next.hasForm || analysis.hasForm) reading = null;
  analysis = next;
  if (analysis === MONTH_END) subject = null;
  drawFrame(product() ? `${analysis.title}: ${product()}` : analysis.title, analysis.purpose);
  byId("options").hidden = false;
  data.show(analysis);
  data.showProblem(null);
  showOptions();
  if (preset) options.set(preset);
  show(null);
  run();
}

function focusTitle() {
  byId("title").focus({ preventScroll: true });
  byId("analysis").scrollIntoView();
}

/** Remember the place in the month-end, to come back to. */
function leaveClose() {
  isNewData = false;
  if (!subject && analysis === MONTH_END) close.place = { top: scrollY, control: document.activeElement };
}

function lookInto(next, explanation, preset) {
  leaveClose();
  subject = next;
  go(explanation, preset);
  focusTitle();
}

function openFinding(finding, shown) {
  leaveClose();
  startWork();
  subject = { product: shown.answer.result.alerts[finding.alert]?.product };
  drawFrame(finding.title, "");
  byId("options").hidden = true;
  show(drawFinding(finding, shown, { onProduct: openProduct, onFinding: openFinding, onExplain: lookInto }));
  focusTitle();
}

async function openProduct(name) {
  leaveClose();
  const signal = startWork();
  const row = close.result.products.find((each) => each.product === name);
  subject = { product: name };
  drawFrame(`Forecast: ${name}`, [row.description, row.product_line].filter(Boolean).join(" · "));
  byId("options").hidden = true;
  show({ headline: running("Opening…") });
  focusTitle();
  try {
    show(await drawProduct(row, close.result, signal, { onFinding: openFinding, onAnalysis: (next) => lookInto(subject, next) }));
    focusTitle();
  } catch (problem) {
    if (signal.aborted) return;
    show(null);
    showProblem(problem, () => openProduct(name));
  }
}

function goBack() {
  go(MONTH_END);
  if (!close.place?.control.isConnected) return focusTitle();
  close.place.control.focus({ preventScroll: true });
  scrollTo({ top: close.place.top });
}

let pending = null; // the options that go with the example being loaded

function takeData() {
  const preset = pending;
  const [files, example] = [data.files(), data.example()];
  pending = reading = null;
  isNewData = true;
  if (analysis.hasForm) return go(analysis, preset);
  // What was true of an example is not true of other data, nor the other way round.
  if (fleet.files.length && example !== fleet.example) options.forgetFacts();
  // Last month's dates would close last month again.
  if (fleet.files.length && !files.some((file) => fleet.files.includes(file))) options.forgetFacts(["as_of", "reserve_since"]);
  const hasOtherFiles = !isSameRequest({ files }, { files: fleet.files });
  const wasInside = subject && !example;
  fleet = { files, example };
  if (!hasOtherFiles) return go(analysis, preset);
  close?.life.abort();
  close = subject = null;
  go(wasInside ? MONTH_END : analysis, preset);
}

async function fetchExample(name, signal) {
  const response = await fetch(`web/examples/${name}`, { signal });
  if (!response.ok) throw new Error(response.statusText);
  return new File([await response.blob()], name);
}

async function loadExample(name) {
  const signal = startWork();
  const { files: names = [name], options: preset = null } = EXAMPLE_SETUPS[name] ?? {};
  let files;
  try {
    files = await Promise.all(names.map((each) => fetchExample(each, signal)));
    signal.throwIfAborted();
  } catch {
    if (!signal.aborted) showProblem(new Error("The example could not be loaded. Try again."));
    return;
  }
  const suited = ANALYSES.find((each) => each.example === name) ?? FORECAST;
  // Stay with the analysis on show where it reads this kind of data.
  if (analysis.example !== suited.example || (preset && suited === FORECAST)) analysis = suited;
  data.show(analysis);
  pending = preset;
  data.setFiles(files, name);
}

function buildMenu() {
  function pick(each) {
    isNewData = false;
    go(each);
  }
  const entry = (each) => button(each.title, () => pick(each), { id: `go-${each.path}` });
  const group = (name) =>
    element("div", {}, element("p", {}, name), ANALYSES.filter((each) => each.group === name).map(entry));
  fill(byId("analyses"), [...new Set(ANALYSES.map((each) => each.group))].map(group));
}

byId("options").addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
byId("key-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const input = /** @type {HTMLInputElement} */ (byId("key"));
  useKey(input.value);
  input.value = "";
  byId("run").focus();
  run();
});
buildMenu();
go(analysis);
