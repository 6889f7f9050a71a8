// Paints one chart against time. Its layers are drawn once, so a frame of playback only copies them.
import { clipTo, dot, drawGrid, penFor, penWithin, segment, stroke, trace, write } from "./canvas.mjs";
import { rangeOf } from "./figure.mjs";
import { overlaps, placeLabels, spread } from "./labels.mjs";
import { clamp, linearTicks, logTicks, scale, timeTicks, valueAt } from "./scales.mjs";

const FUTURE_OPACITY = 0.45; // a visit opens with the whole run still to come, and a slider must be seen to reshape it
const BAND_OPACITY = 0.55; // of the figure's own
const PLAYHEAD_REACH = 0.33; // em: the radius of its dots
const RIM_PIXELS = 3;
const DASHES = { dot: [2, 3], dash: [7, 4], dashdot: [8, 3, 2, 3] };

function drawLine(pen, line, toX, toY, box) {
  if (line.isMarkers) {
    line.xs.forEach((minutes, index) => {
      const x = toX(minutes);
      const y = toY(line.ys[index]);
      trace(pen, [x - 4, x, x + 4, x, x - 4], [y, y - 4, y, y + 4, y], Number, Number);
      stroke(pen, line.colour, 1.2);
    });
    return;
  }
  trace(pen, line.xs, line.ys, toX, toY);
  if (line.width) stroke(pen, line.colour, line.width, DASHES[line.dash]);
  if (!line.fill) return;
  if (line.isDemand) {
    pen.lineTo(toX(line.xs.at(-1)), box.bottom);
    pen.lineTo(toX(line.xs[0]), box.bottom);
  }
  pen.globalAlpha = line.isDemand ? 1 : BAND_OPACITY;
  pen.fillStyle = line.fill;
  pen.fill();
  pen.globalAlpha = 1;
}

function drawMarks(pen, look, marks, toX, box) {
  for (const mark of marks) {
    const left = clamp(toX(mark.start), box.left, box.right);
    const right = clamp(toX(mark.end), box.left, box.right);
    pen.globalAlpha = 0.12;
    pen.fillStyle = look.caution;
    pen.fillRect(left, box.top, right - left, box.bottom - box.top);
    pen.globalAlpha = 0.7;
    segment(pen, [left, box.top], [left, box.bottom], look.caution, 1, [3, 3]);
    pen.globalAlpha = 1;
  }
}

// Names as many marks as fit in two rows, and returns the boxes that the names take.
function nameMarks(pen, look, marks, toX, box) {
  const taken = [];
  const height = 1.25 * look.em;
  pen.font = look.font(600);
  for (const mark of marks) {
    const x = Math.max(toX(mark.start), box.left);
    const width = pen.measureText(mark.text).width;
    const places = [box.top, box.top + height].flatMap((top) =>
      [x + 5, x - 5 - width].map((left) => ({ left, top, right: left + width + 4, bottom: top + height })),
    );
    const isFree = (place) => place.left >= box.left && place.right <= box.right && !taken.some((other) => overlaps(place, other));
    const place = places.find(isFree);
    if (!place) continue;
    taken.push(place);
    write(pen, mark.text, place.left, place.top + height / 2, look.caution, "left", look.paper);
  }
  return taken;
}

function nameLevels(pen, look, levels, toY, box) {
  const taken = [];
  pen.font = look.font();
  for (const level of levels) {
    const y = toY(level.last);
    if (!level.text || y < box.top || y > box.bottom) continue;
    const isRoomBelow = y + 1.5 * look.em < box.bottom;
    const middle = y + (isRoomBelow ? 0.9 : -0.9) * look.em;
    const left = box.right - pen.measureText(level.text).width;
    write(pen, level.text, left, middle, look.soft, "left", look.paper);
    taken.push({ left, right: box.right, top: middle - look.em / 2, bottom: middle + look.em / 2 });
  }
  return taken;
}

/**
 * Gives `paint(minutes)` for a chart from `readFigure`, and `minutesAt(x)` for a pointer.
 * The first chart of a stack names the lines and the events, and the last has the time axis.
 */
