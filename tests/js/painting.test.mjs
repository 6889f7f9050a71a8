import assert from "node:assert/strict";
import { test } from "node:test";
import { overlaps, placeLabels } from "../../assets/playback/labels.mjs";
import { STRAY_PIXELS, thinning } from "../../assets/playback/thinning.mjs";

// The strokes that are left of these points, where null is a gap.
function thinned(points) {
  const strokes = [];
  const path = thinning({ moveTo: (x, y) => strokes.push([[x, y]]), lineTo: (x, y) => strokes.at(-1).push([x, y]) });
  for (const point of points) {
    if (point) path.add(...point);
    else path.lift();
  }
  path.lift();
  return strokes;
}

function heightAt(stroke, x) {
  const next = Math.max(stroke.findIndex(([each]) => each >= x), 1);
  const [[fromX, fromY], [toX, toY]] = [stroke[next - 1], stroke[next]];
  return fromY + ((x - fromX) / (toX - fromX)) * (toY - fromY);
}

const along = (height) => Array.from({ length: 480 }, (_, index) => [1.4 * index, height(index)]);
const LINES = {
  decay: along((index) => 140 * Math.exp(-index / 60)),
  ripple: along((index) => 70 + 3 * Math.sin(index * 0.8)),
  spike: along((index) => (index === 200 ? 5 : 70)),
};

for (const [name, points] of Object.entries(LINES)) {
  test(`a thinned ${name} passes within a tenth of a pixel of every point`, () => {
    const [stroke] = thinned(points);
    for (const [x, y] of points) assert.ok(Math.abs(heightAt(stroke, x) - y) <= STRAY_PIXELS + 1e-9);
  });
}

test("a smooth line keeps under a tenth of its points", () => {
  assert.ok(thinned(LINES.decay)[0].length < 48);
});

test("a band keeps its corners, where it turns back or runs upright", () => {
  const outline = [[0, 0], [5, 0], [9, 0], [9, 4], [5, 4], [0, 4]];
  assert.deepEqual(thinned(outline), [[[0, 0], [9, 0], [9, 4], [0, 4]]]);
  assert.deepEqual(thinned([[0, 0], [9, 0], [3, 0]]), [[[0, 0], [9, 0], [3, 0]]]);
});

test("a gap stays a gap", () => {
  assert.deepEqual(thinned([[0, 0], [1, 0], null, null, [3, 0], [4, 0]]), [[[0, 0], [1, 0]], [[3, 0], [4, 0]]]);
});

test("the names of lines that merge cover neither a line nor each other", () => {
  const area = { left: 50, right: 700, top: 0, bottom: 150 };
  const lines = [40, 90, 200].map((pace) => ({ width: 70, yAt: (x) => 120 - 100 * Math.exp((50 - x) / pace) }));
  const boxes = placeLabels(lines, area, 15);
  for (const box of boxes) {
    assert.equal(boxes.filter((other) => overlaps(box, other)).length, 1);
    for (let x = box.left; x < box.right; x += 1) {
      assert.ok(lines.every(({ yAt }) => yAt(x) <= box.top || yAt(x) >= box.bottom));
    }
  }
});
