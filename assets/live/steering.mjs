// Ties a live run to the page: the sliders, the typed values and the end of playback.
import * as playhead from "../playback/playhead.mjs";
import { showThrough } from "../store/hooks.mjs";
import { amend, get, intercept, placeOf, redirect, refuse, subscribe } from "../store/store.mjs";
import { actsFromNow, asEvent, isEvent, isLive, moveTime, ownPath, steered, VISITOR_TOLL } from "./edits.mjs";
import { changedBy, eventsOf, eventTime } from "./events.mjs";

const STATE = ["workspace", "scenario", "options", "problem", "inFlight", "dirty", "actions"];

let limits = { mostEvents: Number.POSITIVE_INFINITY };
let drag = null; // its gesture, and the minute of its event
let isPressed = false;
let shownEvents = 0;
let shownScenario = null;

export const currentState = () => Object.fromEntries(STATE.map((key) => [key, get(key)]));

/** Takes the server's word on how far the run may go: see components/views/live.py. */
export function setLimits(latest) {
  limits = latest;
}

const isAtTheEnd = (state) => playhead.minutes() >= state.scenario.run.minutes;

// The change that lengthens the run, or null if it may not grow.
function lengthening(state) {
  const isCurrent = limits.horizon === state.scenario.run.minutes;
  if (!isCurrent || !limits.nextHorizon || state.options.by_hand) return null;
  return { "scenario.run.minutes": limits.nextHorizon };
}

/** The minute for an event, to which the playhead moves. At the end of the run, the run is lengthened first. */
export function takeMoment() {
  const state = currentState();
  const minutes = eventTime(playhead.minutes(), state.scenario.run.minutes);
  playhead.seek(minutes);
  if (!isAtTheEnd(state)) return minutes;
  const longer = lengthening(state);
  if (longer) amend(longer);
  return minutes;
}

/** Whether there is room for the events in these changes. If not, the visitor is told. */
export function hasRoom(changes) {
  if ((changes["scenario.events"]?.length ?? 0) <= limits.mostEvents) return true;
  refuse(`A run may have ${limits.mostEvents} events. Remove some from the list of events, or turn Live off.`);
  return false;
}

function atThePlayhead({ changes, gesture }, state) {
  const toll = changes[`scenario.${VISITOR_TOLL}`];
  if (state.options.by_hand && toll !== undefined) {
    return steered(state, toll, moveTime(playhead.minutes(), state.scenario.run.minutes));
  }
  if (!gesture || gesture !== drag?.gesture) drag = { gesture, minutes: takeMoment() };
  // A drag is one event, so time waits for it. Otherwise it would rewrite what has just been played.
  playhead.hold(isPressed);
  return asEvent(state, changes, drag.minutes);
}

intercept((edit, state) => {
  if (!isEvent(state, edit.changes)) return edit;
  const changes = atThePlayhead(edit, state);
  return hasRoom(changes) ? { ...edit, changes } : null;
});

redirect((action, state) => {
  if (action.name !== "enter" || !actsFromNow(state, action.path)) return action;
  return { ...action, name: "enter_live", minutes: takeMoment() };
});

function release() {
  isPressed = false;
  drag = null;
  playhead.hold(false);
}

function press() {
  isPressed = true;
}

for (const type of ["pointerdown", "keydown"]) addEventListener(type, press, true);
for (const type of ["pointerup", "pointercancel", "keyup"]) addEventListener(type, release, true);
addEventListener("blur", release);

// The sliders are redrawn only when the playhead passes an event, or the events change.
function showValuesInForce() {
  const state = currentState();
  const { scenario } = state;
  const begun = isLive(state) ? eventsOf(scenario).filter((event) => event.minutes <= playhead.minutes()).length : 0;
  if (begun === shownEvents && scenario === shownScenario) return;
  shownEvents = begun;
  shownScenario = scenario;
  const changed = begun ? changedBy(scenario, playhead.minutes()) : new Map();
  showThrough((path) => (path.startsWith("scenario.") ? changed.get(ownPath(placeOf(path) ?? path)) : undefined));
}

subscribe(showValuesInForce);
playhead.subscribe(showValuesInForce);

/** For `playhead.onEnd`: says whether playback should wait for a longer run. */
export function goOn() {
  const state = currentState();
  if (!state.options.live || state.options.by_hand || state.problem || get("cancelled")) return false;
  if (state.scenario.run.minutes > playhead.horizon()) return true;
  const longer = lengthening(state);
  if (longer) amend(longer);
  return Boolean(longer);
}
