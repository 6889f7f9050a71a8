// Each workspace's desk, and the work that a tab keeps through a reload.
import { documentOf } from "./edits.mjs";
import { pick } from "./paths.mjs";
import { newDesk } from "./state.mjs";

const PREFERENCES = ["theme", "units", "currency", "presenter"]; // the other options belong to a workspace
const DESK = Object.keys(newDesk());

export const withPreferences = (state, options) => ({ ...options, ...pick(state.options, PREFERENCES) });

export const answersAt = ({ upload, options }) => JSON.stringify(options[upload?.files ? "corridor" : "answers"]);

export const isUnread = (desk) => Boolean(desk.upload) && desk.answersRead !== answersAt(desk);

export function deskOf(state, workspace) {
  if (workspace === state.workspace) return pick(state, DESK);
  return state.desks[workspace] ?? newDesk(state.defaults);
}

export function changeDesk(state, workspace, changes) {
  if (workspace === state.workspace) Object.assign(state, changes);
  else state.desks = { ...state.desks, [workspace]: { ...deskOf(state, workspace), ...changes } };
}

const allDesks = (state) => ({ ...state.desks, [state.workspace]: deskOf(state, state.workspace) });

function takeUp(state, desks, workspace) {
  const { [workspace]: desk = newDesk(state.defaults), ...others } = desks;
  Object.assign(state, desk, { workspace, desks: others });
}

export function moveTo(state, workspace) {
  const preferences = pick(state.options, PREFERENCES);
  takeUp(state, allDesks(state), workspace);
  state.options = { ...state.options, ...preferences };
  state.notice = null;
  state.editsSinceSent = [];
}

// The jobs that go on for the workspaces other than this one.
export function jobsBeside(state, workspace) {
  const { [workspace]: _, ...others } = allDesks(state);
  return Object.values(others).flatMap(({ options }) =>
    Object.values(options.jobs ?? {}).filter(({ kind }) => !options.finished.includes(kind)));
}

// An action that the server has yet to carry out is kept too, and sent after a reload.
export function workOf(state) {
  const unanswered = [state.inFlight?.action ?? state.waitingAction, ...state.actions];
  const actions = unanswered.filter((action) => action && !action.name.startsWith("save_"));
  return { desks: allDesks(state), workspace: state.workspace, actions };
}

export function restore(state, work) {
  const desks = {};
  for (const [name, desk] of Object.entries(work.desks)) {
    // Another release may have known other options. The difference must not become a step of the history.
    const options = pick({ ...state.defaults, ...desk.options }, Object.keys(state.defaults));
    const history = desk.history && { ...desk.history, now: documentOf({ ...desk, options }) };
    desks[name] = { ...newDesk(), ...desk, options, history };
  }
  takeUp(state, desks, work.workspace);
  state.actions = work.actions;
}
