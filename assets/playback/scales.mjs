// Axes, ticks and the writing of numbers and moments. Nothing here touches the page.

const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440]; // minutes
const MINUTES_A_DAY = 1440;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The index of the last of the rising `xs` that is at most `x`, or 0. */
export function indexAt(xs, x) {
  let low = 0;
  let high = xs.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (xs[middle] <= x) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Interpolates, and holds the first and last values beyond the ends. */
export function valueAt(xs, ys, x) {
  const index = indexAt(xs, x);
  if (x <= xs[index] || index === xs.length - 1) return ys[index];
  const share = (x - xs[index]) / (xs[index + 1] - xs[index]);
  return ys[index] + share * (ys[index + 1] - ys[index]);
}

/** A function from values in `[low, high]` to pixels in `[from, to]`. */
export function scale([low, high], [from, to], isLog = false) {
  const measure = isLog ? Math.log10 : Number;
  const origin = measure(low);
  const pixelsAUnit = (to - from) / (measure(high) - origin);
  return (value) => from + (measure(value) - origin) * pixelsAUnit;
}

export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((multiple) => multiple * power >= least * 0.999);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-6);
  const count = Math.floor(high / step + 1e-6) - first + 1;
  return Array.from({ length: count }, (_, index) => (first + index) * step);
}

export const linearTicks = ([low, high], most) => multiples(roundStep((high - low) / most), low, high);

export function logTicks([low, high], most) {
  const decades = Math.log10(high / low);
  if (decades < 1.5) return linearTicks([low, high], Math.min(most, 3));
  const powers = multiples(Math.ceil(decades / most), Math.log10(low), Math.log10(high));
  return powers.map((power) => 10 ** power);
}

/** A range a little wider than `[low, high]`, and never empty. */
export function padded([low, high], share) {
  if (!(high >= low)) return [0, 1];
  const margin = Math.max((high - low) * share, Math.abs(high) * 1e-4) || 1;
  return [low - margin, high + margin];
}

const formats = new Map();

export function figure(value, digits = 3) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1e7 || (size > 0 && size < 1e-4)) return value.toExponential(0).replace("-", "−");
  if (!formats.has(digits)) formats.set(digits, new Intl.NumberFormat("en-US", { maximumSignificantDigits: digits }));
  return formats.get(digits).format(value).replace("-", "−");
}

/** A toll, with its cents unless it is a whole amount on an axis. */
export function money(value, currency, isTick = false) {
  const size = Math.abs(value);
  const isInCents = Math.abs(size * 100 - Math.round(size * 100)) < 1e-6;
  const isPlain = size >= 1000 || (isTick && (Number.isInteger(size) || !isInCents));
  return `${value < 0 ? "−" : ""}${currency}${isPlain ? figure(size, 6) : size.toFixed(2)}`;
}

function timeOfDay(minutes, clock) {
  const sinceMidnight = Math.round(60 * clock.startHour + minutes);
  const time = new Date(sinceMidnight * 60_000).toISOString().slice(11, 16);
  if (clock.minutes <= MINUTES_A_DAY) return time;
  return `day ${Math.floor(sinceMidnight / MINUTES_A_DAY) + 1}, ${time}`;
}

/** A moment of the run: the time of day if the run has one, or else the time since its start. */
export function moment(minutes, clock) {
  if (clock.startHour !== null) return timeOfDay(minutes, clock);
  if (clock.minutes < 30) return `${minutes.toFixed(clock.minutes < 3 ? 2 : 1)} min`;
  const whole = Math.floor(minutes + 1e-6);
  if (whole < 60) return `${whole} min`;
  return `${Math.floor(whole / 60)} h ${whole % 60} min`;
}

/** The time axis's ticks, as `{ minutes, text }`. */
export function timeTicks([first, last], clock, most) {
  const least = (last - first) / most;
  const clockStep = CLOCK_STEPS.find((step) => step >= least) ?? MINUTES_A_DAY * Math.ceil(least / MINUTES_A_DAY);
  if (clock.startHour !== null && last - first >= 2) {
    const offset = 60 * clock.startHour;
    const times = multiples(clockStep, first + offset, last + offset);
    return times.map((time) => ({ minutes: time - offset, text: timeOfDay(time - offset, clock) }));
  }
  const minutesAUnit = 60 / clock.perHour;
  const isByClock = least > minutesAUnit && least <= MINUTES_A_DAY;
  const step = isByClock ? clockStep : minutesAUnit * roundStep(least / minutesAUnit);
  const ticks = multiples(step, first, last).map((minutes) => ({ minutes, text: figure(minutes / minutesAUnit, 7) }));
  if (ticks.length) ticks.at(-1).text += ` ${clock.unit}`;
  return ticks;
}
