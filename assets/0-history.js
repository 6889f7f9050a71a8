// A document's history, as plain data that can be stored. A step lists [path, before, after].
window.tollHistory = (() => {
  "use strict";
  const DEPTH = 200;

  const canPair = (a, b) => a && b && typeof a === "object" && typeof b === "object" && a.length === b.length;

  // A value that is absent is written [], and one that is there [value].
  function differences(before, after, path = []) {
    if (!canPair(before, after)) {
      const boxed = (value) => (value === undefined ? [] : [structuredClone(value)]);
      return before === after ? [] : [[path, boxed(before), boxed(after)]];
    }
    const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...keys].flatMap((key) => differences(before[key], after[key], [...path, key]));
  }

  function apply(document, step, forward) {
    for (const [path, before, after] of step) {
      const holder = path.slice(0, -1).reduce((node, key) => node[key], document);
      const boxed = forward ? after : before;
      if (boxed.length) holder[path.at(-1)] = structuredClone(boxed[0]);
      else delete holder[path.at(-1)];
    }
  }

  const create = (document) => ({ now: structuredClone(document), done: [], undone: [], gesture: null });

  // Changes within one `gesture`, such as a drag, make one step.
  function record(history, document, gesture = null) {
    if (!differences(history.now, document).length) return;
    if (gesture && gesture === history.gesture) apply(history.now, history.done.pop(), false);
    const step = differences(history.now, document);
    apply(history.now, step, true);
    Object.assign(history, { undone: [], gesture: step.length ? gesture : null });
    if (step.length) history.done = [...history.done.slice(1 - DEPTH), step];
  }

  // The document one step on or back, or null at the end.
  function move(history, forward) {
    const step = (forward ? history.undone : history.done).pop();
    if (!step) return null;
    (forward ? history.done : history.undone).push(step);
    apply(history.now, step, forward);
    history.gesture = null;
    return structuredClone(history.now);
  }

  return { create, record, move };
})();
