// The toll as a ball on the steady-state cost curve, with the estimated slope against the true one.
import { clamp, figure, scale } from "../playback/scales.mjs";
import { useValue } from "../store/hooks.mjs";
import { set } from "../store/store.mjs";
import { register } from "../widgets/registry.mjs";
import * as clock from "./clock.mjs";
import { extent, money, ticks, useCanvas, useClock } from "./drawing.mjs";
import { between } from "./recording.mjs";

const h = React.createElement;
const START = "scenario.run.u0";
const KEY_STEPS = { ArrowLeft: -0.25, ArrowDown: -0.25, ArrowRight: 0.25, ArrowUp: 0.25, PageDown: -1, PageUp: 1 };
const TANGENT_EMS = 6.5; // to each side

const axesByRecording = new WeakMap();

// The curve climbs steeply toward the fold, so the cost's axis ends at the lower of its two sides.
function axesOf(recording) {
  if (!axesByRecording.has(recording)) {
    const curve = recording.curveIn(0).filter(Number.isFinite);
    const side = Math.min(curve[0], curve.at(-1));
    const [lowest] = extent(recording.curves, 0);
    const measured = recording.signals.cost.filter(Number.isFinite).sort();
    const usual = [0.03, 0.97].map((share) => measured[Math.floor(share * measured.length)]);
    const costs = extent([lowest, side, ...recording.periods.steady_cost, ...usual], 0.06);
    axesByRecording.set(recording, { tolls: [recording.curveTolls[0], recording.curveTolls.at(-1)], costs });
  }
  return axesByRecording.get(recording);
}

function steadyCost(recording, toll) {
  const tolls = recording.curveTolls;
  return between(recording.curveIn(0), (toll - tolls[0]) / (tolls[1] - tolls[0]));
}

// The same length on the screen however steep it is.
function tangent(x, y, toll, cost, slope, reach) {
  const across = x(toll + 1) - x(toll);
  const up = y(cost + slope) - y(cost);
  const share = reach / Math.hypot(across, up);
  return [-share, share].map((each) => [x(toll) + each * across, y(cost) + each * up]);
}

function drawSlopes(pen, recording, period, { frame, x, y }) {
  const { mean_toll: tolls, steady_cost: costs, true_slope: slopes, estimate: estimates } = recording.periods;
  const along = (slope) => tangent(x, y, tolls[period], costs[period], slope, TANGENT_EMS * pen.em);
  pen.within(frame, () => {
    pen.line(along(slopes[period]), "soft", { width: 5, opacity: 0.35 });
    pen.line(along(estimates[period]), "own", { width: 2.2, dash: [6, 4] });
  });
  const middle = (frame.left + frame.right) / 2;
  const look = { align: "center", halo: true, size: 1.15 };
  if (recording.estimates) {
    pen.text(`estimated slope ${figure(estimates[period])}`, middle, frame.top + 2.4 * pen.em, "own", { ...look, bold: true });
  }
  pen.text(`true slope ${figure(slopes[period])}`, middle, frame.top + 3.8 * pen.em, "soft", look);
}

function drawAxes(pen, axes, currency) {
  const frame = { left: 3.6 * pen.em, right: pen.width - 0.8 * pen.em, top: 1.5 * pen.em, bottom: pen.height - 2.8 * pen.em };
  const x = scale(axes.tolls, [frame.left, frame.right]);
  const y = pen.levels(frame, axes.costs, 6, (value) => figure(value, 4));
  const { values, decimals } = ticks(axes.tolls, pen.width / (4.5 * pen.em));
  for (const toll of values) pen.text(money(toll, currency, decimals), x(toll), frame.bottom + pen.em, "soft", { align: "center" });
  pen.text("Steady-state cost φ̃(u)", 0, 0.7 * pen.em);
  pen.text("Toll u", (frame.left + frame.right) / 2, frame.bottom + 2.2 * pen.em, "soft", { align: "center" });
  return { frame, x, y };
}

