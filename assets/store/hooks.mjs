// React hooks that redraw a component when its part of the store changes.
import { get, subscribe } from "./store.mjs";

export const useValue = (path) => React.useSyncExternalStore(subscribe, () => (path ? get(path) : undefined));

// The text that was typed for a path, until the server has read it.
export const useEntering = (path) => React.useSyncExternalStore(subscribe, () => get("entering")[path]);
