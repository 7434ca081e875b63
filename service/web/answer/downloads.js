// An answer's files, and the curl command that repeats it.

import { curlCommand, fileOf } from "../shell/api.js";
import { button, element, fill, running, save } from "../shell/dom.js";

const FORMATS = { xlsx: "Excel", csv: "CSV", svg: "SVG", png: "PNG", json: "JSON" };

export function downloads(request, answer) {
  const status = element("span", { role: "status" });
  const command = element("pre", { id: "curl" }, curlCommand(request));
  const hint = request.files.length && element("p", { class: "hint" }, "Run it in the folder that holds the files.");
  const details = element("details", { hidden: "" }, element("summary", {}, "The curl command"), command, hint);

  async function download(format) {
    fill(status, running("Preparing the file…"));
    try {
      const blob = format === "json" ? new Blob([JSON.stringify(answer.result, null, 2)]) : await fileOf(answer, { format });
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
