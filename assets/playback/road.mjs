// Paints the road from above: an express lane beside the general lanes, with traffic running left to right.
import { clipTo, penFor, segment, write } from "./canvas.mjs";
import { clamp } from "./scales.mjs";

const EXPRESS = { surface: "#24507e", vehicle: "#ffffff" };
const GENERAL = { surface: "#3a4250", vehicle: "#d7dce4" };
const SLOW_VEHICLE = "#f4b45f";
const SLOW_MPH = 45;
const VEHICLE_LENGTHS_A_MILE = 115; // sets how full a lane looks at a given density
const LENGTHS_A_SECOND_AT_ONE_MPH = 0.07;
const GAP = 3; // px, between carriageways and between segments

// The van der Corput sequence: however many of its points are taken, they are evenly spread.
function placeOf(vehicle) {
  let place = 0;
  for (let rest = vehicle, share = 0.5; rest > 0; rest >>= 1, share /= 2) place += (rest & 1) * share;
  return place;
}

// Vehicles keep their own places, so a change in density fades some in or out and moves none.
function drawVehicles(pen, lane, { density, travelled, colour, seed }) {
  const breadth = clamp(lane.height * 0.5, 4, 18);
  const length = breadth * 1.8;
  const loop = lane.width + length;
  const count = Math.min((loop / length) * (density / VEHICLE_LENGTHS_A_MILE), loop / length);
  const y = lane.top + (lane.height - breadth) / 2;
  for (let vehicle = 0; vehicle < count; vehicle += 1) {
    const stagger = 0.2 * length * Math.sin(vehicle * 12.9 + seed);
    const along = (placeOf(vehicle) + seed * 0.29 + 1) * loop + stagger + travelled * length;
    const x = lane.left + (along % loop) - length;
    pen.globalAlpha = Math.min(2 * (count - vehicle), 1);
    pen.fillStyle = colour;
    pen.beginPath();
    pen.roundRect(x, y, length, breadth, breadth / 3);
    pen.fill();
    pen.fillStyle = "#10203555";
    pen.fillRect(x + 0.62 * length, y + 0.15 * breadth, 0.15 * length, 0.7 * breadth);
  }
  pen.globalAlpha = 1;
}

function drawTag(pen, look, text, x, y, colour, align) {
  const width = pen.measureText(text).width + look.em;
  const left = align === "left" ? x : x - width;
  pen.fillStyle = "#10151ce6";
  pen.beginPath();
  pen.roundRect(left, y - 0.75 * look.em, width, 1.5 * look.em, 4);
  pen.fill();
  write(pen, text, left + look.em / 2, y + 0.5, colour);
}

function drawCarriageway(pen, look, area, { paint, lanes, density, speed, travelled, text, hasIncident }) {
  pen.save();
  pen.fillStyle = paint.surface;
  pen.beginPath();
  pen.roundRect(area.left, area.top, area.width, area.height, 5);
  pen.fill();
  clipTo(pen, area.left, area.top, area.left + area.width, area.top + area.height);
  const height = area.height / lanes;
  const colour = speed < SLOW_MPH ? SLOW_VEHICLE : paint.vehicle;
  for (let lane = 0; lane < lanes; lane += 1) {
    const top = area.top + lane * height;
    if (lane) segment(pen, [area.left, top], [area.left + area.width, top], "#8b94a3", 1, [12, 12]);
    drawVehicles(pen, { ...area, top, height }, { density, travelled: travelled * (1 - 0.06 * lane), colour, seed: lane + lanes });
  }
  const middle = area.top + area.height / 2;
  const fits = pen.measureText(text).width + 2 * look.em < area.width;
  if (text) drawTag(pen, look, fits ? text : text.split(" · ")[0], area.left + 4, middle, "#ffffff", "left");
  if (hasIncident) drawTag(pen, look, "⚠ Incident", area.left + area.width - 4, middle, "#ffc933", "right");
  pen.restore();
}

/**
 * Gives `paint(segments, seconds)`, which draws each segment's traffic that many seconds further on.
 * `travelled` holds how far each segment's two streams have come, and outlasts a redraw.
 */
export function roadPicture(canvas, look, { lengths, lanes }, travelled) {
  const shares = lengths.map((length) => Math.max(length, Math.max(...lengths) / 2));
  const total = shares.reduce((sum, share) => sum + share);
  const expressHeight = Math.max(look.height / (lanes + 1) + 2, 1.7 * look.em);
  return function paint(segments, seconds) {
    const pen = penFor(canvas, look);
    pen.font = look.font(600);
    let left = 0;
    segments.forEach(({ express, general }, index) => {
      const width = ((look.width + GAP) * shares[index]) / total - GAP;
      travelled[index] ??= { express: 0, general: 0 };
      const own = travelled[index];
      own.express += (express.speed || 0) * LENGTHS_A_SECOND_AT_ONE_MPH * seconds;
      own.general += (general.speed || 0.8 * express.speed || 0) * LENGTHS_A_SECOND_AT_ONE_MPH * seconds;
      const upper = { left, width, top: 0, height: expressHeight };
      const lower = { left, width, top: expressHeight + GAP, height: look.height - expressHeight - GAP };
      drawCarriageway(pen, look, upper, { ...express, paint: EXPRESS, lanes: 1, travelled: own.express });
      drawCarriageway(pen, look, lower, { ...general, paint: GENERAL, lanes, travelled: own.general });
      left += width + GAP;
    });
  };
}
