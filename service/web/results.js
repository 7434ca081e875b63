// An answer on the page: sentence, warnings, chart, tables, downloads and the curl command.

import { curlCommand, send } from "./api.js";
import { button, byId, element, fill, running } from "./dom.js";
import { warningForm } from "./questions.js";
import { createTable, titledTable } from "./table.js";
import { verdictBox } from "./verdict.js";
import { spaced } from "./words.js";

const FORMATS = { xlsx: "Excel", csv: "CSV", svg: "SVG", png: "PNG", json: "JSON" };
const [NARROWEST, WIDEST] = [320, 896];

// As an image, an SVG can neither run a script nor restyle the page.
export function chart(request, alt, signal) {
  const figure = element("figure", {}, running("Drawing the chart…"));
  const width = Math.min(Math.max(byId("title").clientWidth, NARROWEST), WIDEST);
  send({ ...request, width }, "svg", signal).then(
    (blob) => {
      const src = URL.createObjectURL(blob);
      signal.addEventListener("abort", () => URL.revokeObjectURL(src));
      fill(figure, element("img", { src, alt }));
    },
    (problem) => signal.aborted || fill(figure, element("p", { class: "problem" }, `There is no chart. ${problem.message}`)),
  );
  return figure;
}

export const headline = ({ sentence, aside }) =>
  element("div", { class: "headline" }, element("p", { id: "sentence" }, sentence), aside && element("p", {}, aside));

/** With `onRemedy`, a warning that has a remedy offers it as a button. With `onAnswers`, a question has its form. */
export function warningBox(warnings, { onRemedy, onAnswers } = {}) {
  const remedyButton = ({ label, options }) => button(label, () => onRemedy(options), { class: "remedy" });
  const line = (warning) =>
    element(
      "li",
      {},
      `${warning.message} `,
      onRemedy && warning.remedy && remedyButton(warning.remedy),
      onAnswers && warningForm(warning, onAnswers),
    );
  const title = element("h3", {}, "Before you rely on this");
  return warnings.length && element("div", { class: "warnings" }, title, element("ul", {}, warnings.map(line)));
}

/** What a printed answer rests on, since the form is not printed. */
export function provenance({ files, values }, { basis }) {
  const say = ([name, value]) =>
    ["mapping", "model"].includes(name) ? `a saved ${name}` : `${spaced(name)} ${typeof value === "object" ? JSON.stringify(value) : value}`;
  return element(
    "p",
    { class: "hint on-paper" },
    files.length && `Files: ${files.map((file) => file.name).join(", ")}. `,
    basis?.as_of && `Data through ${basis.as_of}. `,
    `Options: ${Object.entries(values).map(say).join("; ") || "the defaults"}.`,
  );
}

function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  // The browser reads the blob after the click returns.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function downloads(request, result) {
  const status = element("span", { role: "status" });
  const command = element("pre", { id: "curl" }, curlCommand(request));
  const hint = request.files.length && element("p", { class: "hint" }, "Run it in the folder that holds the files.");
  const details = element("details", { hidden: "" }, element("summary", {}, "The curl command"), command, hint);

  async function download(format) {
    fill(status, running("Preparing the file…"));
    try {
      const blob = format === "json" ? new Blob([JSON.stringify(result, null, 2)]) : await send(request, format);
      save(blob, `${request.path}.${format}`);
      fill(status);
    } catch (problem) {
      fill(status, element("span", { class: "field-problem" }, problem.message));
    }
  }

  async function copy() {
    Object.assign(details, { hidden: false, open: true });
    try {
      await navigator.clipboard.writeText(command.textContent);
      fill(status, "Copied.");
    } catch {
      // Browsers keep the clipboard from pages served over plain HTTP.
      getSelection().selectAllChildren(command);
      fill(status, "The command is selected. Press Ctrl+C or ⌘C.");
    }
  }

  const buttons = Object.entries(FORMATS).map(([format, label]) =>
    button(label, () => download(format), { "aria-label": `Download ${label}` }),
  );
  const row = element("div", { class: "actions" }, "Download", buttons, button("Copy curl", copy), status);
  return element("div", { class: "downloads on-screen" }, row, details);
}

/** A view is {answer, result}: the nodes of the headline, and those below it. */
export function resultView(analysis, request, result, signal, warningActions) {
  const summary = analysis.summarise(result);
  const notes = (summary.notes ?? []).map((message) => ({ message }));
  return {
    answer: [headline(summary), analysis.hasVerdict && verdictBox(request, result, signal)],
    result: [
      warningBox([...result.warnings, ...notes], warningActions),
      chart(request, `${analysis.title} chart. ${summary.sentence}`, signal),
      summary.rows.length && createTable(summary, analysis.title).node,
      ...(summary.more ?? []).map(titledTable),
      downloads(request, result),
      provenance(request, result),
    ],
  };
}
