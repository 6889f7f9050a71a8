// A draft's events, as pure functions. isc_core/scenario/events.py has the rules, and checks what is made here.
import { differences } from "../protocol/history.mjs";
import { valueAt } from "../protocol/paths.mjs";
import { identities } from "../protocol/policies.mjs";

const CHANGEABLE = ["highway", "objective", "dither", "controllers"];
const TICKS_A_RUN = 1000; // at least

export const eventsOf = (scenario) => scenario.events ?? [];

/** The keys of a path such as `gisc.k` or `controllers.gisc.k`, with its policy named by its place in the list. */
export function keysOf(scenario, path) {
  const [first, ...rest] = path.replaceAll("[", ".").replaceAll("]", "").split(".");
  const names = identities(scenario.controllers);
  if (first === "controllers") {
    if (!names.includes(rest[0])) return [first, ...rest];
    return [first, String(names.indexOf(rest[0])), ...rest.slice(1)];
  }
  let place = names.indexOf(first);
  if (place < 0) place = scenario.controllers.findIndex((policy) => policy.kind === first);
  return place < 0 ? [first, ...rest] : ["controllers", String(place), ...rest];
}

const placeOf = (scenario, path) => keysOf(scenario, path).join(".");

/** Whether an event may change what is at this path: a number that is in use, and not a starting value. */
export function canChange(scenario, path) {
  const keys = keysOf(scenario, path);
  return CHANGEABLE.includes(keys[0]) && keys.at(-1) !== "u0" && typeof valueAt(scenario, keys) === "number";
}

/** What the events up to this minute have changed, by each number's keys joined with dots. */
export function changedBy(scenario, minutes) {
  const changed = new Map();
  for (const event of eventsOf(scenario)) {
    if (event.minutes > minutes) break;
    for (const [path, value] of Object.entries(event.changes)) changed.set(placeOf(scenario, path), value);
  }
  return changed;
}

export function inForce(scenario, path, minutes) {
  return changedBy(scenario, minutes).get(placeOf(scenario, path)) ?? valueAt(scenario, keysOf(scenario, path));
}

/** The first multiple of `step` that is not before this minute, so that an event never reaches into the past. */
export function nextTick(minutes, step) {
  const ticks = Math.max(Math.ceil(minutes / step - 1e-9), 0);
  return Number((ticks * step).toPrecision(12));
}

/** A round time for an event at the playhead. */
export function eventTime(minutes, horizon) {
  const step = 10 ** Math.floor(Math.log10(horizon / TICKS_A_RUN));
  return Math.min(nextTick(minutes, step), horizon);
}

/**
 * The scenario's events with these changes at this minute, in order of time.
 * They join the latest event if it has the same time and name, and a change to the value already in force is left out.
 */
export function withChanges(scenario, minutes, changes, name) {
  const earlier = eventsOf(scenario).filter((event) => event.minutes <= minutes);
  const later = eventsOf(scenario).filter((event) => event.minutes > minutes);
  const isJoined = earlier.at(-1)?.minutes === minutes && earlier.at(-1).name === name;
  const joined = isJoined ? earlier.pop().changes : {};
  const places = Object.keys(changes).map((path) => placeOf(scenario, path));
  const kept = Object.entries(joined).filter(([path]) => !places.includes(placeOf(scenario, path)));
  const before = { ...scenario, events: earlier };
  const added = Object.entries(changes).filter(([path, value]) => value !== inForce(before, path, minutes));
  if (!kept.length && !added.length) return [...earlier, ...later];
  const event = { minutes, changes: Object.fromEntries([...kept, ...added]) };
  if (name) event.name = name;
  return [...earlier, event, ...later];
}

/** The list without the first entry that equals each of these. One that has gone already changes nothing. */
export function without(list, unwanted) {
  const remaining = [...list];
  for (const entry of unwanted) {
    const place = remaining.findIndex((each) => differences(each, entry).length === 0);
    if (place >= 0) remaining.splice(place, 1);
  }
  return remaining;
}

/** A scenario with no events has no such key, so that it equals its preset again. */
export const stored = (events) => (events.length ? events : undefined);
