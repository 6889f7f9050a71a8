// Each controller moving along the steady-state cost φ̃(u) and the response map ℓ(u) of the road at the playhead.
import { floats } from "../browser/base64.mjs";
import { clipTo, dot, drawGrid, followFromNextFrame, lookOn, penFor, penWithin, stroke, trace, useConcealed, useSurface, write } from "./canvas.mjs";
import { hiddenLabels } from "./choices.mjs";
import * as playhead from "./playhead.mjs";
import { figure, indexAt, linearTicks, moment, money, padded, scale, valueAt } from "./scales.mjs";

const { createElement: h, useLayoutEffect, useMemo, useRef, useState, useSyncExternalStore } = React;
const LEAST_REACH = 2; // dollars on each side of the best toll
const CURVES = [
  { name: "cost", heading: "Cost at each toll φ̃(u)", help: "The cost once traffic has come to rest under a constant toll. The controllers descend this curve without seeing it." },
  { name: "density", heading: "Density at each toll ℓ(u)", help: "The response map: the density at which traffic comes to rest under a constant toll." },
];

function extent(values) {
  const known = values.filter(Number.isFinite);
  return [known.reduce((low, value) => Math.min(low, value), Infinity), known.reduce((high, value) => Math.max(high, value), -Infinity)];
}

// The tolls that the controllers visit and those around the best, as far as the curves reach.
function tollRange(roads, runs) {
  const visited = runs.filter((run) => !run.hasDiverged).flatMap((run) => extent([...run.tolls]));
  const aroundBest = roads.filter((road) => road.best !== null).flatMap(({ best }) => [best - LEAST_REACH, best + LEAST_REACH]);
  const [low, high] = padded(extent([...visited, ...aroundBest]), 0.12);
  const [first, last] = extent(roads.flatMap((road) => [road.tolls[0], road.tolls.at(-1)]));
  const shared = [Math.max(low, first), Math.min(high, last)];
  return shared[1] - shared[0] > 0.5 ? shared : [first, last];
}

function curveChart(canvas, look, backdrop, { name, road, before, runs, tolls, currency }) {
  const { em } = look;
  const box = { left: 4 * em, right: look.width - em, top: 0.6 * em, bottom: look.height - 1.8 * em };
  const inView = [...road[name]].filter((_, index) => road.tolls[index] >= tolls[0] && road.tolls[index] <= tolls[1]);
  const range = padded(extent(inView), 0.06);
  const toX = scale(tolls, [box.left, box.right]);
  const toY = scale(range, [box.bottom, box.top]);

  const back = penFor(backdrop, look);
  const rows = Math.max((box.bottom - box.top) / (2 * em), 2.5);
  drawGrid(back, look, box, linearTicks(range, rows), toY, (value) => figure(value, 6));
  for (const toll of linearTicks(tolls, Math.max((box.right - box.left) / (3.6 * em), 2))) {
    write(back, money(toll, currency, true), toX(toll), box.bottom + 1.1 * em, look.soft, "center");
  }
  back.save();
  clipTo(back, box.left, box.top, box.right, box.bottom);
  if (before) {
    trace(back, before.tolls, before[name], toX, toY);
    stroke(back, look.soft, em / 11, [4, 4]);
  }
  trace(back, road.tolls, road[name], toX, toY);
  stroke(back, look.ink, em / 6);
  back.restore();

  let paintedAt = "";
  return function paint(minutes) {
    const places = runs.map((run) => {
      const toll = valueAt(run.minutes, run.tolls, minutes);
      return { x: toX(toll), y: toY(valueAt(road.tolls, road[name], toll)), colour: run.colour };
    });
    const key = `at ${places.map(({ x, y }) => `${Math.round(2 * x)} ${Math.round(2 * y)}`)}`;
    if (key === paintedAt) return;
    paintedAt = key;
    const pen = penWithin(canvas, look, 0, look.width);
    pen.drawImage(backdrop, 0, 0, look.width, look.height);
    // Each dot is smaller than the last, so that all are seen when they meet at the best toll.
    places.forEach(({ x, y, colour }, index) => {
      const radius = em * (0.68 - (0.45 * index) / Math.max(places.length, 3));
      if (x >= box.left && x <= box.right && Number.isFinite(y)) dot(pen, x, y, radius, colour, index ? "transparent" : look.paper);
    });
    pen.restore();
  };
}

function CurveCard({ curve, note, children }) {
  return h("section", { className: "card curve", "data-curve": curve.name },
    h("div", { className: "side-heading" }, h("h2", { "data-help": curve.help }, curve.heading), h("span", null, note)),
    h("div", { className: "time-canvas" }, children));
}

export function HiddenCurves() {
  return CURVES.map((curve) => h(CurveCard, { key: curve.name, curve }, h("p", { className: "note" }, "Hidden until the end.")));
}

function Curve({ curve, note, road, before, runs, tolls, currency }) {
  const canvas = useRef();
  const [backdrop] = useState(() => document.createElement("canvas"));
  const surface = useSurface(canvas);
  const { name } = curve;
  useLayoutEffect(() => {
    if (!surface) return;
    return followFromNextFrame(curveChart(canvas.current, lookOn(canvas.current, surface), backdrop, { name, road, before, runs, tolls, currency }));
  }, [surface, backdrop, name, road, before, runs, tolls, currency]);
  return h(CurveCard, { curve, note }, h("canvas", { ref: canvas, role: "img", "aria-label": curve.help }));
}

export function Curves({ roads: packedRoads, runs: packedRuns, clock, currency, isSteady, costName }) {
  const hidden = hiddenLabels.useValue();
  const isConcealed = useConcealed();
  const roads = useMemo(
    () => packedRoads.map((road) => ({ ...road, tolls: floats(road.tolls), cost: floats(road.cost), density: floats(road.density) })),
    [packedRoads],
  );
  const runs = useMemo(
    () => packedRuns.filter((run) => !hidden.includes(run.label)).map((run) => ({ ...run, minutes: floats(run.minutes), tolls: floats(run.tolls) })),
    [packedRuns, hidden],
  );
  const tolls = useMemo(() => tollRange(roads, runs), [roads, runs]);
  const starts = roads.map((road) => road.start);
  const place = useSyncExternalStore(playhead.subscribe, () => indexAt(starts, playhead.minutes()));
  const road = roads[place];
  const before = roads[place - 1];
  // Of a great many roads, only some are sent.
  const isOutdated = useSyncExternalStore(playhead.subscribe, () => playhead.minutes() > road.end + 1e-6);
  if (isConcealed) return h(HiddenCurves);
  let note = isSteady ? "" : "at full demand";
  if (before) note = "dashed: before";
  if (isOutdated) note = `as it was at ${moment(road.end, clock)}`;
  const named = (curve) => ({ ...curve, heading: curve.heading.replace("Cost", costName) });
  return CURVES.map((curve) => h(Curve, { key: curve.name, curve: named(curve), note, road, before, runs, tolls, currency }));
}
