// Sending. One request is in flight at a time, and the next carries the newest state, so charts move during a drag.
import { answersAt, changeDesk, deskOf, isUnread, jobsBeside, withPreferences } from "./desks.mjs";
import { isTravel, travel } from "./edits.mjs";
import { startTimer, stopAskingAgain } from "./timers.mjs";

const SLOW_MS = 500;
export const DEADLINE_MS = 30000; // twice the longest wait in the queue of components/server/admission.py
const MOST_DOUBLINGS = 3;
const SLOW_UPLOAD_BYTES_A_MS = 50;

// A file gets time for its size. A missed deadline doubles the next, so that a slow answer gets through in the end.
function deadlineMs(state, { upload, action }) {
  const files = [upload?.content, action?.content, ...(upload?.files ?? []).flat()];
  const bytes = files.reduce((sum, text) => sum + (text?.length ?? 0), 0);
  const doublings = Math.min(state.missedDeadlines, MOST_DOUBLINGS);
  return (DEADLINE_MS + bytes / SLOW_UPLOAD_BYTES_A_MS) * 2 ** doublings;
}

// The other workspace is asked for with its own desk, which is taken up when its controls arrive.
function workspaceFor(state, action) {
  if (action?.name !== "open_workspace" || action.value === state.workspace) return state.workspace;
  if (action.view) {
    const { options } = deskOf(state, action.value);
    changeDesk(state, action.value, { options: { ...options, view: action.view } });
  }
  return action.value;
}

// See `Request` in components/exchange/callback.py.
function send(state, heartbeat, effects) {
  const action = state.actions[0] ?? state.waitingAction;
  const workspace = workspaceFor(state, action);
  const desk = deskOf(state, workspace);
  const sendsFiles = isUnread(desk) && !desk.upload.gone;
  const settings = JSON.stringify([desk.scenario, desk.options]);
  const options = withPreferences(state, desk.options);
  if (options.view !== "data") options.calibration = null;
  const request = {
    ...state.visitor,
    serial: state.serial + 1,
    workspace,
    scenario: desk.scenario,
    options,
    upload: sendsFiles ? desk.upload : null,
    reading: sendsFiles ? null : desk.reading,
    other_jobs: jobsBeside(state, workspace),
    action: action?.name === "open_workspace" ? null : action,
    last_good: desk.lastGood,
    drawn: state.drawn,
    heartbeat,
    dragging: state.dragging,
    filling_in: state.answeredCoarsely && !action && settings === state.lastSent,
  };
  changeDesk(state, workspace, { answersRead: answersAt(desk) });
  if (state.actions.length) state.waitingAction = null;
  Object.assign(state, {
    serial: request.serial,
    inFlight: { ...request, action },
    actions: state.actions.slice(1),
    cancelled: state.cancelled && heartbeat,
    dirty: false,
    editsSinceSent: [],
    lastSent: settings,
  });
  effects.push(
    stopAskingAgain(),
    startTimer("slow", SLOW_MS),
    startTimer("deadline", deadlineMs(state, request)),
    { type: "send", request },
  );
}

// Does whatever is due: undoing, which needs no server, and then the next request.
export function proceed(state, effects, heartbeat = false) {
  while (isTravel(state.actions[0]) && !state.inFlight?.action) {
    const [action] = state.actions;
    state.actions = state.actions.slice(1);
    travel(state, action);
  }
  if (state.upload?.gone && isUnread(state)) {
    state.answersRead = answersAt(state);
    state.refusal = `A reload does not keep your files. Choose ${state.upload.name} again, and your answer will be used.`;
  }
  if (state.inFlight || state.backingOff) return;
  const hasNews = state.dirty || state.actions.length > 0 || isUnread(state);
  if (hasNews || heartbeat) send(state, !hasNews, effects);
}