// Returns where the ball is. While it is `held`, it rests on the curve under the pointer, on the axes of that moment.
function drawBall(pen, recording, position, held) {
  const axes = held?.axes ?? axesOf(recording);
  const { frame, x, y } = drawAxes(pen, axes, recording.currency);
  const period = recording.periodAt(position);
  const nominal = held?.toll ?? recording.valueAt("nominal_toll", position);
  const reach = recording.periods.amplitude[period];
  const curve = Array.from(recording.curveIn(period), (cost, index) => [x(recording.curveTolls[index]), y(cost)]);
  const inPlot = (toll, cost) => [clamp(x(toll), frame.left, frame.right), clamp(y(cost), frame.top, frame.bottom)];

  pen.within(frame, () => {
    if (recording.seeks) pen.box({ ...frame, left: x(nominal - reach) - 1, right: x(nominal + reach) + 1 }, "dither", 0.2);
    pen.line(curve, "ink");
  });
  if (recording.seeks && Number.isFinite(nominal)) {
    pen.text("dither", x(nominal), frame.top + 0.8 * pen.em, "dither-ink", { align: "center" });
  }
  let ball = inPlot(nominal, steadyCost(recording, nominal));
  if (held) {
    pen.text(`start at ${money(nominal, recording.currency)}`, ball[0], ball[1] - 2 * pen.em, "own", { align: "center", bold: true, halo: true });
  } else {
    drawSlopes(pen, recording, period, { frame, x, y });
    // The last period's path. It opens into a loop when the cost lags behind the toll.
    const from = Math.max(position - 1, 0);
    const costs = recording.trace("cost", from, position);
    const trail = recording.trace("toll", from, position).map(([, toll], index) => inPlot(toll, costs[index][1]));
    pen.line(trail, "own", { width: 2, opacity: 0.55 });
    ball = trail.at(-1);
  }
  pen.dot(...ball, 7.5, "own");
  return { ball, axes, tollAt: scale([frame.left, frame.right], axes.tolls) };
}

function slopesInWords() {
  const recording = clock.recording();
  if (!recording) return "";
  const period = recording.periodAt(clock.position());
  const { estimate, true_slope: slope } = recording.periods;
  if (!recording.estimates) return `True slope ${figure(slope[period])}`;
  return `Estimated slope ${figure(estimate[period])}, true slope ${figure(slope[period])}`;
}

function Slopes() {
  return h("p", { className: "unseen how-slopes" }, useClock(slopesInWords));
}

function HowBall({ title, movable }) {
  const start = useValue(START);
  const handle = React.useRef();
  const drawn = React.useRef(null);
  const held = React.useRef(null);
  const canvas = useCanvas((pen, recording, position) => {
    drawn.current = drawBall(pen, recording, position, held.current);
    const [left, top] = drawn.current.ball;
    if (handle.current && Number.isFinite(left + top)) handle.current.style.translate = `${left}px ${top}px`;
  });

  const startAt = (toll, gesture) => {
    const limited = Number(clamp(toll, ...drawn.current.axes.tolls).toFixed(2));
    if (held.current) held.current.toll = limited;
    set({ [START]: limited, "options.how_minutes": 0 }, gesture);
    clock.seek(0);
  };
  const follow = ({ clientX }) => {
    if (!held.current) return;
    startAt(drawn.current.tollAt(clientX - canvas.current.getBoundingClientRect().left), held.current.gesture);
  };
  const grab = (event) => {
    // A finger must be on the ball itself, so that the page can still be scrolled from the chart.
    const isMeant = event.pointerType === "mouse" || event.target === handle.current;
    if (!isMeant || event.button !== 0 || !drawn.current) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    held.current = { axes: drawn.current.axes, gesture: Math.random(), wasPlaying: clock.isPlaying() };
    clock.pause();
    follow(event);
  };
  const release = () => {
    if (!held.current) return;
    const { wasPlaying } = held.current;
    held.current = null;
    if (wasPlaying) clock.play();
    else clock.pause();
  };
  const onKeyDown = (event) => {
    if (!(event.key in KEY_STEPS) || !drawn.current) return;
    event.preventDefault();
    startAt((start ?? clock.recording().startingToll) + KEY_STEPS[event.key], null);
  };

  const dragging = { onPointerDown: grab, onPointerMove: follow, onPointerUp: release, onPointerCancel: release };
  return h("figure", { className: "card how-chart", "data-chart": "ball" },
    h("div", { className: "how-title" }, h("h2", null, title), movable && h("span", null, "Drag the ball")),
    h("div", { className: `how-canvas ${movable ? "movable" : ""}`, ...(movable && dragging) },
      h("canvas", { ref: canvas, role: "img", "aria-label": "The toll as a ball on the cost curve" }),
      movable && h("div", {
        ref: handle, className: "how-handle", role: "slider", tabIndex: 0, onKeyDown,
        "aria-label": "Starting toll", "aria-valuenow": Number(start), "aria-valuemin": -1000, "aria-valuemax": 1000,
      })),
    h(Slopes));
}

register({ HowBall });
