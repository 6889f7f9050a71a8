import assert from "node:assert/strict";
import { test } from "node:test";
import * as clock from "../../assets/how/clock.mjs";
import { Recording } from "../../assets/how/recording.mjs";

let nextFrame = null;
let time = 0;
globalThis.document = { hidden: false };
globalThis.requestAnimationFrame = (callback) => { nextFrame = callback; };
globalThis.cancelAnimationFrame = () => { nextFrame = null; };

function runFrames(count) {
  for (let frame = 0; frame < count; frame++) {
    time += 20;
    nextFrame?.(time);
  }
}

const packed = (values) => ({ bdata: btoa(String.fromCharCode(...new Uint8Array(new Float32Array(values).buffer))) });

// Two periods of 6 minutes, and half of one that an event has shortened to 2.
const recording = new Recording({
  pointsPerPeriod: 2,
  minutes: [0, 6, 12, 13],
  signals: { toll: packed([0, 1, 2, 3, 4, 5]) },
  periods: {},
  curveTolls: packed([]),
  curves: packed([]),
});

test("times and positions convert both ways, also in a last, unfinished period", () => {
  for (const [position, minutes] of [[0, 0], [1.5, 9], [2, 12], [2.25, 12.5], [2.5, 13]]) {
    assert.equal(recording.minutesAt(position), minutes);
    assert.equal(recording.positionAt(minutes), position);
  }
});

test("a step ends exactly on the period, and a double click makes two", () => {
  clock.load(recording);
  clock.seek(0.3);
  clock.step();
  runFrames(400);
  assert.equal(clock.position(), 1);
  clock.seek(0);
  clock.step();
  clock.step();
  runFrames(400);
  assert.equal(clock.position(), 2);
});

test("slow motion is slower in proportion, and playback stops at the end", () => {
  const travelled = [1, 0.1].map((speed) => {
    clock.pause();
    clock.seek(0);
    clock.setSpeed(speed);
    clock.play();
    runFrames(50);
    return clock.position();
  });
  assert.ok(Math.abs(travelled[0] / travelled[1] - 10) < 1e-9);
  clock.setSpeed(16);
  runFrames(100);
  assert.deepEqual([clock.position(), clock.isPlaying(), nextFrame], [2.5, false, null]);
});
