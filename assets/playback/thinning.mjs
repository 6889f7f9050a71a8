// Leaves out the points of a line that make no visible difference, since a browser's time to paint it grows with each.

export const STRAY_PIXELS = 0.1;

/**
 * Gives a pen whose path stays within `STRAY_PIXELS` of every point. Call its `lift` at a gap and at the end.
 * This is the swinging-door method: each point narrows the slopes that a line from the last corner may have.
 */
export function thinning(pen) {
  let corner = null;
  let lastX = 0;
  let lastY = 0;
  let leastSlope = 0;
  let mostSlope = 0;

  function startFrom(x, y) {
    corner = { x, y };
    leastSlope = Number.NEGATIVE_INFINITY;
    mostSlope = Number.POSITIVE_INFINITY;
  }

  function carriesOn(x, y) {
    const slope = (y - corner.y) / Math.abs(x - corner.x);
    const isOnward = (x - lastX) * (lastX - corner.x) > 0;
    return isOnward && slope >= leastSlope && slope <= mostSlope;
  }

  const hasMoved = () => lastX !== corner.x || lastY !== corner.y;

  function add(x, y) {
    if (!corner) {
      pen.moveTo(x, y);
      startFrom(x, y);
    } else if (hasMoved() && !carriesOn(x, y)) {
      pen.lineTo(lastX, lastY);
      startFrom(lastX, lastY);
    }
    const run = Math.abs(x - corner.x);
    if (run > 0) {
      leastSlope = Math.max(leastSlope, (y - corner.y - STRAY_PIXELS) / run);
      mostSlope = Math.min(mostSlope, (y - corner.y + STRAY_PIXELS) / run);
    }
    lastX = x;
    lastY = y;
  }

  function lift() {
    if (corner && hasMoved()) pen.lineTo(lastX, lastY);
    corner = null;
  }

  return { add, lift };
}
