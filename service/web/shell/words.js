// Numbers as people say them.

export const NONE = "–";

export const whole = (value) => (value == null ? NONE : Math.round(value).toLocaleString("en"));

export function number(value) {
  if (value == null) return NONE;
  const size = Math.abs(value);
  if (size >= 1e12 || (size > 0 && size < 1e-6)) return value.toExponential(2);
  return size >= 100 ? whole(value) : value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

export const percent = (share) => (share == null ? NONE : `${number(share * 100)}%`);

export const count = (value, noun) => `${whole(value)} ${noun}${Math.round(value) === 1 ? "" : "s"}`;

export const spaced = (name) => name.replaceAll("_", " ");

export const inWords = (name) =>
  spaced(name).replace(/ fit$/, ", in FIT").replace(/^./, (first) => first.toUpperCase());
