// What a live run makes of the visitor's edits, as pure functions of the store's state and the playhead's minute.
import { isAnswered } from "../protocol/state.mjs";
import { canChange, eventsOf, inForce, nextTick, stored, withChanges } from "./events.mjs";

export const VISITOR_TOLL = "controllers.you.toll";
const VIEWS_WITH_A_PLAYHEAD = ["race", "viability"];
const IN_THE_SCENARIO = /^scenario\./;
const SURGE_FACTOR = 4 / 3;
const MOST_MOVES = 400; // of the toll in a run, which leaves room for other events

export function isLive({ workspace, scenario, options }) {
  const isOn = options.live || options.by_hand;
  return Boolean(isOn && scenario) && workspace === "lab" && VIEWS_WITH_A_PLAYHEAD.includes(options.view);
}

export const ownPath = (path) => path.replace(IN_THE_SCENARIO, "");

/** Whether a new number at this path of the store acts from the playhead. */
export function actsFromNow(state, path) {
  return isLive(state) && IN_THE_SCENARIO.test(path) && canChange(state.scenario, ownPath(path));
}

export function isEvent(state, changes) {
  const entries = Object.entries(changes);
  return entries.length > 0 && entries.every(([path, value]) => typeof value === "number" && actsFromNow(state, path));
}

// An event that the server refused never ran, and would hold up every later one.
function runnable(state) {
  const refused = isAnswered(state) ? (state.problem?.fields ?? []) : [];
  const events = eventsOf(state.scenario).filter((_, index) => !refused.includes(`events.${index}`));
  return { ...state.scenario, events };
}

/** The store's changes that make these into an event at this minute. */
export function asEvent(state, changes, minutes, name) {
  const own = Object.entries(changes).map(([path, value]) => [ownPath(path), value]);
  return { "scenario.events": stored(withChanges(runnable(state), minutes, Object.fromEntries(own), name)) };
}

/** A move of the visitor's toll replaces their later ones, which a reload in mid-race leaves behind. */
export function steered(state, toll, minutes) {
  const isLaterMove = (event) => event.minutes > minutes && String(Object.keys(event.changes)) === VISITOR_TOLL;
  const scenario = runnable(state);
  const events = scenario.events.filter((event) => !isLaterMove(event));
  return { "scenario.events": stored(withChanges({ ...scenario, events }, minutes, { [VISITOR_TOLL]: toll })) };
}

export function surge(state, minutes) {
  const demand = inForce(runnable(state), "highway.demand", minutes);
  const raised = Number((SURGE_FACTOR * demand).toPrecision(2));
  return { ...asEvent(state, { "highway.demand": raised }, minutes, "Demand surge"), "options.live": true };
}

/** `usualDays` is the section that a scenario with none gets. */
export function crash({ scenario }, minutes, incident, usualDays) {
  const days = scenario.days ?? usualDays;
  const incidents = [...(days.incidents ?? []), { ...incident, start_minutes: minutes }];
  incidents.sort((one, other) => one.start_minutes - other.start_minutes);
  return { "scenario.days": { ...days, incidents }, "options.live": true };
}

/** Moves of the toll wait for the next tick and share it, so that no amount of steering passes the limit on events. */
export function moveTime(minutes, horizon) {
  const least = horizon / MOST_MOVES;
  const digit = 10 ** Math.floor(Math.log10(least));
  return Math.min(nextTick(minutes, digit * Math.ceil(least / digit)), horizon);
}
