// A mapping as a file that users keep from one month to the next.

import { element } from "./dom.js";

export const isMappingFile = (file) => /\.json$/i.test(file.name);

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
  const href = URL.createObjectURL(new Blob([JSON.stringify(mapping, null, 2)], { type: "application/json" }));
  element("a", { href, download: "fieldcast-mapping.json" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
