// What the moving pictures share: a canvas that follows the clock, and a pen to draw on it.
import { clamp, figure, linearTicks, roundStep, scale } from "../playback/scales.mjs";
import { useValue } from "../store/hooks.mjs";
import * as clock from "./clock.mjs";

export const PAGE_PERIODS = 5; // shown at once, on axes that then hold still

const COLOURS = ["own", "ink", "soft", "edge", "paper", "dither", "dither-ink"];

export function pageAt(recording, position) {
  const start = PAGE_PERIODS * Math.floor(recording.periodAt(position) / PAGE_PERIODS);
  return [start, start + PAGE_PERIODS];
}

// To so many decimals, since a dither may be far less than a cent.
export function money(value, currency, decimals = 2) {
  if (!Number.isFinite(value)) return "–";
  const places = decimals === 1 ? 2 : decimals; // whole cents
  const size = Math.abs(value) < 1e5 ? Math.abs(value).toFixed(places) : figure(Math.abs(value));
  return `${value < 0 && Number(size) !== 0 ? "−" : ""}${currency}${size}`;
}

// The least and the greatest of the finite values, moved apart by a share of the distance between them.
export function extent(values, margin = 0.08) {
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  if (low > high) return [0, 1];
  const isFlat = high - low <= 1e-6 * Math.abs(high);
  const room = isFlat ? 0.05 * Math.abs(high) || 1 : margin * (high - low);
  return [low - room, high + room];
}

// At most about `count` round values in the range, and the decimals that tell them apart.
export function ticks(range, count) {
  const step = roundStep((range[1] - range[0]) / count);
  return { values: linearTicks(range, count), decimals: clamp(-Math.floor(Math.log10(step)), 0, 8) };
}

class Pen {
  constructor(canvas) {
    const style = getComputedStyle(canvas);
    const ratio = devicePixelRatio;
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    this.em = Number.parseFloat(style.fontSize);
    this.family = style.fontFamily;
    this.colours = Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    canvas.width = Math.round(this.width * ratio);
    canvas.height = Math.round(this.height * ratio);
    this.context = canvas.getContext("2d");
    this.context.scale(ratio, ratio);
    this.context.lineJoin = "round";
    this.context.textBaseline = "middle";
  }

  choose(colour, opacity = 1) {
    this.context.strokeStyle = this.colours[colour] ?? colour;
    this.context.fillStyle = this.colours[colour] ?? colour;
    this.context.globalAlpha = opacity;
  }

  // A point that is not finite leaves a gap.
  path(points) {
    this.context.beginPath();
    let isDown = false;
    for (const [x, y] of points) {
      const isKnown = Number.isFinite(x + y);
      if (isKnown && isDown) this.context.lineTo(x, y);
      else if (isKnown) this.context.moveTo(x, y);
      isDown = isKnown;
    }
  }

  line(points, colour, { width = 2, dash = [], opacity = 1 } = {}) {
    this.choose(colour, opacity);
    this.context.lineWidth = (width * this.em) / 12;
    this.context.setLineDash(dash);
    this.path(points);
    this.context.stroke();
  }

  area(points, colour, opacity) {
    this.choose(colour, opacity);
    this.path(points.filter(([x, y]) => Number.isFinite(x + y)));
    this.context.fill();
  }

  box({ left, right, top, bottom }, colour, opacity) {
    this.choose(colour, opacity);
    this.context.fillRect(left, top, right - left, bottom - top);
  }

  dot(x, y, radius, colour) {
    for (const [size, shade] of [[radius + 1.5, "paper"], [radius, colour]]) {
      this.choose(shade);
      this.context.beginPath();
      this.context.arc(x, y, (size * this.em) / 12, 0, 2 * Math.PI);
      this.context.fill();
    }
  }

  // It is kept inside the canvas, and a halo keeps it legible over lines.
  text(words, x, y, colour = "soft", { align = "left", bold = false, size = 1, halo = false } = {}) {
    const { context } = this;
    context.font = `${bold ? 600 : 400} ${size * this.em}px ${this.family}`;
    const { width } = context.measureText(words);
    const wanted = x - width * { left: 0, center: 0.5, right: 1 }[align];
    const left = Math.max(Math.min(wanted, this.width - width), 0);
    if (halo) {
      this.choose("paper");
      context.lineWidth = 4;
      context.setLineDash([]);
      context.strokeText(words, left, y);
    }
    this.choose(colour);
    context.fillText(words, left, y);
  }

  within({ left, right, top, bottom }, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(left, top, right - left, bottom - top);
    this.context.clip();
    draw();
    this.context.restore();
  }

  // Level grid lines with their labels. Returns the scale.
  levels(frame, range, count, write) {
    const y = scale(range, [frame.bottom, frame.top]);
    const { values, decimals } = ticks(range, count);
    for (const value of values) {
      this.line([[frame.left, y(value)], [frame.right, y(value)]], "edge", { width: 1, opacity: 0.5 });
      if (write) this.text(write(value, decimals), frame.left - 0.5 * this.em, y(value), "soft", { align: "right" });
    }
    return y;
  }
}

// Gives a canvas's ref. `draw(pen, recording, position)` is called at every tick, and whenever the look changes.
export function useCanvas(draw) {
  const canvas = React.useRef();
  useValue("options.theme");
  useValue("options.presenter");
  React.useLayoutEffect(() => {
    let pen = null;
    const paint = () => {
      if (!pen?.width || !clock.recording()) return;
      pen.context.clearRect(0, 0, pen.width, pen.height);
      draw(pen, clock.recording(), clock.position());
    };
    // An observer reports at once, which also gives the first drawing.
    const watcher = new ResizeObserver(([{ target }]) => {
      pen = new Pen(target);
      paint();
    });
    watcher.observe(canvas.current);
    const unsubscribe = clock.subscribe(paint);
    return () => {
      watcher.disconnect();
      unsubscribe();
    };
  });
  return canvas;
}

export const useClock = (read) => React.useSyncExternalStore(clock.subscribe, read);
