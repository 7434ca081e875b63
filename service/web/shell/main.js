// The page's state, and what each control does to it.

import { drawAnswer } from "../answer/answer.js";
import { drawFinding, drawMonthEnd, drawProduct, productChooser, trail } from "../answer/drill-down.js";
import { createDataPanel } from "../data/data.js";
import { sampleTables } from "../options/option-list.js";
import { createOptionsPanel } from "../options/options.js";
import { ANALYSES, EXAMPLE_SETUPS, FORECAST, MONTH_END } from "./analyses.js";
import { compute, isSameRequest, useKey, viewOf } from "./api.js";
import { trackCarried } from "./carried.js";
import { button, byId, element, fill, running, setStep } from "./dom.js";
import { buildMenu, markInMenu } from "./menu.js";
import { trackPlaces } from "./places.js";

const HOW_TO_CLOSE = "To close the month, download Excel. Next month, add that workbook to your files.";

let analysis = FORECAST;
let work = new AbortController();
let reading = null; // how the files on show were last read
let fleet = { files: [], example: "" };
let isNewData = false; // the data has changed since an analysis was last picked
let close = null; // the last month-end, kept as it was drawn so that going back to it costs nothing
let subject = null; // {product, finding}, while part of the month-end is looked into; a driver has no product
let reopen = null; // draws the product or the finding on show again
let answered = null; // the request whose answer is on show
let tried = null; // {request, answer}: a month-end that was worked out to see whether the files suit it

const asStep = trackPlaces(() => ({ analysis, subject, close, reopen }), restore);
const [visitProduct, visitFinding, visitAnalysis] = [openProduct, openFinding, lookInto].map(asStep);

const options = createOptionsPanel(byId("fields"), { onSubmit: run });
const data = createDataPanel(byId("data"), { onChange: takeData, onExample: loadExample });
const carried = trackCarried(options, putBack);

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
  answered = null;
  for (const id of ["problem", "status", "outdated"]) fill(byId(id));
  options.clearProblems();
  markStale(false);
  return work.signal;
}

function markStale(isStale) {
  for (const id of ["totals", "answer", "result"]) {
    byId(id).classList.toggle("stale", isStale);
    byId(id).inert = isStale;
  }
}

/** An answer to other options than those in the form is marked, and can be neither downloaded nor looked into. */
function checkAnswer() {
  if (!answered) return;
  const isOutdated = !isSameRequest(currentRequest(), answered);
  if (isOutdated === byId("outdated").hasChildNodes()) return;
  fill(byId("outdated"), isOutdated && "This answer is out of date: the options have changed. Press Run.");
  markStale(isOutdated);
}

/** Bring into sight what the user must see next, unless they are at work on how the files are read. */
function reveal() {
  if (byId("reading").contains(document.activeElement)) return;
  const next = document.querySelector("#questions .asked, #problem > *, #answer:not(:empty)");
  next?.scrollIntoView({ block: "nearest" });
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
  if (close && isSameRequest(request, close.request)) return showAnswer(request, close.result, close.drawn);
  fill(byId("status"), running("Running…"));
  markStale(true);
  data.showSteps(null);
  try {
    const answer = tried && isSameRequest(request, tried.request) ? tried.answer : await compute(request, signal);
    tried = null;
    if (isNewData && !analysis.takesAll && !analysis.hasForm && hasLastClose(answer)) return go(MONTH_END);
    const view = await viewOf(answer, signal);
    byId("key-form").hidden = true;
    const shown = { request, answer, view };
    const actions = { onRemedy: remedy, onAnswers: data.answer, checkedBy: analysis.checkedBy, onOpen: asStep(openWith) };
    showAnswer(request, answer.result, analysis === MONTH_END ? keepClose(shown) : drawAnswer(shown, signal, actions));
  } catch (problem) {
    if (signal.aborted) return;
    const isForMonthEnd = isNewData && analysis === FORECAST && (await suitsMonthEnd(problem, signal));
    if (signal.aborted) return;
    if (isForMonthEnd) return go(MONTH_END);
    markStale(false);
    show(null);
    showProblem(problem);
  }
  fill(byId("status"), sampleInUse() && "This starts from a synthetic example.");
  reveal();
}

/** Whether files that the forecast refused are a catalogue's. The month-end can leave out a product with a bad cell, and
 * last month's workbook may settle a question. */
async function suitsMonthEnd(problem, signal) {
  if (asksForProduct(problem)) return true;
  const request = { path: MONTH_END.path, files: data.files(), values: data.readOptions() };
  const mayHaveClose = request.files.some(({ name }) => /\.(xlsx|json)$/i.test(name));
  if (problem.code !== "bad_cell" && !(problem.code === "ambiguous_file" && mayHaveClose)) return false;
  try {
    const answer = await compute(request, signal);
    if (answer.result.products.length + answer.result.left_out.length < 2) return false;
    tried = { request, answer };
    return true;
  } catch (refusal) {
    return problem.code === "bad_cell" && refusal.code === "ambiguous_file";
  }
}

