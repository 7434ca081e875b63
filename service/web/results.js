// An answer on the page: sentence, warnings, chart, table, downloads and the curl command.

import { curlCommand, send } from "./api.js";
import { bullets, button, byId, element, fill, running } from "./dom.js";
import { verdictBox } from "./verdict.js";
import { whole } from "./words.js";

const FORMATS = { csv: "CSV", xlsx: "Excel", svg: "SVG", png: "PNG", json: "JSON" };
const MOST_ROWS = 500;

let chartAddress = "";

export function clearResult() {
  URL.revokeObjectURL(chartAddress);
  fill(byId("answer"));
  fill(byId("result"));
}

// As an image, an SVG can neither run a script nor restyle the page.
function chart(request, alt, signal) {
  const figure = element("figure", {}, running("Drawing the chart…"));
  send(request, "svg", signal).then(
    (blob) => {
      chartAddress = URL.createObjectURL(blob);
      fill(figure, element("img", { src: chartAddress, alt }));
    },
    (problem) => fill(figure, element("p", { class: "problem" }, `There is no chart. ${problem.message}`)),
  );
  return figure;
}

function table({ rows, columns }, title) {
  const head = element("tr", {}, columns.map(([heading]) => element("th", { scope: "col" }, heading)));
  const line = (row) => element("tr", {}, columns.map(([, cell]) => element("td", {}, cell(row))));
  const body = element("tbody", {}, rows.slice(0, MOST_ROWS).map(line));
  return [
    element(
      "div",
      { class: "scroll", tabindex: 0, role: "region", "aria-label": `${title} table` },
      element("table", {}, element("thead", {}, head), body),
    ),
    rows.length > MOST_ROWS &&
      element("p", { class: "hint" }, `The first ${MOST_ROWS} of ${whole(rows.length)} rows. Downloads have them all.`),
  ];
}

function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  // The browser reads the blob after the click returns.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function takeaways(request, result) {
  const status = element("span", { role: "status" });
  const command = element("pre", { id: "curl" }, curlCommand(request));
  const hint = request.files.length && element("p", { class: "hint" }, "Run it in the folder that holds the files.");
  const details = element("details", {}, element("summary", {}, "The curl command"), command, hint);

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
    details.open = true;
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
  return [element("div", { class: "actions" }, "Download", buttons, button("Copy curl", copy), status), details];
}

export function showResult(analysis, request, result, signal) {
  const summary = analysis.summarise(result);
  const warnings = [...result.warnings.map((warning) => warning.message), ...(summary.notes ?? [])];
  clearResult();
  fill(
    byId("answer"),
    element(
      "div",
      { class: "headline" },
      element("p", { id: "sentence" }, summary.sentence),
      summary.aside && element("p", {}, summary.aside),
    ),
    analysis.hasVerdict && verdictBox(request, result, signal),
  );
  fill(
    byId("result"),
    warnings.length &&
      element("div", { class: "warnings" }, element("h3", {}, "Before you rely on this"), bullets(warnings)),
    chart(request, `${analysis.title} chart. ${summary.sentence}`, signal),
    summary.rows.length && table(summary, analysis.title),
    takeaways(request, result),
  );
}
