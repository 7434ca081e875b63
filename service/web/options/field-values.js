// Between what is typed in a field and what is sent. Whatever is not plainly of its kind goes as typed, so that the
// service says what is wrong with it.

import { spaced as inPlainWords } from "../shell/words.js";
import { lines, readNumber, readNumbers, readRow } from "./typed-numbers.js";

const asNumber = (text) => (/^-?\d*\.?\d+(e[+-]?\d{1,2})?$/i.test(text) ? Number(text) : text);
const words = (text) => text.split(/[,;\s]+/).filter(Boolean);

function asJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Rows left blank count for nothing. With no rows at all, what the last close carries is withdrawn. */
function readGrid(text, { cells, isMap, carried }) {
  function read(row) {
    const filled = cells.filter(({ key }) => row[key]?.trim());
    return Object.fromEntries(filled.map(({ key, isNumber }) => [key, (isNumber ? readNumber : String)(row[key].trim())]));
  }
  const rows = JSON.parse(text).map(read).filter((row) => Object.keys(row).length);
  if (!rows.length && !carried) return undefined;
  if (!isMap) return rows;
  const map = new Map();
  // Two values for one name go as one text, which is refused.
  for (const { name = "", value = "" } of rows) map.set(name, map.has(name) ? `${map.get(name)} or ${value}` : value);
  return Object.fromEntries(map);
}

function writeGrid(given, { cells, isMap }) {
  const rows = isMap ? Object.entries(given).map(([name, value]) => ({ name, value })) : given;
  const write = (row) => Object.fromEntries(cells.map(({ key }) => [key, String(row[key] ?? "")]));
  return rows.length ? JSON.stringify(rows.map(write)) : "";
}

function readMap(text) {
  const pairs = lines(text).map((line) => line.match(/^(.+?)\s*=\s*(.+)$/));
  return pairs.every(Boolean) ? Object.fromEntries(pairs.map(([, name, value]) => [name, asNumber(value)])) : text;
}

const spaced = (value) => [value].flat().join(" ");

const KINDS = {
  number: [readNumber, String],
  choice: [asNumber, String],
  text: [String, String],
  switch: [(text) => text === "true", String],
  presence: [(text) => (text === "true" ? {} : undefined), () => "true"],
  numbers: [readNumbers, (value) => [value].flat().join("; ")],
  periods: [words, spaced],
  several: [words, spaced],
  oneOfList: [words, spaced],
  names: [lines, (value) => [value].flat().join("\n")],
  map: [readMap, (value) => Object.entries(value).map((pair) => pair.join(" = ")).join("\n")],
  rows: [
    (text, { columns }) => lines(text).map((line) => readRow(line, columns)),
    (rows, { columns }) => rows.map((row) => columns.map((name) => row[name] ?? "").join(", ")).join("\n"),
  ],
  grid: [readGrid, writeGrid],
  picks: [asJson, (value) => JSON.stringify(value)],
  json: [asJson, (value) => JSON.stringify(value)],
  file: [asJson, (value) => JSON.stringify(value)],
};

/** Undefined where the field is empty, or says what the service would take anyway, with no close to say otherwise. */
export function valueOf(field, text) {
  const value = text.trim() ? KINDS[field.kind][0](text.trim(), field) : undefined;
  if (field.mayBeCarried) return value;
  return JSON.stringify(value) === JSON.stringify(field.fallback) ? undefined : value;
}

const isText = (value) => typeof value === "string";
const written = (value) => value.toLocaleString("en", { maximumFractionDigits: 20 });

function describeRow(row, { columns }) {
  const [name, ...numbers] = Object.entries(row);
  if (name?.[0] !== columns[0] || numbers.some(([key, value]) => isText(value) || !columns.includes(key))) {
    return "A line cannot be read. Put semicolons between its cells, as in IC1; 2; 0.01.";
  }
  return `Read as ${name[1]}: ${numbers.map(([key, value]) => `${inPlainWords(key)} ${written(value)}`).join(", ")}.`;
}

/** How typed numbers were read, or why they were not. It is empty where there can be no doubt. */
export function describeRead(field, typed) {
  const text = typed.trim();
  if (!text || !["number", "numbers", "rows"].includes(field.kind)) return "";
  const value = KINDS[field.kind][0](text, field);
  if (field.kind === "rows") return value.map((row) => describeRow(row, field)).join("\n");
  const values = [value].flat();
  if (field.kind === "number" && (isText(value) || String(value) === text)) return "";
  if (values.some(isText)) return "This cannot be read for sure. Put semicolons between the numbers, as in 10000; 20000.";
  return `Read as ${values.map(written).join(" · ")}.`;
}

export const textFor = (field, value) => (value === null ? "" : KINDS[field.kind][1](value, field));
