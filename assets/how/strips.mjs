// The toll, the cost and the demodulated product on one time axis, a few periods at a time.
import { clamp, figure, scale } from "../playback/scales.mjs";
import { register } from "../widgets/registry.mjs";
import { extent, money, pageAt, useCanvas } from "./drawing.mjs";

const h = React.createElement;
const SIGNALS = ["toll", "cost", "gradient"];
const VISIBLE_LAG = 10; // degrees; a smaller one is only written
const FAINT = 0.22;

// What is to come is drawn faintly. Returns the scale.
function drawSignal({ pen, recording, position, page, x }, signal, frame) {
  const whole = recording.trace(signal, ...page);
  const values = whole.map(([, value]) => value);
  const isProduct = signal === "gradient";
  const write = (value, decimals) => (signal === "toll" ? money(value, recording.currency, decimals) : figure(value, 6));
  const y = pen.levels(frame, extent(isProduct ? [0, ...values] : values), isProduct ? 4.5 : 3.5, write);
  const placed = (points) => points.map(([at, value]) => [x(at), y(value)]);
  const past = placed(recording.trace(signal, page[0], position));
  if (isProduct) {
    const [end] = past.findLast(([, level]) => Number.isFinite(level)) ?? past[0];
    const shape = [[x(page[0]), y(0)], ...past, [end, y(0)]];
    pen.within({ ...frame, bottom: y(0) }, () => pen.area(shape, "own", 0.35));
    pen.within({ ...frame, top: y(0) }, () => pen.area(shape, "soft", 0.25));
  }
  if (signal === "toll" && recording.seeks) {
    const nominal = placed(recording.trace("nominal_toll", page[0], position));
    pen.within(frame, () => pen.line(nominal, "soft", { width: 1, dash: [4, 3] }));
    const level = clamp(nominal.at(-1)[1], frame.top, frame.bottom);
    pen.text("nominal", frame.right + 0.5 * pen.em, level);
  }
  pen.line(placed(whole), "own", { width: 1.5, opacity: FAINT });
  pen.line(past, "own");
  pen.dot(...past.at(-1), 3, "own");
  return y;
}

function drawMeans({ pen, recording, position, page, x }, frame, y) {
  const current = recording.periodAt(position);
  const { estimate } = recording.periods;
  for (let period = page[0]; period <= current; period++) {
    const level = y(estimate[period]);
    pen.line([[x(period), level], [x(Math.min(period + 1, recording.length)), level]], "ink", { width: 2.2 });
  }
  if (!Number.isFinite(estimate[current])) return;
  const left = frame.right + 0.5 * pen.em;
  const level = y(estimate[current]);
  pen.text("average", left, level - 0.6 * pen.em, "ink");
  pen.text(figure(estimate[current]), left, level + 0.6 * pen.em, "ink", { bold: true });
}

// From a crest of the toll to the road's answer.
function drawLag({ pen, recording, position, page, x }, tollFrame, costFrame) {
  const period = recording.periodAt(position);
  const lag = recording.periods.lag[period];
  if (!Number.isFinite(lag) || !(recording.periods.amplitude[period] > 1e-9)) return;
  const words = `phase lag ${figure(Math.round(lag))}°`;
  const isVisible = lag >= VISIBLE_LAG;
  const titleLevel = costFrame.top - 1.05 * pen.em;
  pen.text(words, costFrame.right, titleLevel, isVisible ? "dither-ink" : "soft", { align: "right", bold: isVisible });
  if (!isVisible) return;
  let crest = period + recording.periods.crest[period];
  if (crest < page[0]) crest += 1;
  const [left, right] = [x(crest), x(Math.min(crest + lag / 360, page[1]))];
  for (const frame of [tollFrame, costFrame]) pen.box({ ...frame, left, right }, "dither", 0.25);
  pen.line([[left, tollFrame.top], [left, tollFrame.bottom]], "dither-ink", { width: 1.2 });
  pen.line([[right, costFrame.top], [right, costFrame.bottom]], "dither-ink", { width: 1.2 });
  pen.text(`${Math.round(lag)}°`, right + 4, costFrame.top + 0.6 * pen.em, "dither-ink", { bold: true, halo: true });
}

function drawTimes({ pen, recording, page, x }, level) {
  const { unit, perMinute } = recording.time;
  const last = Math.min(page[1], Math.floor(recording.length));
  const step = (recording.minutes[1] - recording.minutes[0]) * perMinute;
  const digits = Math.max(3, Math.ceil(Math.log10((recording.minutesAt(last) * perMinute) / step + 1)) + 1);
  for (let edge = page[0]; edge <= last; edge++) {
    const time = figure(recording.minutesAt(edge) * perMinute, digits);
    pen.text(edge === last ? `${time} ${unit}` : time, x(edge), level, "soft", { align: "center" });
  }
}

function drawStrips(pen, recording, position, titles) {
  const page = pageAt(recording, position);
  const [left, right] = [4.2 * pen.em, pen.width - 4.8 * pen.em];
  const height = (pen.height - 1.5 * pen.em) / titles.length;
  const frames = titles.map((_, row) => ({ left, right, top: row * height + 1.9 * pen.em, bottom: (row + 1) * height - 2 }));
  const scene = { pen, recording, position, page, x: scale(page, [left, right]) };
  if (recording.seeks) drawLag(scene, frames[0], frames[1]);
  frames.forEach((frame, row) => {
    pen.text(titles[row], 0, frame.top - 1.05 * pen.em, "ink", { bold: true, size: 1.1 });
    pen.line([[scene.x(position), frame.top], [scene.x(position), frame.bottom]], "ink", { width: 1, opacity: 0.6 });
    const y = drawSignal(scene, SIGNALS[row], frame);
    if (SIGNALS[row] === "gradient") drawMeans(scene, frame, y);
  });
  drawTimes(scene, pen.height - 0.6 * pen.em);
}

function HowStrips({ titles }) {
  const canvas = useCanvas((pen, recording, position) => drawStrips(pen, recording, position, titles));
  return h("figure", { className: "card how-chart", "data-chart": "strips" },
    h("div", { className: "how-canvas" }, h("canvas", { ref: canvas, role: "img", "aria-label": titles.join(". ") })));
}

register({ HowStrips });
