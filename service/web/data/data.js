// The Data card: the files, the choices about how to read them, and how they were read.

import { EXAMPLES, MONTH_END } from "../shell/analyses.js";
import { describeAnswer, withAnswer, withoutFile, withRole } from "./choices.js";
import { listenForData, pasteBox } from "./arrivals.js";
import { button, byId, element, fill, setStep } from "../shell/dom.js";
import { isMappingFile, readMapping, saveMapping } from "./mapping-file.js";
import { allNamedApart, namedApart } from "./names.js";
import { refusalForm } from "./questions.js";
import { describeReading } from "./reading.js";
import { openQuestions, totalsToCheck } from "./steps.js";

const FILE_PROBLEMS = ["unreadable_file", "unknown_layout", "ambiguous_file", "bad_cell", "body_too_large"];
const READING_OPTION = /^(options\.)?(product|sheet|layout|columns|date_order|decimal|cumulative|encoding|statuses|values|mapping)($|[.[])/;

const noData = () => ({ files: [], answers: {}, example: "", mappingName: "" });

export function createDataPanel(container, { onChange, onExample }) {
  // The analyses of a fleet share their files. Those before launch each read another kind, so each keeps its own.
  const kept = new Map([["", noData()]]);
  let data = kept.get("");
  let analysis = null;
  let isReadingOpen = false;
  // After a change under "Read as…" the controls stay, even through a refusal: swapping two roles takes two steps.
  let isEditing = false;

  const chooser = element("input", { id: "files", class: "unseen", type: "file", multiple: "", "aria-describedby": "data-hint", change: choose });
  const examples = element(
    "select",
    { id: "example", change: () => examples.value && onExample(examples.value) },
    Object.entries({ "": "Choose an example", ...EXAMPLES }).map(([value, label]) => element("option", { value }, label)),
  );
  const hint = element("p", { id: "data-hint", class: "hint" });
  const chosen = element("ul", { id: "chosen", class: "chips", "aria-label": "Files and reading choices" });
  const problemBox = element("div", { id: "data-problem", role: "alert" });
  const readingBox = element("div", { id: "reading" });
  const namesBox = element("div", { id: "same-names", class: "notice", role: "status" });
  const title = element("h2", { id: "data-title" });
  const questionsTitle = element("h2", { "data-step": "2" }, "Open questions");
  const questionsBox = element("div", { id: "questions" });
  const totalsTitle = element("h2", { "data-step": "3" }, "Totals to check");
  const totalsBox = element("div", { id: "totals" });
  const paste = pasteBox(addTable);
  fill(
    container,
    title,
    element(
      "div",
      { id: "drop" },
      element("div", { class: "field" }, chooser, element("label", { for: "files", class: "button" }, "Choose files")),
      paste.opener,
      hint,
      element("div", { class: "field" }, element("label", { for: "example" }, "Or try synthetic data"), examples),
    ),
    paste.form,
    chosen,
    namesBox,
    questionsTitle,
    problemBox,
    questionsBox,
    totalsTitle,
    totalsBox,
    readingBox,
  );
  listenForData(addFiles, addTable);

  function change(changes, isEdit = false) {
    Object.assign(data, changes);
    isEditing = isEdit;
    draw();
    onChange();
  }

  function choose() {
    addFiles([...chooser.files]);
    chooser.value = ""; // so that a corrected file of the same name counts as a change
  }

  async function addFiles(arrived) {
    if (!arrived.length) return;
    const areMappings = await Promise.all(arrived.map(isMappingFile));
    const saved = arrived.filter((_, i) => areMappings[i]);
    const mapping = saved.length === 1 ? await readMapping(saved[0]) : null;
    if (saved.length && !mapping) {
      const message = saved.length > 1
        ? "Only one mapping can be used, so nothing was added. Choose the files again with one of these."
        : "It is not a saved mapping, so nothing was added. Choose CSV or Excel files, a file from “Save mapping”, or last month's answer.";
      return drawProblem([{ location: saved.map((file) => file.name).join(", "), message }]);
    }
    // Synthetic data is never mixed with a user's own.
    const before = data.example ? noData() : data;
    const given = arrived.filter((file) => !saved.includes(file));
    const added = allNamedApart(given);
    const byName = new Map([...before.files, ...added].map((file) => [file.name, file]));
    const replaced = before.files.filter((file) => byName.get(file.name) !== file);
    const { product } = before.answers;
    const followed = mapping && { answers: { ...(product && { product }), mapping }, mappingName: saved[0].name };
    change({ ...before, files: [...byName.values()], ...followed });
    tellOfNames(added.filter((file) => !given.includes(file)), replaced);
  }

  function tellOfNames(renamed, replaced) {
    const names = (files) => files.map(({ name }) => name).join(", ");
    const keep = button("Keep both", () => keepBoth(replaced), { class: "remedy" });
    fill(
      namesBox,
      renamed.length && element("p", {}, `Files with the same name are all read. Renamed here: ${names(renamed)}.`),
      replaced.length && element("p", {}, `Replaced by a new file of the same name: ${names(replaced)}. `, keep),
    );
  }

  /** The earlier files get their names back, since the choices that name them were made about them. */
  function keepBoth(replaced) {
    const files = data.files.map((file) => replaced.find(({ name }) => name === file.name) ?? file);
    const later = data.files.filter((file) => !files.includes(file));
    for (const file of later) files.push(namedApart(file, files.map(({ name }) => name)));
    chooser.focus();
    change({ files });
  }

  function addTable(text) {
    let number = 1;
    while (data.files.some((file) => file.name === `pasted-${number}.txt`)) number += 1;
    addFiles([new File([text], `pasted-${number}.txt`, { type: "text/plain" })]);
  }

  function removeFile(file) {
    const files = data.files.filter((other) => other !== file);
    const { mapping } = data.answers;
    const answers = files.length ? withoutFile(data.answers, file.name) : { ...(mapping && { mapping }) };
    change({ files, answers, example: files.length ? data.example : "" });
  }

  function answer(pairs) {
    let { answers } = data;
    for (const [option, value] of pairs) answers = withAnswer(answers, option, value);
    change({ answers });
    (byId("run") ?? chooser).focus();
  }

  function chip(content, name, remove) {
    function click() {
      chooser.focus();
      remove();
    }
    return element("li", {}, element("span", {}, content), button("×", click, { "aria-label": `Remove ${name}` }));
  }

  function draw() {
    const { files, answers, example, mappingName } = data;
    const link = (name) => element("a", { href: `web/examples/${name}`, download: name }, name);
    const fileChip = (file) => chip(example ? link(file.name) : file.name, file.name, () => removeFile(file));
    const answerChip = ([option, value]) => {
      const text = option === "mapping" ? `mapping: ${mappingName}` : describeAnswer(option, value);
      return chip(text, text, () => change({ answers: withAnswer(answers, option, null) }));
    };
    fill(chosen, files.map(fileChip), Object.entries(answers).map(answerChip));
    const ending = analysis?.hasForm ? "The form below works without a file." : "Nothing is stored.";
    fill(hint, `Or drop CSV or Excel files here${analysis?.takes ? `, with ${analysis.takes}` : ""}. ${ending}`);
    examples.value = example;
    const hasSteps = analysis === MONTH_END;
    fill(title, hasSteps ? "Files" : "Data");
    setStep(title, hasSteps && 1);
    for (const node of [questionsTitle, questionsBox, totalsTitle, totalsBox]) node.hidden = !hasSteps;
    fill(namesBox);
    fill(problemBox);
    showReading(null);
    showSteps(null);
  }

  /** The questions and the totals of a month-end's answer, or of none. */
  function showSteps(result) {
    const waiting = (text) => !data.files.length && element("p", { class: "hint" }, text);
    fill(questionsBox, result ? openQuestions(result, answer) : waiting("Whatever is unclear in the files is asked here."));
    fill(totalsBox, result ? totalsToCheck(result) : waiting("The units and the returns that were read are shown here."));
  }

  function showReading(reading) {
    const details = readingBox.firstChild;
    if (details) isReadingOpen = details.open;
    if (!reading && isEditing && details) {
      fill(byId("reading-summary"), "Not yet read with your change");
      return byId("save-mapping")?.setAttribute("disabled", "");
    }
    if (!reading) return fill(readingBox);
    const focused = readingBox.contains(document.activeElement) ? document.activeElement.id || "reading-summary" : null;
    const scrolled = [...readingBox.querySelectorAll(".preview")].map((each) => [each.id, each.scrollLeft]);
    const edit = (answers) => change({ answers }, true);
    const actions = {
      onAnswer: (option, value) => edit(withAnswer(data.answers, option, value)),
      onRole: (table, column, role) => edit(withRole(data.answers, data.files, reading.mapping, table, column, role)),
      onSave: () => saveMapping(reading.mapping),
    };
    fill(problemBox);
    fill(readingBox, describeReading(reading, isReadingOpen, actions));
    for (const [id, left] of scrolled) byId(id)?.scrollTo({ left });
    if (focused) (byId(focused) ?? byId("reading-summary")).focus();
  }

  function drawProblem(errors, ...controls) {
    const line = ({ location, message }) =>
      element("p", {}, location && location !== "request" && element("strong", {}, `${location}: `), message);
    fill(problemBox, element("div", { class: "problem" }, errors.map(line), ...controls));
  }

  function showProblem(problem) {
    const errors = problem?.errors ?? [];
    const isAboutFiles = ({ location, option }) =>
      READING_OPTION.test(option ?? location) || data.files.some((file) => location.startsWith(file.name));
    if (!data.files.length || !(FILE_PROBLEMS.includes(problem?.code) || errors.some(isAboutFiles))) {
      fill(problemBox);
      return false;
    }
    const blamesMapping = data.answers.mapping && errors.some(({ location }) => /^(options\.)?mapping/.test(location));
    const open = errors.filter((error) => error.option);
    if (blamesMapping) open.push({ option: "mapping" });
    const offersExample = data.example && analysis?.example && data.example !== analysis.example;
    drawProblem(
      errors,
      open.length && refusalForm(open, answer),
      offersExample && button("Use synthetic data that suits this analysis", () => onExample(analysis.example)),
    );
    showReading(null);
    if (!readingBox.contains(document.activeElement)) problemBox.querySelector("input, select")?.focus();
    return true;
  }

  function show(next) {
    if (next === analysis) return;
    analysis = next;
    const key = analysis.hasForm ? analysis.path : "";
    if (!kept.has(key)) kept.set(key, noData());
    const before = data;
    data = kept.get(key);
    isEditing = false;
    // The page may move to the month-end by itself, before the note about these files has been read.
    const note = data === before ? [...namesBox.children] : [];
    draw();
    fill(namesBox, note);
  }

  draw();
  return {
    files: () => [...data.files],
    readOptions: () => structuredClone(data.answers),
    example: () => data.example,
    setFiles: (files, example = "") => change({ ...noData(), files: [...files], example }),
    answer,
    show,
    showReading,
    showSteps,
    showProblem,
  };
}
