// The pictures that only some controllers have: whole runs side by side, and the time of arrival.
import { figure, scale } from "../playback/scales.mjs";
import { register } from "../widgets/registry.mjs";
import { extent, money, ticks, useCanvas } from "./drawing.mjs";
import { unpack } from "./recording.mjs";

const h = React.createElement;

function card(name, title, canvas, caption) {
  return h("figure", { className: "card how-chart", "data-chart": name },
    h("div", { className: "how-title" }, h("h2", null, title)),
    h("div", { className: "how-canvas" }, h("canvas", { ref: canvas, role: "img", "aria-label": title })),
    caption && h("figcaption", null, caption));
}

function drawRun(pen, frame, { minutes, values, range, level, now, shown, isLabelled }) {
  const x = scale(shown, [frame.left, frame.right]);
  const y = pen.levels(frame, range, 3, isLabelled ? (value) => figure(value, 5) : null);
  const points = Array.from(values, (value, index) => [x(minutes[index]), y(value)]);
  const cursor = Math.min(x(now), frame.right);
  if (level !== null) pen.line([[frame.left, y(level)], [frame.right, y(level)]], "soft", { width: 1, dash: [4, 3] });
  pen.within(frame, () => pen.line(points, "own", { width: 1.4, opacity: 0.5 }));
  pen.within({ ...frame, right: cursor }, () => pen.line(points, "own"));
  pen.line([[cursor, frame.top], [cursor, frame.bottom]], "ink", { width: 1, opacity: 0.6 });
}

function drawContrast(pen, now, runs, rows, time) {
  const start = time.span * Math.max(Math.ceil(now / time.span - 1e-6) - 1, 0);
  const shown = [start, start + time.span];
  const [margin, gap, head] = [3 * pen.em, pen.em, 1.5 * pen.em];
  const width = (pen.width - margin + gap) / runs.length;
  const height = (pen.height - head - 1.4 * pen.em) / rows.length;
  runs.forEach((run, column) => {
    const left = margin + column * width;
    const right = left + width - gap;
    pen.text(run.title, (left + right) / 2, 0.8 * pen.em, run.isPlaying ? "own" : "soft", { align: "center", bold: true });
    rows.forEach(({ title, range, level }, row) => {
      const frame = { left, right, top: head + row * height + 1.5 * pen.em, bottom: head + (row + 1) * height - 2 };
      if (column === 0) pen.text(title, 0, frame.top - 0.7 * pen.em, "ink");
      drawRun(pen, frame, { minutes: run.minutes, values: run.rows[row], range, level, now, shown, isLabelled: column === 0 });
    });
    pen.text(figure(start * time.perMinute), left, pen.height - 0.6 * pen.em);
    pen.text(`${figure(shown[1] * time.perMinute)} ${time.unit}`, right, pen.height - 0.6 * pen.em, "soft", { align: "right" });
  });
}

function HowContrast({ title, cases, rows, time }) {
  const runs = cases.map((each) => ({ ...each, minutes: unpack(each.minutes), rows: each.rows.map(unpack) }));
  const scaled = rows.map((row, index) => {
    const values = runs.flatMap((run) => [...run.rows[index]]);
    return { ...row, range: extent([row.level, ...values]) };
  });
  const canvas = useCanvas((pen, recording, position) => drawContrast(pen, recording.minutesAt(position), runs, scaled, time));
  return card("momentum", title, canvas);
}

function drawArrival(pen, currency, picture) {
  const { distances, own, rival, bound, simulated } = picture;
  const frame = { left: 3 * pen.em, right: pen.width - 1.6 * pen.em, top: 1.7 * pen.em, bottom: pen.height - 2.8 * pen.em };
  const highest = Math.max(1.25 * bound, Math.min(rival.at(-1) || 0, 3 * bound), 1.1 * (simulated?.[1] ?? 0));
  const y = pen.levels(frame, [0, highest], 5, (value) => figure(value, 4));
  const decades = [Math.log10(distances[0]), Math.log10(distances.at(-1))];
  const byDecade = scale(decades, [frame.left, frame.right]);
  const x = (distance) => byDecade(Math.log10(distance));
  for (const decade of ticks([decades[0] - 0.01, decades[1] + 0.01], 6).values) {
    pen.text(money(10 ** decade, currency, decade < 0 ? 2 : 0), byDecade(decade), frame.bottom + pen.em, "soft", { align: "center" });
  }
  pen.text(`Time (${picture.unit})`, 0, 0.8 * pen.em);
  pen.text("Starting distance from the best toll", (frame.left + frame.right) / 2, frame.bottom + 2.2 * pen.em, "soft", { align: "center" });

  const curve = (times) => Array.from(times, (time, index) => [x(distances[index]), y(time)]);
  pen.within(frame, () => {
    pen.line([[frame.left, y(bound)], [frame.right, y(bound)]], "ink", { width: 1, dash: [5, 4] });
    pen.line(curve(rival), picture.rivalColour);
    pen.line(curve(own), "own", { width: 2.5 });
  });
  const label = { align: "right", bold: true, halo: true };
  const [rivalX, rivalY] = curve(rival).findLast(([, level]) => level >= frame.top + pen.em) ?? [frame.left, frame.top];
  pen.text(picture.boundName, frame.left + 4, y(bound) - 0.8 * pen.em, "ink", { halo: true });
  pen.text(picture.rivalName, rivalX - pen.em, rivalY - 0.3 * pen.em, picture.rivalColour, label);
  pen.text(picture.name, frame.right, y(own.at(-1)) + 1.1 * pen.em, "own", label);
  if (simulated) pen.dot(Math.max(x(simulated[0]), frame.left), y(simulated[1]), 4.5, "own");
}

function HowArrival(props) {
  const picture = { ...props, distances: unpack(props.distances), own: unpack(props.own), rival: unpack(props.rival) };
  const canvas = useCanvas((pen, recording) => drawArrival(pen, recording.currency, picture));
  return card("arrival", props.title, canvas, props.caption);
}

register({ HowContrast, HowArrival });
