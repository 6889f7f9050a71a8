// Routes a wire between two boxes. Lanes run `along` one axis, and are stacked `across` it.

const middle = ([low, high]) => (low + high) / 2;
const size = ([low, high]) => high - low;
const facing = (span, place) => (place > middle(span) ? span[1] : span[0]);
const holds = ([low, high], place) => low < place && place < high;
const CLEARANCE = 6; // px between a lane and a wire that runs beside it

// Each box has a `lane`, the spans `along` and `across`, and perhaps `isRound`. Gives [along, across] points.
export function route(from, to) {
  const [fromAlong, fromAcross] = [middle(from.along), middle(from.across)];
  const [toAlong, toAcross] = [middle(to.along), middle(to.across)];
  if (from.lane === to.lane) {
    return [[facing(from.along, toAlong), fromAcross], [facing(to.along, fromAlong), toAcross]];
  }
  const leaves = facing(from.across, toAcross);
  const arrives = facing(to.across, fromAcross);
  const isAside = from.lane === "middle" || from.lane === "side";
  if (isAside && to.isRound) { // at a slant, since the main wire comes straight
    const back = Math.sign(fromAlong - toAlong);
    const rim = (Math.SQRT1_2 * size(to.along)) / 2;
    const bend = toAlong + back * Math.max(Math.min(Math.abs(fromAcross - toAcross), 2.5 * rim), rim);
    const end = [toAlong + back * rim, toAcross + Math.sign(fromAcross - toAcross) * rim];
    return [[facing(from.along, toAlong), fromAcross], [bend, fromAcross], end];
  }
  const straight = size(from.along) < size(to.along) ? fromAlong : toAlong;
  if (holds(from.along, straight) && holds(to.along, straight)) return [[straight, leaves], [straight, arrives]];
  if (isAside && !holds(from.along, toAlong)) {
    return [[facing(from.along, toAlong), fromAcross], [toAlong, fromAcross], [toAlong, arrives]];
  }
  const beside = leaves + Math.sign(toAcross - fromAcross) * CLEARANCE;
  const entry = toAlong + (Math.sign(fromAlong - toAlong) * size(to.along)) / 4;
  return [[fromAlong, leaves], [fromAlong, beside], [entry, beside], [entry, arrives]];
}

// The corners of an arrowhead at the end of a route.
export function arrowhead(points, length = 8) {
  const [[x0, y0], [x, y]] = points.slice(-2);
  const angle = Math.atan2(y - y0, x - x0);
  const barb = (turn) => [x - length * Math.cos(angle + turn), y - length * Math.sin(angle + turn)];
  return [[x, y], barb(0.45), barb(-0.45)];
}
