// The ways in which data arrives without the file chooser: dropped, or pasted from a spreadsheet.

import { button, element } from "../shell/dom.js";

const isTable = (text) => text.trim().split(/[\r\n]+/).length > 1;

export function listenForData(onFiles, onTable) {
  // The whole window takes a drop: a near miss would otherwise replace the page with the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    window.addEventListener(type, (/** @type {DragEvent} */ event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop") onFiles([...event.dataTransfer.files]);
    });
  }
  window.addEventListener("paste", (event) => {
    if (event.target instanceof Element && event.target.closest("textarea, input:not([type=file])")) return;
    // A spreadsheet copies a picture of its cells beside their text, so the text comes first.
    const text = event.clipboardData.getData("text/plain");
    const files = [...event.clipboardData.files].filter((file) => !file.type.startsWith("image/"));
    if (isTable(text) && (text.includes("\t") || !files.length)) onTable(text);
    else if (files.length) onFiles(files);
  });
}

/** A button and the form that it opens, for those who have no keyboard to paste with. */
export function pasteBox(onTable) {
  const box = element("textarea", { id: "pasted", rows: "5", wrap: "off", spellcheck: "false", "aria-describedby": "paste-note" });
  const note = element("p", { id: "paste-note", class: "field-problem", role: "alert" });
  const opener = button("Paste a table", () => setOpen(form.hidden), { "aria-expanded": "false", "aria-controls": "paste" });
  const form = element(
    "form",
    { id: "paste", hidden: "", submit },
    element("div", { class: "field" }, element("label", { for: "pasted" }, "Cells copied from a spreadsheet, with their header"), box, note),
    element("div", { class: "actions" }, element("button", { class: "primary" }, "Add table"), button("Cancel", () => setOpen(false))),
  );

  function setOpen(isOpen) {
    form.hidden = !isOpen;
    opener.setAttribute("aria-expanded", isOpen);
    box.value = note.textContent = "";
    (isOpen ? box : opener).focus();
  }

  function submit(event) {
    event.preventDefault();
    const text = box.value;
    if (!isTable(text)) {
      note.textContent = "Paste a header and at least one row.";
      return box.focus();
    }
    setOpen(false);
    onTable(text);
  }

  return { opener, form };
}
