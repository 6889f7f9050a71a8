// A stretch of one controller's run, as components/views/how/player.py sends it.
// A position in it is a count of dither periods from its start.
import { floats } from "../browser/base64.mjs";
import { clamp } from "../playback/scales.mjs";

export const unpack = ({ bdata }) => floats(bdata);

function unpacked(arrays) {
  return Object.fromEntries(Object.entries(arrays).map(([name, array]) => [name, unpack(array)]));
}

// The value at an index that need not be whole.
export function between(values, index) {
  const place = clamp(index, 0, values.length - 1);
  const before = Math.floor(place);
  if (place === before) return values[before];
  return values[before] + (place - before) * (values[before + 1] - values[before]);
}

export class Recording {
  constructor(sent) {
    Object.assign(this, sent);
    this.signals = unpacked(sent.signals);
    this.periods = unpacked(sent.periods);
    this.curveTolls = unpack(sent.curveTolls);
    this.curves = unpack(sent.curves);
    this.length = (this.signals.toll.length - 1) / this.pointsPerPeriod;
  }

  // At the end of a period it is still that period, so a step shows the average of what it has just drawn.
  periodAt(position) {
    return Math.max(Math.ceil(position) - 1, 0);
  }

  valueAt(signal, position) {
    return between(this.signals[signal], position * this.pointsPerPeriod);
  }

  // A signal from one position to another, as [position, value] pairs.
  trace(signal, from, to) {
    const end = Math.min(to, this.length);
    const points = [[from, this.valueAt(signal, from)]];
    for (let index = Math.floor(from * this.pointsPerPeriod) + 1; index < end * this.pointsPerPeriod; index++) {
      points.push([index / this.pointsPerPeriod, this.signals[signal][index]]);
    }
    points.push([end, this.valueAt(signal, end)]);
    return points;
  }

  // The steady-state cost in that period, at each of `curveTolls`.
  curveIn(period) {
    const size = this.curveTolls.length;
    const start = size * this.periods.curve_of[period];
    return this.curves.subarray(start, start + size);
  }

  minutesAt(position) {
    const period = this.periodAt(position);
    const share = (position - period) / Math.min(this.length - period, 1);
    return between(this.minutes, period + share);
  }

  positionAt(minutes) {
    const next = this.minutes.findIndex((edge) => edge > minutes);
    if (next === 0) return 0;
    if (next < 0) return this.length;
    const period = next - 1;
    const share = (minutes - this.minutes[period]) / (this.minutes[next] - this.minutes[period]);
    return period + share * Math.min(this.length - period, 1);
  }

  holds(minutes) {
    return this.minutes[0] <= minutes && minutes <= this.minutes.at(-1);
  }

  captionAt(position) {
    return this.captions[this.periods.caption_of[this.periodAt(position)]];
  }
}
