// The one clock of How it works. It counts dither periods, and lives outside the store, so playing makes no request.
import { prefersStillness } from "../playback/playhead.mjs";
import { clamp } from "../playback/scales.mjs";

const SECONDS_A_PERIOD = 2.5; // at a speed of 1
const LONGEST_FRAME_SECONDS = 0.1;

const listeners = new Set();
let loaded = null;
let now = 0;
let rate = 1;
let stopAt = null; // null while it is paused
let frameRequest = 0;
let lastFrameTime = null;

export const recording = () => loaded;
export const position = () => now;
export const speed = () => rate;
export const isPlaying = () => stopAt === Number.POSITIVE_INFINITY;
export const isAtEnd = () => loaded !== null && now >= loaded.length;

export function subscribe(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function changed() {
  cancelAnimationFrame(frameRequest);
  if (stopAt !== null && loaded && !document.hidden) frameRequest = requestAnimationFrame(advance);
  else lastFrameTime = null;
  for (const listener of [...listeners]) listener();
}

function advance(time) {
  const seconds = Math.min((time - (lastFrameTime ?? time)) / 1000, LONGEST_FRAME_SECONDS);
  lastFrameTime = time;
  const end = Math.min(stopAt, loaded.length);
  now = Math.min(now + (seconds * rate) / SECONDS_A_PERIOD, end);
  if (now >= end) stopAt = null;
  changed();
}

// With null, the view has closed, and the clock waits where it is.
export function load(next) {
  loaded = next;
  if (loaded) now = Math.min(now, loaded.length);
  changed();
}

export function seek(target) {
  now = clamp(target, 0, loaded?.length ?? 0);
  if (!isPlaying()) stopAt = null;
  changed();
}

export function play() {
  stopAt = Number.POSITIVE_INFINITY;
  changed();
}

export function pause() {
  stopAt = null;
  changed();
}

// Plays to the end of the period. Asked again on the way, it goes a period further.
export function step() {
  const isStepping = stopAt !== null && !isPlaying();
  const target = Math.floor(isStepping ? stopAt : now) + 1;
  if (isStepping) now = Math.min(stopAt, loaded.length);
  stopAt = target;
  if (prefersStillness()) seek(target);
  else changed();
}

export function setSpeed(multiple) {
  rate = multiple;
  changed();
}

globalThis.document?.addEventListener("visibilitychange", changed);
