// Reads one of isc_core/charts/timeline.py's Plotly figures into lines and marks, with time in minutes.
import { floats } from "../browser/base64.mjs";
import { padded, roundStep } from "./scales.mjs";

const numbers = (values) => (values.bdata === undefined ? Float32Array.from(values) : floats(values.bdata));

// Most lines of a figure have the same times, which are then decoded once.
function timeReader(minutesAUnit) {
  const known = [];
  return (values) => {
    const same = known.find(({ bdata }) => bdata !== undefined && bdata === values.bdata);
    if (same) return same.minutes;
    const minutes = new Float64Array(numbers(values));
    for (let index = 0; index < minutes.length; index += 1) minutes[index] *= minutesAUnit;
    known.push({ bdata: values.bdata, minutes });
    return minutes;
  };
}

function readLine(trace, minutesOf, policies) {
  const policy = policies.find((each) => each.label === trace.legendgroup);
  return {
    name: trace.name,
    policy,
    isMain: trace.name === policy?.label,
    isDemand: trace.yaxis === "y2",
    isRead: trace.hoverinfo !== "skip",
    isMarkers: trace.mode === "markers",
    xs: minutesOf(trace.x),
    ys: numbers(trace.y),
    colour: trace.line?.color ?? trace.marker.color,
    width: trace.line?.width,
    dash: trace.line?.dash,
    fill: trace.fillcolor,
  };
}

export function readFigure({ data, layout }, clock, policies) {
  const minutesAUnit = 60 / clock.perHour;
  const span = layout.xaxis.range.map((end) => end * minutesAUnit);
  const atShare = (share) => span[0] + share * (span[1] - span[0]);
  const marks = [];
  const levels = [];
  for (const shape of layout.shapes ?? []) {
    if (shape.opacity === 0) continue;
    const text = shape.name ?? shape.label?.text.replaceAll("<br>", " ");
    if (shape.yref === "paper") marks.push({ start: shape.x0 * minutesAUnit, end: shape.x1 * minutesAUnit, text });
    else levels.push({ start: atShare(shape.x0), end: atShare(shape.x1), first: shape.y0, last: shape.y1, text });
  }
  const traces = data.filter((trace) => trace.name !== "clock");
  const minutesOf = timeReader(minutesAUnit);
  const isLog = layout.yaxis.type === "log";
  return {
    span,
    isLog,
    givenRange: isLog ? layout.yaxis.range?.map((power) => 10 ** power) : layout.yaxis.range,
    demandRange: layout.yaxis2?.range,
    lines: traces.map((trace) => readLine(trace, minutesOf, policies)),
    marks: marks.sort((one, other) => one.start - other.start),
    levels,
  };
}

/** The range that holds the lines up to the minute `until`. A runaway does not flatten the others. */
export function rangeOf(chart, until = Number.POSITIVE_INFINITY) {
  const isWhole = until === Number.POSITIVE_INFINITY;
  if (isWhole && chart.givenRange) return chart.givenRange;
  const own = chart.lines.filter((line) => !line.isDemand);
  const sound = own.filter((line) => !line.policy?.hasDiverged);
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  function include(value) {
    if (!Number.isFinite(value) || (chart.isLog && value <= 0)) return;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  for (const { xs, ys } of sound.length ? sound : own) {
    const last = Math.max(until, xs[0]);
    for (let index = 0; index < ys.length; index += 1) {
      if (xs[index] <= last) include(ys[index]);
    }
  }
  for (const level of chart.levels) {
    const isNear = chart.span[0] === 0 || Math.abs(level.first - (low + high) / 2) < 2 * (high - low);
    if (level.start <= until && isNear) include(level.first);
  }
  const ends = chart.isLog ? [Math.log10(low), Math.log10(high)] : [low, high];
  let range = padded(ends, 0.06);
  if (!isWhole) {
    // Round ends keep the axis still while the lines grow.
    const step = roundStep(Math.max(range[1] - range[0], 2) / 4);
    range = [step * Math.floor(range[0] / step), step * Math.ceil(range[1] / step)];
    if (!chart.isLog && low >= 0) range[0] = Math.max(range[0], 0);
  }
  return chart.isLog ? range.map((power) => 10 ** power) : range;
}