export function timeChart(canvas, look, layers, chart, { clock, format, isFirst, isLast, isConcealed }) {
  const { em } = look;
  const box = { left: 4.2 * em, right: look.width - 0.8 * em, top: 0.5 * em, bottom: look.height - (isLast ? 1.9 : 0.5) * em };
  const toX = scale(chart.span, [box.left, box.right]);
  const minutesAt = scale([box.left, box.right], chart.span);
  const mains = chart.lines.filter((line) => line.isMain);
  let drawnFor = "";
  let paintedAt = Number.NaN;
  let toY;

  function drawAxes(pen, range) {
    const most = clamp(Math.round((box.bottom - box.top) / (2.2 * em)), 2, 7);
    drawGrid(pen, look, box, chart.isLog ? logTicks(range, most) : linearTicks(range, most), toY, format);
    if (!isLast) return;
    const tickWidth = (clock.startHour !== null && clock.minutes > 1440 ? 8 : 5.5) * em;
    for (const tick of timeTicks(chart.span, clock, Math.max((box.right - box.left) / tickWidth, 2))) {
      const x = Math.min(toX(tick.minutes), look.width - pen.measureText(tick.text).width / 2);
      write(pen, tick.text, x, box.bottom + 1.15 * em, look.soft, "center");
    }
  }

  function nameLines(pen, taken) {
    pen.font = look.font(600, 1.05);
    const lines = mains.map((line) => ({
      width: pen.measureText(line.policy.name).width,
      yAt: (x) => toY(valueAt(line.xs, line.ys, minutesAt(x))),
    }));
    const area = { ...box, top: 0, bottom: look.height };
    placeLabels(lines, area, 1.15 * em, taken).forEach((place, index) => {
      const { name, colour } = mains[index].policy;
      if (place) write(pen, name, place.left, (place.top + place.bottom) / 2, colour, "left", look.paper);
    });
  }

  function drawLayers(range, marks, levels) {
    toY = scale(range, [box.bottom, box.top], chart.isLog);
    const back = penFor(layers.back, look);
    drawAxes(back, range);
    drawMarks(back, look, marks, toX, box);
    for (const level of levels) {
      const from = [toX(level.start), toY(level.first)];
      const isInside = from[1] >= box.top && from[1] <= box.bottom;
      const to = isConcealed ? [box.right, from[1]] : [toX(level.end), toY(level.last)];
      if (isInside) segment(back, from, to, look.soft, 1, [4, 4]);
    }
    const middle = penFor(layers.lines, look);
    middle.save();
    clipTo(middle, box.left, box.top - 2, box.right, box.bottom + 2);
    for (const line of chart.lines) {
      drawLine(middle, line, toX, line.isDemand ? scale(chart.demandRange, [box.bottom, box.top]) : toY, box);
    }
    middle.restore();
    const front = penFor(layers.front, look);
    const taken = nameLevels(front, look, levels, toY, box);
    if (isFirst) taken.push(...nameMarks(front, look, marks, toX, box));
    if (isFirst && !isConcealed) nameLines(front, taken);
  }

  function refreshLayers(minutes) {
    if (drawnFor && !isConcealed) return;
    const until = isConcealed ? minutes : Number.POSITIVE_INFINITY;
    const marks = chart.marks.filter((mark) => mark.start <= Math.min(until, chart.span[1]) && mark.end >= chart.span[0]);
    const levels = isConcealed ? chart.levels.filter((level) => level.start <= until && until <= level.end) : chart.levels;
    const range = rangeOf(chart, until);
    const key = `${range} ${marks.length} ${levels[0]?.start}`;
    if (key !== drawnFor) drawLayers(range, marks, levels);
    drawnFor = key;
  }

  function copyLines(pen, left, right, opacity) {
    pen.save();
    clipTo(pen, left, 0, right, look.height);
    pen.globalAlpha = opacity;
    pen.drawImage(layers.lines, 0, 0, look.width, look.height);
    pen.restore();
  }

  function drawPlayhead(pen, x, minutes) {
    segment(pen, [x, box.top], [x, box.bottom], look.ink, em / 9);
    const heads = mains.map((line) => ({ ...line.policy, y: toY(valueAt(line.xs, line.ys, minutes)) }));
    const shown = heads.filter(({ y }) => y >= box.top - 2 && y <= box.bottom + 2);
    for (const head of shown) dot(pen, x, head.y, PLAYHEAD_REACH * em, head.colour, look.paper);
    if (!isFirst || !isConcealed) return;
    pen.font = look.font(600, 1.05);
    const isRoomAhead = x < box.right - 9 * em;
    const ys = spread(shown.map(({ y }) => y), 1.15 * em, box.top, box.bottom);
    shown.forEach((head, index) => {
      write(pen, head.name, x + (isRoomAhead ? em : -em), ys[index], head.colour, isRoomAhead ? "left" : "right", look.paper);
    });
  }

  // Only the strip that the playhead has crossed changes, unless the future is hidden or the playhead is out of view.
  function penForMove(from, to) {
    const isInView = (x) => x >= box.left && x <= box.right;
    if (isConcealed || !isInView(from) || !isInView(to)) return penWithin(canvas, look, 0, look.width);
    const reach = PLAYHEAD_REACH * em + RIM_PIXELS;
    return penWithin(canvas, look, Math.min(from, to) - reach, Math.max(from, to) + reach);
  }

  function paint(minutes) {
    const x = toX(minutes);
    if (Math.abs(x - paintedAt) < 0.5) return;
    refreshLayers(minutes);
    const isInside = x >= box.left - 0.5 && x <= box.right + 0.5;
    const present = isInside || isConcealed ? clamp(x, box.left, box.right) : box.right;
    const pen = penForMove(paintedAt, x);
    paintedAt = x;
    pen.drawImage(layers.back, 0, 0, look.width, look.height);
    copyLines(pen, 0, present, 1);
    if (!isConcealed) copyLines(pen, present, look.width, FUTURE_OPACITY);
    if (isInside) drawPlayhead(pen, x, minutes);
    pen.drawImage(layers.front, 0, 0, look.width, look.height);
    pen.restore();
  }

  return { paint, minutesAt: (x) => clamp(minutesAt(x), ...chart.span) };
}
