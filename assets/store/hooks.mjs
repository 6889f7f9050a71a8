// React hooks that redraw a component when its part of the store changes.
import { get, subscribe } from "./store.mjs";

const lensListeners = new Set();
let lens = () => undefined;

// From now on, widgets show `read(path)` in place of the stored value, unless that is undefined.
// Call it again whenever `read` would answer otherwise for a reason outside the store.
export function showThrough(read) {
  lens = read;
  for (const listener of [...lensListeners]) listener();
}

function subscribeToShown(listener) {
  const unsubscribe = subscribe(listener);
  lensListeners.add(listener);
  return () => {
    unsubscribe();
    lensListeners.delete(listener);
  };
}

export const useValue = (path) => React.useSyncExternalStore(subscribeToShown, () => (path ? (lens(path) ?? get(path)) : undefined));

// The text that was typed for a path, until the server has read it.
export const useEntering = (path) => React.useSyncExternalStore(subscribe, () => get("entering")[path]);
