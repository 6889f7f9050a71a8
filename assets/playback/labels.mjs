// Where to write each line's name so that it covers no line and no other name. Everything is in pixels.

const STEP = 6;
const CLEAR_ENOUGH = 30; // from the nearest other line
// A place costs more the further right it is, and the more lines it covers. Each pixel of clearance takes off 1.
const COST_A_STEP = 0.5;
const COST_A_CROSSING = 7;

export const overlaps = (one, other) =>
  one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

// A line's height at every step across the area, which is all that the search looks at.
function sampled(line, area) {
  const heights = new Float64Array(Math.ceil((area.right - area.left) / STEP) + 1);
  for (let step = 0; step < heights.length; step += 1) heights[step] = line.yAt(area.left + step * STEP);
  return heights;
}

function crossings(box, paths, area) {
  const first = Math.max(Math.floor((box.left - area.left) / STEP) - 1, 0);
  const last = Math.ceil((box.right - area.left) / STEP);
  let count = 0;
  for (const heights of paths) {
    for (let step = first; step < last; step += 1) {
      const here = heights[step];
      const next = heights[step + 1];
      if (Math.min(here, next) < box.bottom && Math.max(here, next) > box.top) count += 1;
    }
  }
  return count;
}

function clearance(heights, paths, step) {
  let least = CLEAR_ENOUGH;
  for (const other of paths) {
    const gap = Math.abs(other[step] - heights[step]);
    if (other !== heights && gap < least) least = gap;
  }
  return least;
}

function boxesBeside(x, y, width, height) {
  const box = (left, top) => ({ left, top, right: left + width, bottom: top + height });
  const leftward = x - STEP - width;
  const above = y - height - 3;
  return [box(x + STEP, above), box(x + STEP, y + 3), box(leftward, above), box(leftward, y + 3)];
}

const isWithin = (box, area) => box.left >= area.left && box.right <= area.right && box.top >= area.top && box.bottom <= area.bottom;

/** A box for each of `lines`, which are `{ yAt, width }`; null for one that finds no room. */
export function placeLabels(lines, area, height, taken = []) {
  const boxes = [...taken];
  const paths = lines.map((line) => sampled(line, area));
  const isFree = (box) => isWithin(box, area) && !boxes.some((other) => overlaps(box, other));
  return paths.map((heights, index) => {
    let best = null;
    let leastCost = Number.POSITIVE_INFINITY;
    for (let step = 0; step < heights.length - 1; step += 1) {
      const cost = COST_A_STEP * step - clearance(heights, paths, step);
      if (cost >= leastCost || !Number.isFinite(heights[step])) continue;
      for (const box of boxesBeside(area.left + step * STEP, heights[step], lines[index].width, height)) {
        if (!isFree(box)) continue;
        const fullCost = cost + COST_A_CROSSING * crossings(box, paths, area);
        if (fullCost >= leastCost) continue;
        leastCost = fullCost;
        best = box;
      }
    }
    if (best) boxes.push(best);
    return best;
  });
}

/** The heights `ys`, moved as little as will keep them `gap` apart and between `top` and `bottom`. */
export function spread(ys, gap, top, bottom) {
  const order = [...ys.keys()].sort((one, other) => ys[one] - ys[other]);
  const moved = [...ys];
  let limit = top;
  for (const index of order) {
    moved[index] = Math.max(moved[index], limit);
    limit = moved[index] + gap;
  }
  limit = bottom;
  for (const index of order.reverse()) {
    moved[index] = Math.min(moved[index], limit);
    limit = moved[index] - gap;
  }
  return moved;
}