function showAnswer(request, result, drawn) {
  const wasEdited = !isSameRequest(request, currentRequest());
  reading = result.reading;
  data.showReading(reading);
  if (analysis === MONTH_END) data.showSteps(result);
  showOptions();
  options.learn(result);
  show(drawn);
  markStale(false);
  // The reading may have taken fields out of the form, and that is no edit.
  answered = wasEdited ? request : currentRequest();
  checkAnswer();
}

function keepClose(shown) {
  close?.life.abort();
  const life = new AbortController();
  // It takes no answers, because its questions are a step of their own.
  const actions = { onProduct: visitProduct, onFinding: visitFinding, onRemedy: remedy };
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
    return fill(byId("problem"), productChooser(close.result.products, (name) => visitAnalysis({ product: name }, analysis)));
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
  markInMenu(analysis);
  setStep(byId("title"), analysis === MONTH_END && !subject && 4);
  fill(byId("title"), title);
  fill(byId("purpose"), purpose);
  fill(byId("trail"), subject && !analysis.hasForm && trail(subject, Boolean(product()), asStep(goBack)));
  document.title = `${title} · fieldcast`;
}

/** Show an analysis and run it, with `preset` merged into its options. */
function go(next, preset) {
  if (next.hasForm || analysis.hasForm) reading = null;
  analysis = next;
  reopen = null;
  if (analysis === MONTH_END) subject = null;
  const purpose = analysis === MONTH_END ? `${analysis.purpose} ${HOW_TO_CLOSE}` : analysis.purpose;
  drawFrame(product() ? `${analysis.title}: ${product()}` : analysis.title, purpose);
  byId("options").hidden = false;
  data.show(analysis);
  data.showProblem(null);
  showOptions();
  byId("carried").append(...carried.visit(analysis));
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
  fill(byId("carried"));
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
  reopen = () => openFinding(finding, shown);
  drawFrame(finding.title, "");
  byId("options").hidden = true;
  show(drawFinding(finding, shown, { onProduct: visitProduct, onFinding: visitFinding, onExplain: visitAnalysis }));
  focusTitle();
}

async function openProduct(name) {
  leaveClose();
  const signal = startWork();
  const row = close.result.products.find((each) => each.product === name);
  subject = { product: name };
  reopen = () => openProduct(name);
  drawFrame(`Forecast: ${name}`, [row.description, row.product_line].filter(Boolean).join(" · "));
  byId("options").hidden = true;
  show({ headline: running("Opening…") });
  focusTitle();
  try {
    show(await drawProduct(row, close.result, signal, { onFinding: visitFinding, onAnalysis: (next) => visitAnalysis(subject, next) }));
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

/** Show a screen from the browser's history. Part of a month-end that has since been replaced gives way to today's. */
function restore(place) {
  isNewData = false;
  fill(byId("carried"));
  if (place.subject && place.close !== close) return go(MONTH_END);
  if (place.reopen) {
    go(MONTH_END);
    // The month-end is on show at once unless its options have changed, and then its parts are out of date too.
    if (!answered) return;
    subject = place.subject;
    return place.reopen();
  }
  if (place.analysis === MONTH_END && close) return goBack();
  subject = place.subject;
  go(place.analysis);
}

let pending = null; // the options that go with the example being loaded

function takeData() {
  const preset = pending;
  const [files, example] = [data.files(), data.example()];
  pending = reading = tried = null;
  isNewData = true;
  if (analysis.hasForm) return go(analysis, preset);
  const hasOtherFiles = !isSameRequest({ files }, { files: fleet.files });
  if (hasOtherFiles && fleet.files.length) leaveOldData(files, example);
  const wasInside = subject && !example;
  fleet = { files, example };
  if (!hasOtherFiles) return go(analysis, preset);
  close?.life.abort();
  close = subject = null;
  go(wasInside ? MONTH_END : analysis, preset);
}

function putBack(cleared) {
  fill(byId("carried"));
  remedy(cleared);
}

function leaveOldData(files, example) {
  if (example === fleet.example) return fill(byId("carried"), carried.leaveFiles(analysis, !files.length));
  // What was true of an example is not true of other data, nor the other way round.
  carried.forgetAll();
  fill(byId("carried"));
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

function pick(next) {
  isNewData = false;
  fill(byId("carried"));
  go(next);
}

byId("options").addEventListener("input", checkAnswer);
// Some controls change an option without an input event, as when a saved model has been read.
new MutationObserver(checkAnswer).observe(byId("fields"), { childList: true, subtree: true });
byId("options").addEventListener("submit", (event) => {
  event.preventDefault();
  fill(byId("carried"));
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
buildMenu(asStep(pick));
go(analysis);
