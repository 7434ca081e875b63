// A mapping as a file that users keep from one month to the next.

import { save } from "../shell/dom.js";

/** Any JSON but a month-end's answer or its close, which go to the service with the other files. */
export async function isMappingFile(file) {
  if (!/\.json$/i.test(file.name)) return false;
  try {
    const content = JSON.parse(await file.text());
    const isClose = "version" in content && "as_of" in content && !("tables" in content);
    return !content.close && !isClose;
  } catch {
    return true;
  }
}

/** The mapping in a saved file, or in a whole answer that was downloaded as JSON; null where there is none. */
export async function readMapping(file) {
  try {
    const content = JSON.parse(await file.text());
    const mapping = content.reading?.mapping ?? content;
    return mapping.subject && mapping.tables.every((table) => Array.isArray(table.columns)) ? mapping : null;
  } catch {
    return null;
  }
}

export function saveMapping(mapping) {
  save(new Blob([JSON.stringify(mapping, null, 2)], { type: "application/json" }), "fieldcast-mapping.json");
}
