// A view's chart of a few lines from zero, drawn here so that it opens at once. Its words become text nodes.

import { element, fill } from "../shell/dom.js";
import { writeValue } from "./cells.js";

const [HEIGHT, TOP, RIGHT, BOTTOM, LEFT] = [300, 12, 30, 46, 56];
const ROOM_A_LABEL = 80;

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return fill(node, ...children);
}

/** Round numbers from 0 to at least `most`, in no more than `count` steps. */
function ticksTo(most, count) {
  const least = (most || 1) / count;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= least);
  return Array.from({ length: Math.max(Math.ceil(most / step), 1) + 1 }, (_, i) => i * step);
}

/** Where the places stand along the axis, where it ends, and its labels as [position, text]. */
function axisAcross({ kind, places }, count) {
  if (kind === "scatter") {
    const ticks = ticksTo(Math.max(...places), count);
    return { positions: places, end: ticks.at(-1), labels: ticks.map((tick) => [tick, writeValue(tick, "number")]) };
  }
  const every = Math.ceil(places.length / count);
  const labels = places.map((place, i) => [i, place]).filter(([i]) => i % every === 0);
  return { positions: places.map((_, i) => i), end: Math.max(places.length - 1, 1), labels };
}

export function lineChart(chart, width) {
  const room = width - LEFT - RIGHT;
  const across = axisAcross(chart, Math.max(Math.floor(room / ROOM_A_LABEL), 2));
  const levels = ticksTo(Math.max(...chart.series.flatMap(({ values }) => values)), 6);
  const x = (position) => LEFT + (room * position) / across.end;
  const y = (value) => HEIGHT - BOTTOM - ((HEIGHT - BOTTOM - TOP) * value) / levels.at(-1);

  const level = (value) => [
    shape("line", { class: "level", x1: LEFT, x2: LEFT + room, y1: y(value), y2: y(value) }),
    shape("text", { x: LEFT - 8, y: y(value) + 4, "text-anchor": "end" }, writeValue(value, chart.format)),
  ];
  const label = (left, top, text) => shape("text", { x: left, y: top, "text-anchor": "middle" }, text);
  function line({ role, values }) {
    const points = values.map((value, i) => [x(across.positions[i]), y(value)]);
    const hasDots = role === "actual" || points.length === 1;
    const dots = hasDots && points.map(([cx, cy]) => shape("circle", { cx, cy, r: 3 }));
    return shape("g", { class: role }, shape("polyline", { points: points.join(" ") }), dots);
  }
  const key = ({ label: name, role, values }) =>
    element("span", { class: `key ${role}` }, `${name}: ${writeValue(values.at(-1), chart.format)}`);

  const plot = shape(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, width, role: "img", "aria-label": chart.title },
    levels.flatMap(level),
    across.labels.map(([position, text]) => label(x(position), HEIGHT - BOTTOM + 18, text)),
    label(LEFT + room / 2, HEIGHT - 6, chart.across),
    chart.series.map(line),
  );
  return element("figure", { class: "line-chart" }, element("figcaption", {}, chart.title), plot, element("p", {}, chart.series.map(key)));
}
