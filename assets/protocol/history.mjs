// A document's history, as plain data that can be stored.
//
// A step is a list of [path, before, after], in which an absent value is written [] and any other [value].
import { valueAt, withValue } from "./paths.mjs";

const DEPTH = 200;

const isContainer = (value) => value !== null && typeof value === "object";
const boxed = (value) => (value === undefined ? [] : [value]);

export function differences(before, after, path = []) {
  if (before === after) return [];
  const canPair = isContainer(before) && isContainer(after) && before.length === after.length;
  if (!canPair) return [[path, boxed(before), boxed(after)]];
  const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
  return [...keys].flatMap((key) => differences(before[key], after[key], [...path, key]));
}

const areEqual = (one, other) => differences(one, other).length === 0;
const withStep = (document, step) => step.reduce((changed, [path, , [after]]) => withValue(changed, path, after), document);

export const withoutStep = (document, step) => step.reduce((changed, [path, [before]]) => withValue(changed, path, before), document);

export const isLatest = (history, step) => areEqual(history.done.at(-1), step);

// Whether everything that the step wrote is still as it left it.
export const stillHolds = (history, step) => step.every(([path, , [after]]) => areEqual(valueAt(history.now, path), after));

export const created = (document) => ({ now: document, done: [], undone: [], gesture: null });

// The history with a last step that, when it is undone, also names the workspace that the visitor came from.
export function arrivedFrom(history, workspace, step) {
  const earlier = step ? history.done.slice(0, -1) : history.done;
  const arrival = [["returnTo"], [workspace], []];
  return { ...history, done: [...earlier, [...(step ?? []), arrival]], undone: [] };
}

// Changes within one `gesture`, such as a drag, make one step.
export function recorded(history, document, gesture = null) {
  if (areEqual(history.now, document)) return history;
  let { now: start, done } = history;
  if (gesture && gesture === history.gesture) {
    start = withoutStep(start, done.at(-1));
    done = done.slice(0, -1);
  }
  const step = differences(start, document);
  if (!step.length) return { now: document, done, undone: [], gesture: null };
  return { now: document, done: [...done.slice(1 - DEPTH), step], undone: [], gesture };
}

export function undone(history) {
  const step = history.done.at(-1);
  if (!step) return history;
  return { now: withoutStep(history.now, step), done: history.done.slice(0, -1), undone: [...history.undone, step], gesture: null };
}

export function redone(history) {
  const step = history.undone.at(-1);
  if (!step) return history;
  return { now: withStep(history.now, step), done: [...history.done, step], undone: history.undone.slice(0, -1), gesture: null };
}
