// Where to write each line's name so that it covers no line and no other name. Everything is in pixels.

const STEP = 6;
const CLEAR_ENOUGH = 30; // from the nearest other line

export const overlaps = (one, other) =>
  one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

function crossings(box, lines) {
  let count = 0;
  for (const line of lines) {
    for (let x = box.left - STEP; x < box.right; x += STEP) {
      const here = line.yAt(x);
      const next = line.yAt(x + STEP);
      if (Math.min(here, next) < box.bottom && Math.max(here, next) > box.top) count += 1;
    }
  }
  return count;
}

function* placesBeside(line, area, height) {
  for (let x = area.left; x < area.right; x += STEP) {
    const y = line.yAt(x);
    if (!Number.isFinite(y)) continue;
    for (const left of [x + STEP, x - STEP - line.width]) {
      for (const top of [y - height - 3, y + 3]) {
        yield { x, y, left, top, right: left + line.width, bottom: top + height };
      }
    }
  }
}

/** A box for each of `lines`, which are `{ yAt, width }`; null for one that finds no room. */
export function placeLabels(lines, area, height, taken = []) {
  const boxes = [...taken];
  return lines.map((line) => {
    const others = lines.filter((other) => other !== line);
    let best = null;
    let leastCost = Number.POSITIVE_INFINITY;
    for (const box of placesBeside(line, area, height)) {
      const costOfDistance = (box.x - area.left) / 12;
      if (costOfDistance - CLEAR_ENOUGH >= leastCost) break; // no place further right can be better
      const isInside = box.left >= area.left && box.right <= area.right && box.top >= area.top && box.bottom <= area.bottom;
      if (!isInside || boxes.some((other) => overlaps(box, other))) continue;
      const gaps = others.map((other) => Math.abs(other.yAt(box.x) - box.y)).filter(Number.isFinite);
      const cost = costOfDistance - Math.min(CLEAR_ENOUGH, ...gaps);
      if (cost >= leastCost) continue;
      const fullCost = cost + 7 * crossings(box, lines);
      if (fullCost < leastCost) {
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
