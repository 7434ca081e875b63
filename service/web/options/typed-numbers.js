// Numbers as people type them, alone, in lists and in rows. What can be read in two ways is not read at all.

const PLAIN = /^-?((0|[1-9]\d*)(\.\d+)?|\.\d+)(e[+-]?\d{1,2})?$/i;
const SPACED_THOUSANDS = /^-?[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?$/;
const COMMA_THOUSANDS = /^-?[1-9]\d{0,2},\d{3}$/;
const DECIMAL_COMMA = /^-?(0|[1-9]\d*),\d+$/;
const MAY_BE_ONE_NUMBER = /(^|\s)\d{1,3}\s\d{3}(?!\d)/;

export const lines = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);

/** The number, or else the text as it was typed. `1,500` is left so, since it may be 1.5 or 1500. */
export function readNumber(text) {
  if (PLAIN.test(text)) return Number(text);
  if (SPACED_THOUSANDS.test(text)) return Number(text.replace(/\s/g, "").replace(",", "."));
  if (DECIMAL_COMMA.test(text) && !COMMA_THOUSANDS.test(text)) return Number(text.replace(",", "."));
  return text;
}

/** Semicolons or tabs part the entries where there are any. Spaces do only where they cannot be parting thousands. */
export function readNumbers(typed) {
  const text = typed.replace(/^\[|\]$/g, "").trim();
  if (/[;\t]/.test(text)) return text.split(/[;\t]/).map((each) => each.trim()).filter(Boolean).map(readNumber);
  if (MAY_BE_ONE_NUMBER.test(text)) return [text];
  // A bare comma may part two entries, or be a decimal mark.
  return text.split(/,?\s+/).map((each) => (each.includes(",") ? each : readNumber(each)));
}

/** A line has one separator, so that a decimal comma stays within its cell. The first cell is a name. */
export function readRow(line, columns) {
  const separator = [/\t/, /;/, /,\s/].find((each) => each.test(line)) ?? /,/;
  const cells = line.split(separator).map((cell) => cell.trim());
  const entries = cells.map((cell, i) => [columns[i] ?? `column ${i + 1}`, i ? readNumber(cell) : cell]);
  return Object.fromEntries(entries.filter(([, cell]) => cell !== ""));
}
