// Between what is typed in a field and what is sent. Whatever is not plainly of its kind goes as typed, so that the
// service says what is wrong with it.

const asNumber = (text) => (/^-?\d*\.?\d+(e[+-]?\d{1,2})?$/i.test(text) ? Number(text) : text);
const lines = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);
const words = (text) => text.split(/[,;\s]+/).filter(Boolean);

function asJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function readRow(line, columns) {
  const cells = line.split(/[,;\t]/).map((cell) => cell.trim());
  const entries = cells.map((cell, i) => [columns[i] ?? `column ${i + 1}`, i ? asNumber(cell) : cell]);
  return Object.fromEntries(entries.filter(([, cell]) => cell !== ""));
}

function readMap(text) {
  const pairs = lines(text).map((line) => line.match(/^(.+?)\s*=\s*(.+)$/));
  return pairs.every(Boolean) ? Object.fromEntries(pairs.map(([, name, value]) => [name, asNumber(value)])) : text;
}

const spaced = (value) => [value].flat().join(" ");

const KINDS = {
  number: [asNumber, String],
  choice: [asNumber, String],
  text: [String, String],
  switch: [(text) => text === "true", String],
  presence: [(text) => (text === "true" ? {} : undefined), () => "true"],
  // A bare comma does not part numbers: it may be a decimal mark, or part thousands.
  numbers: [(text) => text.replace(/^\[|\]$/g, "").split(/[,;]?\s+|;/).filter(Boolean).map(asNumber), spaced],
  periods: [words, spaced],
  several: [words, spaced],
  oneOfList: [words, spaced],
  names: [lines, (value) => [value].flat().join("\n")],
  map: [readMap, (value) => Object.entries(value).map((pair) => pair.join(" = ")).join("\n")],
  rows: [
    (text, { columns }) => lines(text).map((line) => readRow(line, columns)),
    (rows, { columns }) => rows.map((row) => columns.map((name) => row[name] ?? "").join(", ")).join("\n"),
  ],
  json: [asJson, (value) => JSON.stringify(value)],
  file: [asJson, (value) => JSON.stringify(value)],
};

/** Undefined where the field is empty, or says what the service would take anyway. */
export function valueOf(field, text) {
  const value = text.trim() ? KINDS[field.kind][0](text.trim(), field) : undefined;
  return JSON.stringify(value) === JSON.stringify(field.fallback) ? undefined : value;
}

export const textFor = (field, value) => (value === null ? "" : KINDS[field.kind][1](value, field));
