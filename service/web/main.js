// The page's state, and what each control does to it.

import { ANALYSES, EXAMPLE_SETUPS, FORECAST, MONTH_END } from "./analyses.js";
import { isSameRequest, send, useKey } from "./api.js";
import { createDataPanel } from "./data.js";
import { button, byId, element, fill, running } from "./dom.js";
import { explanationOf, productChooser, productView, trail } from "./drill-down.js";
import { monthEndView } from "./month-end.js";
import { createOptionsPanel } from "./options.js";
import { resultView } from "./results.js";

let analysis = FORECAST;
let work = new AbortController();
let reading = null; // how the files on show were last read
let fleet = { files: [], example: "" };
let isNewData = false; // the data has changed since an analysis was last picked
let close = null; // the last month-end, kept with its view so that going back to it costs nothing
let subject = null; // {product, alert}, while one product of the month-end is looked into

const options = await createOptionsPanel(byId("fields"), { onSubmit: run });
const data = createDataPanel(byId("data"), { onChange: takeData, onExample: loadExample });
const warningActions = { onRemedy: remedy, onAnswers: data.answer };

const product = () => (analysis.hasForm || analysis.takesAll ? undefined : subject?.product);
const showOptions = () => options.show(analysis, { hasFiles: data.files().length > 0, reading, product: product() });
const show = (view) => {
  fill(byId("answer"), view?.answer);
  fill(byId("result"), view?.result);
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

function currentRequest() {
  // One product's rows may stop earlier than the catalogue's, so it takes the month-end's date.
  const one = product() && { product: [product()], as_of: close.result.basis.as_of };
  const values = { ...data.readOptions(), ...one, ...options.read() };
  return { path: analysis.path, files: data.files(), values };
}

async function run() {
  const signal = startWork();
  const request = currentRequest();
  if (!request.files.length && !analysis.hasForm) return fill(byId("status"), "Choose files or synthetic data to begin.");
  if (close && isSameRequest(request, close.request)) return showAnswer(close.result, close.view);
  fill(byId("status"), running("Running…"));
  markStale(true);
  try {
    const result = await send(request, "json", signal);
    byId("key-form").hidden = true;
    const view = analysis === MONTH_END ? keepClose(request, result) : resultView(analysis, request, result, signal, warningActions);
    showAnswer(result, view);
  } catch (problem) {
    if (signal.aborted) return;
    if (isNewData && analysis === FORECAST && asksForProduct(problem)) return go(MONTH_END);
    show(null);
    showProblem(problem);
  }
  fill(byId("status"));
  markStale(false);
}

function showAnswer(result, view) {
  reading = result.reading;
  data.showReading(reading);
  showOptions();
  show(view);
}

function keepClose(request, result) {
  close?.life.abort();
  const life = new AbortController();
  const actions = { onProduct: openProduct, onAlert: openAlert, ...warningActions };
  close = { request, result, life, view: monthEndView(request, result, life.signal, actions) };
  return close.view;
}

function remedy(change) {
  options.set(change);
  byId("run").focus();
  run();
}

const asksForProduct = (problem) => problem.errors?.some((error) => error.option === "product" && error.choices?.length > 1);

function showProblem(problem) {
  if (problem.code === "unauthorized") return askForKey();
  if (close && !analysis.takesAll && !analysis.hasForm && asksForProduct(problem)) {
    return fill(byId("problem"), productChooser(close.result.products, (name) => lookInto({ product: name }, analysis)));
  }
  if (data.showProblem(problem)) return;
  const errors = (problem.errors ?? [{ location: "", message: problem.message }]).filter((error) => !options.showProblem(error));
  if (!errors.length) return;
  const line = ({ location, message }) =>
    element("p", {}, location && location !== "request" && element("strong", {}, `${location}: `), message);
  const offersExample = data.example() && data.example() !== analysis.example;
  fill(
    byId("problem"),
    element(
      "div",
      { class: "problem" },
      errors.map(line),
      offersExample && button("Use synthetic data that suits this analysis", () => loadExample(analysis.example)),
      ["busy", "no_answer"].includes(problem.code) && button("Try again", run),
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
  for (const each of ANALYSES) byId(`go-${each.path}`).setAttribute("aria-current", each === analysis);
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

function openAlert(alert) {
  const { analysis: explanation, preset } = explanationOf(alert, close.result.reading);
  lookInto({ product: alert.product, alert }, explanation, preset);
}

function openProduct(row) {
  leaveClose();
  startWork();
  subject = { product: row.product };
  drawFrame(`Forecast: ${row.product}`, [row.description, row.product_line].filter(Boolean).join(" · "));
  byId("options").hidden = true;
  show(productView(row, close.result, { onAlert: openAlert, onAnalysis: (next) => lookInto(subject, next) }));
  focusTitle();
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
  useKey(byId("key").value);
  byId("key").value = "";
  byId("run").focus();
  run();
});
buildMenu();
go(analysis);
