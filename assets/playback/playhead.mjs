// The lab's one playhead. It lives outside the store, so moving it makes no request, and it outlasts redraws and tabs.

const LONGEST_FRAME_SECONDS = 0.1; // so that a stall does not make the playhead leap
const SECONDS_A_RUN = 40; // at a speed of 1

const reducedMotion = globalThis.matchMedia?.("(prefers-reduced-motion: reduce)");
const listeners = new Set();
const endListeners = new Set();
let now = 0;
let end = 0;
let minutesASecond = 0;
let rate = 1;
let playing = false;
let isHeld = false;
let quietUntil = 0;
let wasStarted = false;
let frameRequest = 0;
let lastFrameTime = null;

export const minutes = () => now;
export const horizon = () => end;
export const isPlaying = () => playing;
export const speed = () => rate;

export const prefersStillness = () => reducedMotion?.matches ?? false;

/** Calls `listener(minutes)` after every change, and so at every frame of playback. Returns the undoing. */
export function subscribe(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/**
 * Calls `listener()` at each frame in which playback stands at the horizon. Returns the undoing.
 * Playback then stops, unless a listener returns true: it waits there, and goes on once the horizon grows.
 */
export function onEnd(listener) {
  endListeners.add(listener);
  return () => endListeners.delete(listener);
}

function announce() {
  for (const listener of [...listeners]) listener(now);
}

function requestFrame() {
  cancelAnimationFrame(frameRequest);
  if (playing && !document.hidden) frameRequest = requestAnimationFrame(advance);
}

function advance(time) {
  const seconds = Math.min((time - (lastFrameTime ?? time)) / 1000, LONGEST_FRAME_SECONDS);
  lastFrameTime = time;
  if (!isHeld) now = Math.min(now + seconds * rate * minutesASecond, end);
  if (end > 0 && now >= end) {
    const wishes = [...endListeners].map((listener) => listener());
    if (!wishes.includes(true)) playing = false;
  }
  requestFrame();
  if (!playing || performance.now() >= quietUntil) announce();
}

/** Playback goes on for this long without being drawn, which leaves the processor to something more urgent. */
export function giveWay(ms) {
  quietUntil = performance.now() + ms;
}

/** Sets the run's length. A run that grows while it waits at its end keeps its pace. */
export function setHorizon(length) {
  if (!(length > 0) || length === end) return;
  const isExtended = playing && end > 0 && length > end && endListeners.size > 0;
  if (!isExtended) minutesASecond = length / SECONDS_A_RUN;
  end = length;
  now = Math.min(now, end);
  announce();
}

/** Makes the whole run take its usual time again, after it has grown. */
export function resetPace() {
  minutesASecond = end / SECONDS_A_RUN;
}

export function seek(target) {
  if (!Number.isFinite(target)) return;
  now = Math.min(Math.max(target, 0), end);
  announce();
}

/** Plays on from the playhead, or from the start if it is at the end and no `onEnd` listener returns true. */
export function play() {
  wasStarted = true;
  if (end > 0 && now >= end) {
    const wishes = [...endListeners].map((listener) => listener());
    if (!wishes.includes(true)) now = 0;
  }
  playing = true;
  lastFrameTime = null;
  requestFrame();
  announce();
}

export function pause() {
  wasStarted = true;
  playing = false;
  requestFrame();
  announce();
}

/** Keeps time still without pausing, as while a hand is on a slider. */
export function hold(shouldHold) {
  isHeld = shouldHold;
}

/** Starts playback once a visit. A visitor who prefers reduced motion is shown the finished run instead. */
export function startByItself() {
  if (wasStarted) return;
  wasStarted = true;
  if (prefersStillness()) seek(end);
  else play();
}

/** Sets the speed, as a multiple of the pace at which a run takes 40 seconds. */
export function setSpeed(multiple) {
  if (!(multiple > 0)) return;
  rate = multiple;
  announce();
}

globalThis.document?.addEventListener("visibilitychange", () => {
  lastFrameTime = null;
  requestFrame();
});
