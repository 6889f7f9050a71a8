// Taking in the server's reply. See components/state/reply.py.
import { moveTo } from "./desks.mjs";
import { assign, record, tiedTo } from "./edits.mjs";
import { arrivedFrom } from "./history.mjs";
import { startTimer, stopTimers } from "./timers.mjs";

const POLL_MS = 400;
const HEARTBEAT_MS = 2500;
const FILL_IN_MS = 350;
const PRESSED_FILL_IN_MS = 3000;

export function endRequest(state, effects) {
  state.inFlight = null;
  state.slow = false;
  effects.push(stopTimers("slow", "deadline"));
}

// Gives the step of the history that the reply made, if any.
function takeDocument(state, reply) {
  const origin = state.history ? state.workspace : null;
  if (reply.workspace && reply.workspace !== state.workspace) {
    const hasResultsOfItsOwn = reply.workspace !== state.inFlight.workspace && reply.workspace in state.desks;
    state.dirty ||= hasResultsOfItsOwn;
    moveTo(state, reply.workspace);
  }
  if (reply.scenario) state.scenario = reply.scenario;
  if (reply.options) state.options = { ...state.options, ...reply.options };
  if (reply.opened) state.opened += 1;
  state.reading = reply.reading ?? null;
  for (const [path, value] of state.editsSinceSent) assign(state, path, value);
  if (!state.actions.length) state.entering = {};
  const step = record(state);
  if (!reply.opened || !origin || origin === state.workspace) return step;
  state.history = arrivedFrom(state.history, origin, step);
  return state.history.done.at(-1);
}

function takeMessages(state, reply, step) {
  const cautions = reply.cautions ?? [];
  if (String(cautions) !== String(state.cautions)) state.cautions = cautions;
  if (reply.notice) state.notice = tiedTo(reply.notice, step);
  else if (reply.scenario) state.notice = null;
  state.problem = reply.problem ?? null;
  state.refusal = reply.refusal ?? state.refusal;
  state.embeddable = reply.embeddable ?? state.embeddable;
}

function takeLink(state, reply, effects) {
  state.lastGood = reply.link;
  state.shown = reply.shown;
  state.qr = reply.qr;
  // A link that was refused stays in the address bar, so that it can be mended.
  if (reply.refusal && state.inFlight.action?.name === "open_address") state.keepAddress = true;
  if (!state.keepAddress) effects.push({ type: "writeAddress" });
}

function planNextRequest(state, reply, effects) {
  state.pending = state.cancelled ? null : (reply.pending ?? null);
  state.waitingAction = state.pending && reply.again ? state.inFlight.action : null;
  state.answeredCoarsely = Boolean(reply.coarse);
  if (state.pending || reply.poll) {
    state.dragging = false;
    effects.push(startTimer("askAgain", POLL_MS));
  } else if (reply.coarse && reply.pressed) {
    effects.push(startTimer("fillIn", PRESSED_FILL_IN_MS, 2 * PRESSED_FILL_IN_MS));
  } else if (reply.coarse) {
    effects.push(startTimer("fillIn", FILL_IN_MS));
  } else if (reply.heartbeat) {
    effects.push(startTimer("heartbeat", HEARTBEAT_MS));
  }
}

export function answered(state, { serial, reply, regions }, effects) {
  if (serial !== state.inFlight?.serial) return; // it was given up, and its action has been queued again
  effects.push({ type: "draw", regions });
  state.drawn = reply.drawn ?? state.drawn;
  state.coarse = reply.coarse ?? state.coarse;
  const step = takeDocument(state, reply);
  takeMessages(state, reply, step);
  takeLink(state, reply, effects);
  if (reply.download) effects.push({ type: "download", file: reply.download });
  planNextRequest(state, reply, effects);
  Object.assign(state, { away: false, intercepted: false, busy: false, failures: 0, missedDeadlines: 0 });
  endRequest(state, effects);
}
