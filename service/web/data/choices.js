// The reading options that a user has chosen, and how each new choice changes them.

import { spaced } from "../shell/words.js";

export const NOT_USED = "not used";
const MEANINGS = ["failed", "running", "left_censored", "left_out"];

/** The role or header in an option such as `columns.shipped`. A header may hold dots of its own. */
export const columnKey = (option) => option.match(/^columns\.(.*)/s)?.[1];

/** The column, or the file, in an option such as `values.Status`. */
export const valuesKey = (option) => option.match(/^values\.(.*)/s)?.[1];

export const tableName = ({ file, sheet }) => (sheet ? `${file}, sheet ${sheet}` : file);

const kept = (object, keeps) => Object.fromEntries(Object.entries(object ?? {}).filter(keeps));

/** A column of one table, as `columns` names it: by its header where that is enough. */
function placeOf(table, { header, letter }) {
  const isPlain = header && !header.includes("!") && table.columns.filter((each) => each.header === header).length === 1;
  return `${tableName(table)}!${isPlain ? header : letter}`;
}

/** The meanings in a mapping's tables as the option `values`, under those that were chosen since. */
function valuesIn(tables, chosen = {}) {
  const values = {};
  for (const table of tables) {
    if (table.meaning) values[table.sheet ?? table.file] = { "*": table.meaning };
    for (const column of table.columns.filter((each) => each.values)) {
      const place = placeOf(table, column);
      values[place] = { ...column.values, ...chosen[column.header], ...chosen[place] };
    }
  }
  const all = { ...chosen, ...values };
  return Object.keys(all).length ? all : null;
}

/** The service takes a mapping or `columns`, never both. What the mapping settled lives on as choices of its own. */
function withoutMapping(answers, { tables, unused_sheets: unused }, chosen) {
  const sheets = [...new Set(tables.map((table) => table.sheet).filter(Boolean))];
  const settled = { ...chosen, sheet: unused?.length && sheets.length ? sheets : null };
  for (const name of ["date_order", "decimal", "cumulative", "encoding"]) {
    const values = new Set(tables.map((table) => table[name]).filter((value) => value != null));
    if (values.size === 1) [settled[name]] = values;
  }
  const statuses = [...tables.map((table) => table.statuses), answers.statuses].filter(Boolean).reduce(withStatuses, {});
  const values = valuesIn(tables, answers.values);
  const all = { ...settled, ...answers, mapping: null, values, statuses: Object.keys(statuses).length ? statuses : null };
  return kept(all, ([, value]) => value != null);
}

/** The options, with a new role for one column of `table`, which is among the tables of `mapping`. */
export function withRole(answers, files, mapping, table, column, role) {
  if (answers.mapping) {
    const settled = (each) => each.columns.filter((own) => own.role || own.reason === "It was left out.");
    const pairs = mapping.tables.flatMap((each) => settled(each).map((own) => [placeOf(each, own), own.role]));
    // A plan has the same roles as shipments, and would be counted among them.
    const inTurn = files.flatMap(({ name }) => mapping.tables.filter(({ file }) => file === name)).map(({ layout }) => layout);
    const layout = inTurn.includes("plan") ? inTurn : null;
    answers = withoutMapping(answers, mapping, { columns: Object.fromEntries(pairs), layout });
  }
  // An earlier choice gives way where it is about this column, or gave this role to another in the table.
  const namesOf = (each) => [placeOf(table, each), each.header, each.letter];
  const isOverruled = (pair) =>
    pair.some((part) => part && namesOf(column).includes(part) && part !== column.role) ||
    (role && role !== "factor" && pair.includes(role) &&
      pair.some((part) => part === null || table.columns.some((each) => namesOf(each).includes(part))));
  const columns = kept(answers.columns, (pair) => !isOverruled(pair));
  return { ...answers, columns: { ...columns, [placeOf(table, column)]: role } };
}

/** The options, less the roles and meanings that were given in a file which has gone. */
export function withoutFile(answers, name) {
  const isElsewhere = ([key]) => key !== name && !key.startsWith(`${name}!`) && !key.startsWith(`${name}, sheet `);
  const rest = { ...answers };
  for (const option of ["columns", "values"]) {
    rest[option] = kept(answers[option], isElsewhere);
    if (!Object.keys(rest[option]).length) delete rest[option];
  }
  return rest;
}

/** A code keeps only the meaning that it was given last. */
function withStatuses(earlier, given) {
  const moved = Object.values(given).flat().map((code) => code.toLowerCase());
  const staying = (meaning) => (earlier?.[meaning] ?? []).filter((code) => !moved.includes(code.toLowerCase()));
  const lists = MEANINGS.map((meaning) => [meaning, [...staying(meaning), ...(given[meaning] ?? [])]]);
  return Object.fromEntries(lists.filter(([, codes]) => codes.length));
}

/** The reading options, with one more answer. Null takes an option away. */
export function withAnswer(answers, option, value) {
  if (value === null) return Object.fromEntries(Object.entries(answers).filter(([name]) => name !== option));
  if (option === "statuses") return { ...answers, statuses: withStatuses(answers.statuses, value) };
  const column = valuesKey(option);
  if (column !== undefined) {
    return { ...answers, values: { ...answers.values, [column]: { ...answers.values?.[column], ...value } } };
  }
  if (/^(columns|layout)/.test(option) && answers.mapping) {
    return withAnswer(withoutMapping(answers, answers.mapping), option, value);
  }
  if (!option.startsWith("columns")) return { ...answers, [option]: value };
  const pairs = option === "columns" ? value.map((pair) => pair.split(/=(.*)/s)) : [[columnKey(option), value]];
  const columns = Object.fromEntries(pairs.map(([role, header]) => [role.trim(), header?.trim() || null]));
  return { ...answers, columns: { ...answers.columns, ...columns } };
}

export function describeAnswer(option, value) {
  if (option === "values") {
    const meanings = Object.values(value).flatMap(Object.entries).map(([text, meaning]) => `${text}=${spaced(meaning)}`);
    return `values: ${meanings.length > 3 ? `${meanings.length} chosen` : meanings.join(", ")}`;
  }
  if (option === "columns" && Object.keys(value).length > 3) return `columns: ${Object.keys(value).length} chosen`;
  const named = (key) => (option === "columns" ? key.replace(/^(.*)!(.*)$/s, "$2 in $1") : spaced(key));
  const entry = ([key, given]) => `${named(key)}=${[given ?? NOT_USED].flat().join("; ")}`;
  const parts = ["columns", "statuses"].includes(option) ? Object.entries(value).map(entry) : [value].flat();
  return `${spaced(option)}: ${parts.join(", ")}`;
}
