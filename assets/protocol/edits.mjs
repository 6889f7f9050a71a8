// Changes to the document, which is the scenario with the options that belong to it, and their undoing.
import * as history from "./history.mjs";
import { pick, withValue } from "./paths.mjs";
import { placed } from "./policies.mjs";

const UNDONE_WITH_THE_SCENARIO = ["parked", "lesson", "lesson_step", "lesson_answers", "pinned", "applied", "today", "alternative", "by_hand"];
const REMEMBERED = ["options.theme", "options.units", "options.currency"];
const CHANGED_SINCE = "That cannot be undone by itself, because you have changed the same values since. The Undo at the top goes back one step at a time.";

export const documentOf = ({ scenario, options }) => ({ scenario, options: pick(options, UNDONE_WITH_THE_SCENARIO) });

export function assign(state, path, value) {
  const target = placed(state, path);
  if (!target) return; // its policy has been switched off
  const [field, ...keys] = target.split(".");
  state[field] = withValue(state[field], keys, value);
}

// Gives the step that was added to the history, if there is one.
export function record(state, gesture) {
  const document = documentOf(state);
  const before = state.history;
  if (!before) {
    if (state.scenario) state.history = history.created(document);
    return undefined;
  }
  state.history = history.recorded(before, document, gesture);
  return state.history === before ? undefined : state.history.done.at(-1);
}

export function edit(state, { changes, gesture, dragging = false }, effects) {
  for (const [path, value] of Object.entries(changes)) {
    assign(state, path, value);
    state.editsSinceSent = [...state.editsSinceSent.filter(([earlier]) => earlier !== path), [path, value]];
    if (REMEMBERED.includes(path)) effects.push({ type: "prefer", key: path.split(".")[1], value });
    if (path === "upload") state.answersRead = null;
    // Or the Undo beside "Applied" would undo this edit instead.
    if (path.startsWith("scenario.") && state.options.applied) assign(state, "options.applied", false);
  }
  record(state, gesture);
  Object.assign(state, { dragging, refusal: null, keepAddress: false, dirty: true });
}

// An edit that Undo passes over.
export function amend(state, { changes }, effects) {
  const { history: before, refusal } = state;
  edit(state, { changes }, effects);
  state.history = before && { ...before, now: documentOf(state) };
  state.refusal = refusal;
}

function show(state, travelled) {
  if (travelled === state.history) return;
  const { returnTo, ...now } = travelled.now;
  state.history = { ...travelled, now };
  if (returnTo) state.actions = [{ name: "open_workspace", value: returnTo }, ...state.actions];
  state.scenario = travelled.now.scenario;
  state.options = { ...state.options, ...travelled.now.options };
  Object.assign(state, { notice: null, editsSinceSent: [], waitingAction: null, dirty: true });
}

export const isTravel = (action) => action?.name === "undo" || action?.name === "redo";

// An undo that names its `step` takes back that step alone, and keeps the edits that were made since.
export function travel(state, { name, step }) {
  const past = state.history;
  if (!past) return;
  if (name === "redo") show(state, history.redone(past));
  else if (!step || history.isLatest(past, step)) show(state, history.undone(past));
  else if (history.stillHolds(past, step)) show(state, history.recorded(past, history.withoutStep(past.now, step)));
  else state.refusal = CHANGED_SINCE;
}

// The notice with its Undo tied to the step that it tells of. If nothing changed, it offers no Undo.
export function tiedTo(notice, step) {
  const offers = {};
  for (const [label, action] of Object.entries(notice.offers)) {
    if (action.name !== "undo") offers[label] = action;
    else if (step) offers[label] = { ...action, step };
  }
  return { ...notice, offers };
}
