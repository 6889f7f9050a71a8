// What the visitor has chosen in this view alone. Like the playhead, it makes no request and outlasts redraws.

function choice(initial) {
  const listeners = new Set();
  let value = initial;
  const get = () => value;
  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }
  function set(next) {
    value = next;
    for (const listener of listeners) listener();
  }
  return { get, set, useValue: () => React.useSyncExternalStore(subscribe, get) };
}

export const policyOnSign = choice(null); // by identity
export const hiddenLabels = choice([]); // of the controllers whose lines are hidden
export const chartsToExport = choice([]);
