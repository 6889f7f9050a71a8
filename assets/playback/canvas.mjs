// What the view's canvases share: their size, the page's colours, and a few strokes.
import { useValue } from "../store/hooks.mjs";
import { get } from "../store/store.mjs";
import * as playhead from "./playhead.mjs";
import { thinning } from "./thinning.mjs";

const { useLayoutEffect, useState, useSyncExternalStore } = React;
const looks = new WeakMap();

/** While the visitor sets the toll by hand, nothing may give away the best toll or the future. */
export const isConcealed = () => Boolean(get("options.by_hand")) && playhead.minutes() < playhead.horizon();

export function useConcealed() {
  useValue("options.by_hand");
  return useSyncExternalStore(playhead.subscribe, isConcealed);
}

/** A text that changes whenever a canvas must be drawn afresh: with its size, the theme or Present. */
export function useSurface(ref) {
  const [size, setSize] = useState("");
  useLayoutEffect(() => {
    const node = ref.current;
    const watcher = new ResizeObserver(() => setSize(`${node.clientWidth} ${node.clientHeight}`));
    watcher.observe(node);
    return () => watcher.disconnect();
  }, [ref]);
  return `${size} ${useValue("options.theme")} ${useValue("options.presenter")}`;
}

/** Calls `paint(minutes)` now and whenever the playhead moves. Returns the undoing. */
export function follow(paint) {
  paint(playhead.minutes());
  return playhead.subscribe(paint);
}

/** Like `follow`, but it first paints in the next frame, so that playback does not paint that frame twice. */
export function followFromNextFrame(paint) {
  const firstFrame = requestAnimationFrame(() => paint(playhead.minutes()));
  const unsubscribe = playhead.subscribe((minutes) => {
    cancelAnimationFrame(firstFrame);
    paint(minutes);
  });
  return () => {
    cancelAnimationFrame(firstFrame);
    unsubscribe();
  };
}

/** The canvas's size in CSS pixels, with the colours and the type in force there. */
export function lookOf(canvas) {
  const style = getComputedStyle(canvas);
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();
  const em = Number.parseFloat(style.fontSize);
  const { fontFamily } = style; // each reading of `style` makes the browser bring all styles up to date
  return {
    width: Math.max(canvas.clientWidth, 1),
    height: Math.max(canvas.clientHeight, 1),
    em,
    font: (weight = 400, size = 1) => `${weight} ${size * em}px ${fontFamily}`,
    ink: colour("ink"),
    soft: colour("soft"),
    edge: colour("edge"),
    paper: colour("paper"),
    caution: colour("caution"),
  };
}

/** The look of a canvas on this `surface`. Reading it afresh would make the browser lay out the page for each chart. */
export function lookOn(canvas, surface) {
  if (looks.get(canvas)?.surface !== surface) looks.set(canvas, { ...lookOf(canvas), surface });
  return looks.get(canvas);
}

function sizedPen(canvas, look) {
  const width = Math.round(look.width * devicePixelRatio);
  const height = Math.round(look.height * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.setTransform(width / look.width, 0, 0, height / look.height, 0, 0);
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return pen;
}

/** Clears the canvas, and gives a pen that works in CSS pixels and writes in the page's type. */
export function penFor(canvas, look) {
  const pen = sizedPen(canvas, look);
  pen.clearRect(0, 0, look.width, look.height);
  pen.font = look.font();
  return pen;
}

/** Like `penFor`, for an upright strip and with no font set. The rest of the canvas stays as it is until `pen.restore()`. */
export function penWithin(canvas, look, left, right) {
  const isResized = canvas.width !== Math.round(look.width * devicePixelRatio); // as on a move to another screen
  const pen = sizedPen(canvas, look);
  const density = canvas.width / look.width;
  pen.save();
  // An edge inside a pixel would leave a seam.
  if (!isResized) clipTo(pen, Math.floor(left * density) / density, 0, Math.ceil(right * density) / density, look.height);
  pen.clearRect(0, 0, look.width, look.height);
  return pen;
}

export function clipTo(pen, left, top, right, bottom) {
  pen.beginPath();
  pen.rect(left, top, right - left, bottom - top);
  pen.clip();
}

const FARTHEST = 1e5; // px; a runaway line is slow to stroke beyond this

/** Begins a path through the points, with a gap at each that is unknown. */
export function trace(pen, xs, ys, toX, toY) {
  pen.beginPath();
  const path = thinning(pen);
  for (let index = 0; index < ys.length; index += 1) {
    const x = toX(xs[index]);
    const y = Math.min(Math.max(toY(ys[index]), -FARTHEST), FARTHEST);
    if (Number.isFinite(x + y)) path.add(x, y);
    else path.lift();
  }
  path.lift();
}

export function stroke(pen, colour, width = 1, dashes = []) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

export function segment(pen, [fromX, fromY], [toX, toY], colour, width, dashes) {
  pen.beginPath();
  pen.moveTo(fromX, fromY);
  pen.lineTo(toX, toY);
  stroke(pen, colour, width, dashes);
}

export function dot(pen, x, y, radius, colour, rim) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  stroke(pen, rim, 3);
  pen.fillStyle = colour;
  pen.fill();
}

/** Writes text, with a halo if it may lie over a line. */
export function write(pen, text, x, y, colour, align = "left", halo = null) {
  pen.textAlign = align;
  if (halo) {
    pen.strokeStyle = halo;
    pen.lineWidth = 3;
    pen.strokeText(text, x, y);
  }
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

/** Level grid lines across `box`, each with its value at the left. */
export function drawGrid(pen, look, box, ticks, toY, format) {
  let lastY = Number.POSITIVE_INFINITY;
  for (const tick of ticks) {
    const y = Math.round(toY(tick)) + 0.5;
    if (lastY - y < look.em) continue;
    lastY = y;
    pen.globalAlpha = 0.55;
    segment(pen, [box.left, y], [box.right, y], look.edge);
    pen.globalAlpha = 1;
    write(pen, format(tick), box.left - 0.6 * look.em, y, look.soft, "right");
  }
}
