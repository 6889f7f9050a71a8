// The page's conversation with the server, as a pure function with no clock, network or document.
import { restore, workOf } from "./desks.mjs";
import { amend, edit } from "./edits.mjs";
import { failed, missedDeadline } from "./failures.mjs";
import { answered } from "./replies.mjs";
import { proceed } from "./requests.mjs";
import { startTimer, stopAskingAgain } from "./timers.mjs";

const KEEP_MS = 1000;

// `showing` is a path whose box shows the action's text until the server has read it.
function act(state, { action, showing }) {
  Object.assign(state, { refusal: null, keepAddress: false, dragging: false });
  if (showing) state.entering = { ...state.entering, [showing]: action.text };
  state.actions = [...state.actions, action];
}

// `work` is what the tab kept. An address other than the one that it had is opened on top of it.
function start(state, { defaults, visitor, work, hash }) {
  state.defaults = defaults;
  state.visitor = visitor;
  state.options = { ...defaults, ...state.options };
  const hasWork = Boolean(work?.desks?.[work.workspace]);
  if (hasWork) restore(state, work);
  const isReload = hasWork && (!hash || hash === work.address);
  if (isReload) state.dirty = true;
  else act(state, { action: { name: "open_address", fragment: hash.slice(1) } });
}

// The slider was let go, or has rested.
function fillIn(state) {
  state.dirty ||= state.answeredCoarsely || Boolean(state.inFlight?.dragging);
  state.dragging = false;
}

// The server stops a computation once no page asks for it.
function cancel(state, _, effects) {
  Object.assign(state, { pending: null, cancelled: true, waitingAction: null, backingOff: false, dirty: false });
  effects.push(stopAskingAgain());
}

function askAgain(state) {
  state.dirty = true;
  state.backingOff = false;
}

function refuse(state, { message }) {
  state.refusal = message;
}

function dismiss(state, { what }) {
  if (what === "notice") state.notice = null;
  else state.dismissed = state.cautions;
}

function slow(state) {
  state.slow = true;
}

function heartbeat(state, _, effects) {
  proceed(state, effects, true);
}

function keep(state, _, effects) {
  state.isKeepDue = false;
  if (state.scenario) effects.push({ type: "keep", work: workOf(state) });
}

// By the type of event. A handler may replace the fields of its copy of the state, but changes nothing inside them.
const HANDLERS = {
  start, edit, amend, act, fillIn, cancel, refuse, dismiss, // from the visitor
  answered, failed, // from the transport
  slow, deadline: missedDeadline, askAgain, heartbeat, keep, // from timers
};

// Gives the next state, and the effects for store/ to carry out in order.
export function step(before, event) {
  const state = { ...before };
  const effects = [];
  HANDLERS[event.type](state, event, effects);
  proceed(state, effects);
  if (!state.isKeepDue && event.type !== "keep") {
    state.isKeepDue = true;
    effects.push(startTimer("keep", KEEP_MS));
  }
  return { state, effects };
}
