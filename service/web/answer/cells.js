// A view's cells and figures, written in their formats.

import { NONE, number, percent } from "../shell/words.js";

/** What is left of a sum that cancels is no amount. */
const money = (amount) => number(Math.abs(amount) < 0.005 ? 0 : amount);

const WRITERS = { text: String, number, money, share: percent };

export const isEstimate = (cell) => cell !== null && typeof cell === "object";

export const hasBounds = (cell) => isEstimate(cell) && (cell.lower != null || cell.upper != null);

export const plainValue = (cell) => (isEstimate(cell) ? cell.value : cell);

export function writeValue(cell, format) {
  const value = plainValue(cell);
  if (value == null) return format === "text" ? "" : NONE;
  if (typeof value === "string") return value;
  if (typeof value === "boolean") return value ? "yes" : "no";
  return (WRITERS[format] ?? number)(value);
}

export function writeRange({ lower, upper }, format) {
  const [from, to] = [writeValue(lower, format), writeValue(upper, format)];
  if (lower == null) return upper == null ? NONE : `up to ${to}`;
  return upper == null ? `${from} or more` : `${from} to ${to}`;
}

export const rangeName = (confidence) => `${percent(confidence)} range`;
