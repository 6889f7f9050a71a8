// A sketch of what a view's button will give. It has no figures, so that nobody takes it for a result.
import { register } from "../widgets/registry.mjs";

const { createElement: h } = React;
const LEFT = 30;
const TOP = 10;
const WIDTH = 480;
const HEIGHT = 200;

// A sketch is drawn in shares of its frame, from the bottom left.
const across = (share) => LEFT + share * WIDTH;
const up = (share) => TOP + (1 - share) * HEIGHT;
const shares = (count) => Array.from({ length: count }, (_, index) => (index + 0.5) / count);
const jitter = (index) => Math.sin(index * index * 12.9898);

const dot = (x, y, className = "faint", r = 3.5) => h("circle", { cx: across(x), cy: up(y), r, className });
const words = (x, y, text) => h("text", { x: across(x), y: up(y), className: "remark" }, text);
const line = (points, className) => h("polyline", { points: points.map(([x, y]) => `${across(x)},${up(y)}`).join(" "), className: `line ${className}` });
const curve = (height, className) => line(shares(48).map((x) => [x, height(x)]), className);

function box([left, right], [bottom, top], className, opacity) {
  return h("rect", { x: across(left), y: up(top), width: (right - left) * WIDTH, height: (top - bottom) * HEIGHT, className, opacity });
}

function cells(count, strength) {
  const half = 0.48 / count;
  return shares(count).flatMap((x) => shares(count).map((y) => box([x - half, x + half], [y - half, y + half], "strong", strength(x, y))));
}

function queue(middle, halfWidth) {
  const tail = shares(24).map((share) => [middle + (2 * share - 1) * halfWidth, 0.2 + 0.65 * (2 * share - 1) ** 2]);
  return line(tail, "filled");
}

const SKETCHES = {
  map: () => [
    ...cells(10, (x, y) => 0.06 + 0.6 * Math.exp(-9 * (x - 0.6) ** 2 - 5 * (y - 0.45) ** 2)),
    dot(0.25, 0.75, "ink", 5),
    words(0.25, 0.81, "Your settings"),
    words(0.6, 0.43, "Best region"),
  ],
  spread: () => [
    box([0.18, 0.38], [0.2, 0.34], "faint"),
    box([0.62, 0.82], [0.25, 0.75], "faint"),
    ...shares(14).map((share, index) => dot(0.28 + 0.06 * jitter(index), 0.16 + 0.22 * share, "strong")),
    ...shares(14).map((share, index) => dot(0.72 + 0.06 * jitter(index), 0.12 + 0.74 * share, "strong")),
    words(0.28, 0.45, "Robust"),
    words(0.72, 0.92, "Sensitive"),
  ],
  tradeOff: () => [
    ...shares(40).map((x, index) => dot(0.1 + 0.85 * x, 0.85 * (1 - Math.exp(-5 * x)) * (0.65 + 0.3 * jitter(index)))),
    curve((x) => Math.max(0.02, 0.87 * (1 - Math.exp(-6 * (x - 0.06)))), "dashed"),
    dot(0.36, 0.72, "strong", 7),
    words(0.24, 0.82, "Recommended"),
  ],
  twoQueues: () => [queue(0.27, 0.18), queue(0.73, 0.2), words(0.27, 0.88, "This model"), words(0.73, 0.88, "SUMO")],
  fittedQueues: () => [queue(0.27, 0.18), queue(0.73, 0.2), words(0.27, 0.88, "Measured"), words(0.73, 0.88, "Fitted model")],
  learning: () => [
    curve((x) => 0.3 + 0.5 * (1 - Math.exp(-4 * x)), "solid"),
    curve(() => 0.3, "dashed"),
    words(0.75, 0.87, "A schedule that learns"),
    words(0.75, 0.18, "Left alone"),
  ],
  bars: () => [0.8, 0.55, 0.35].flatMap((height, index) => [
    box([0.1 + 0.3 * index, 0.3 + 0.3 * index], [0, height], "faint"),
    words(0.2 + 0.3 * index, height + 0.04, `Alternative ${"ABC"[index]}`),
  ]),
  fit: () => {
    const speed = (x) => 0.1 + 0.75 / (1 + Math.exp(10 * (x - 0.5)));
    return [
      ...shares(90).map((x, index) => dot(x, speed(x) + 0.08 * jitter(index))),
      curve(speed, "solid"),
      words(0.76, 0.6, "Your readings and the fitted curve"),
    ];
  },
};

function Preview({ sketch, axes: [xName, yName], text }) {
  const frame = line([[0, 1], [0, 0], [1, 0]], "axes");
  const xLabel = h("text", { x: across(0.5), y: up(0) + 20 }, xName);
  const yLabel = h("text", { transform: `translate(${LEFT - 10} ${up(0.5)}) rotate(-90)` }, yName);
  return h("section", { className: "card wide preview" },
    h("div", null,
      h("h2", null, "What you will get"),
      h("p", null, text),
      h("p", { className: "note" }, "This picture is a sketch, not a result.")),
    h("svg", { viewBox: "0 0 520 240", "aria-hidden": true }, ...SKETCHES[sketch](), frame, xLabel, yLabel));
}

register({ Preview });
