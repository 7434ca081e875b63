// The page's state, and what each control does to it.

import { send, useKey } from "./api.js";
import { ANALYSES, EXAMPLES } from "./analyses.js";
import { button, byId, element, fill, running } from "./dom.js";
import { clearFieldProblems, readFields, showFieldProblem, showFields } from "./fields.js";
import { describeAnswer, describeReading, question, withAnswer } from "./reading.js";
import { clearResult, showResult } from "./results.js";

const FILE_PROBLEMS = ["unreadable_file", "unknown_layout", "ambiguous_file", "bad_cell", "body_too_large"];

// The analyses of a fleet share their files. Those before launch each read another kind, so each keeps its own.
const noData = () => ({ files: [], answers: {}, example: "" });
const fleetData = noData();
const dataOf = new Map(ANALYSES.map((each) => [each, each.hasForm ? noData() : fleetData]));

let analysis = ANALYSES[0];
let work = new AbortController();

const data = () => dataOf.get(analysis);
const fields = () => analysis.fields.filter((field) => !(field.inFile && data().files.length));

/** Abandon whatever is under way, so that it cannot overwrite what comes next. */
function startWork() {
  work.abort();
  work = new AbortController();
  for (const id of ["problem", "data-problem", "status"]) fill(byId(id));
  clearFieldProblems();
  return work.signal;
}

async function run() {
  const signal = startWork();
  const { files, answers } = data();
  if (!files.length && !analysis.hasForm) return fill(byId("status"), "Choose files or synthetic data to begin.");
  const request = { path: analysis.path, files, values: { ...answers, ...readFields(fields()) } };
  fill(byId("status"), running("Running…"));
  markStale(true);
  try {
    const result = await send(request, "json", signal);
    byId("key-form").hidden = true;
    fill(byId("reading"), result.reading && describeReading(result.reading, answer));
    showResult(analysis, request, result, signal);
  } catch (problem) {
    if (signal.aborted) return;
    clearResult();
    showProblem(problem);
  }
  fill(byId("status"));
  markStale(false);
}

function markStale(isStale) {
  for (const id of ["answer", "result"]) byId(id).classList.toggle("stale", isStale);
}

function showProblem(problem) {
  if (problem.code === "unauthorized") return askForKey();
  const errors = (problem.errors ?? [{ location: "", message: problem.message }]).filter(
    (error) => !showFieldProblem(fields(), error),
  );
  if (!errors.length) return;
  const namesFile = (error) => data().files.some((file) => error.location.startsWith(file.name));
  const isInData = FILE_PROBLEMS.includes(problem.code) || errors.some(namesFile);
  const line = ({ location, message }) =>
    element("p", {}, location && location !== "request" && element("strong", {}, `${location}: `), message);
  const open = errors.find((error) => error.option);
  const offersExample = data().example && data().example !== analysis.example;
  fill(
    byId(isInData ? "data-problem" : "problem"),
    element(
      "div",
      { class: "problem" },
      errors.map(line),
      open && question(open, answer),
      offersExample && button("Use synthetic data that suits this analysis", () => loadExample(analysis.example)),
      ["busy", "no_answer"].includes(problem.code) && button("Try again", run),
    ),
  );
  if (open) byId("data-problem").querySelector("input")?.focus();
}

function askForKey() {
  const note = byId("key-form").hidden ? "This service needs an API key." : "That key was not accepted.";
  byId("key-form").hidden = false;
  fill(byId("key-note"), `${note} The page forgets it when you leave.`);
  byId("key").focus();
}

function answer(option, value) {
  changeData({ answers: withAnswer(data().answers, option, value) });
  byId("run").focus();
}

function changeData(change) {
  Object.assign(data(), change);
  refresh();
}

function takeFiles(files, example = "") {
  if (files.length) changeData({ files: [...files], answers: {}, example });
}

async function loadExample(name) {
  if (!name) return;
  const signal = startWork();
  try {
    const response = await fetch(`web/examples/${name}`, { signal });
    if (!response.ok) throw new Error(response.statusText);
    const file = new File([await response.blob()], name);
    signal.throwIfAborted();
    const suited = ANALYSES.find((each) => each.example === name) ?? ANALYSES[0];
    // Stay with the analysis on show where it reads this kind of data.
    if (analysis.example !== name && analysis.example !== suited.example) analysis = suited;
    takeFiles([file], name);
  } catch {
    if (!signal.aborted) showProblem(new Error("The example could not be loaded. Try again."));
  }
}

function chip(content, name, change) {
  function remove() {
    changeData(change);
    byId("files").focus();
  }
  return element("li", {}, content, button("×", remove, { "aria-label": `Remove ${name}` }));
}

function showData() {
  const { files, answers, example } = data();
  const fileChip = (file) =>
    chip(
      example ? element("a", { href: `web/examples/${example}`, download: example }, example) : file.name,
      file.name,
      { ...noData(), files: files.filter((other) => other !== file) },
    );
  const answerChip = ([option, value]) => {
    const { [option]: _, ...others } = answers;
    return chip(describeAnswer(option, value), describeAnswer(option, value), { answers: others });
  };
  fill(byId("chosen"), files.map(fileChip), Object.entries(answers).map(answerChip));
  const alternative = analysis.hasForm ? " The form below works without a file." : " Nothing is stored.";
  fill(byId("data-hint"), `Or drop CSV or Excel files here, with ${analysis.takes}.${alternative}`);
  byId("example").value = example;
}

function refresh() {
  for (const each of ANALYSES) byId(`go-${each.path}`).setAttribute("aria-current", each === analysis);
  fill(byId("title"), analysis.title);
  fill(byId("purpose"), analysis.purpose);
  fill(byId("reading"));
  showData();
  showFields(fields());
  clearResult();
  run();
}

function buildMenus() {
  const entry = (each) =>
    button(each.title, () => { analysis = each; refresh(); }, { id: `go-${each.path}` });
  const group = (name) =>
    element("div", {}, element("p", {}, name), ANALYSES.filter((each) => each.group === name).map(entry));
  fill(byId("analyses"), [...new Set(ANALYSES.map((each) => each.group))].map(group));
  const examples = Object.entries({ "": "Choose an example", ...EXAMPLES });
  fill(byId("example"), examples.map(([value, label]) => element("option", { value }, label)));
}

function listen() {
  byId("files").addEventListener("change", ({ target }) => {
    takeFiles(target.files);
    target.value = ""; // so that a corrected file of the same name counts as a change
  });
  byId("example").addEventListener("change", ({ target }) => loadExample(target.value));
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
  // The whole window takes a drop: a near miss would otherwise replace the page with the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    window.addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop") takeFiles(event.dataTransfer.files);
    });
  }
}

buildMenus();
listen();
refresh();
