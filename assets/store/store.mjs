// The page's store: what a widget reads and asks for. protocol/state.mjs lists the state's fields.
import * as address from "../browser/address.mjs";
import { save } from "../browser/downloads.mjs";
import { EMBEDDED_THEME, EMBEDDING, IS_EMBEDDED } from "../browser/embedding.mjs";
import { DECIMAL_MARK } from "../browser/locale.mjs";
import { loadWork, prefer, preference, saveWork } from "../browser/storage.mjs";
import { createTransport } from "../browser/transport.mjs";
import { valueAt } from "../protocol/paths.mjs";
import { placed } from "../protocol/policies.mjs";
import { initialState, isAnswered, isSettled } from "../protocol/state.mjs";
import { createMachine } from "./machine.mjs";

const CHARTS_FIRST_MS = 100; // a change of address costs the browser a frame

const chartsBehind = new Set();
let transport;

function preferences() {
  const systemTheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  return {
    theme: IS_EMBEDDED ? EMBEDDED_THEME : preference("theme") || systemTheme,
    units: preference("units") || "us",
    currency: preference("currency") || "$",
  };
}

function draw({ regions }) {
  for (const [id, props] of Object.entries(regions)) window.dash_clientside.set_props(id, props);
}

// It waits for React to draw the reply, since only then is it known whether a chart is behind.
function writeAddress() {
  queueMicrotask(() => {
    const isMoreToDraw = chartsBehind.size > 0 || getState().answeredCoarsely;
    address.write(link(), isMoreToDraw ? CHARTS_FIRST_MS : 0);
  });
}

const machine = createMachine(initialState(preferences()), {
  send: ({ request }) => transport.post(request).then(machine.dispatch),
  abandon: () => transport.abandon(),
  draw,
  writeAddress,
  download: ({ file }) => save(file),
  prefer: ({ key, value }) => prefer(key, value),
  keep: ({ work }) => saveWork({ ...work, address: location.hash }),
  setTimeout: (callback, ms) => setTimeout(callback, ms),
  clearTimeout: (timer) => clearTimeout(timer),
  random: Math.random,
  reportError: (error) => reportError(error),
});
const { dispatch, getState } = machine;

// The style sheet reads these, and so does anything that waits for the page to finish.
function markDocument() {
  const state = getState();
  const { dataset } = document.documentElement;
  dataset.theme = state.options.theme;
  dataset.embedded = IS_EMBEDDED;
  dataset.presenter = Boolean(state.options.presenter);
  dataset.busy = !isSettled(state) || chartsBehind.size > 0;
}

machine.subscribe(markDocument);
markDocument();

// The value at a path such as "scenario.highway.demand". It must not be changed in place.
export function get(path) {
  const keys = placeOf(path)?.split(".");
  return keys && valueAt(getState(), keys);
}

// The path as the server's refusals have it, with a policy named by its place in the list.
export const placeOf = (path) => placed(getState(), path);

// Calls the listener after every event, until the function that it returns is called.
export const subscribe = machine.subscribe;

// Changes values by their paths. Edits with the same `gesture` are undone together, and `dragging` accepts a coarse answer.
export const set = (changes, gesture = null, dragging = false) => machine.edit({ changes, gesture, dragging });

// `interceptor({ changes, gesture, dragging }, state)` sees each `set` before it is applied, and returns that edit,
// another in its place, or null to drop it. Typed text does not pass here, since the server reads it.
export const intercept = machine.intercept;

// Asks for the server's action of `action.name`, or for "undo" or "redo".
export const act = machine.act;

// `redirection(action, state)` sees each action before it is queued, and returns that action or another in its place.
export const redirect = machine.redirect;

// Changes values without a step in the history, for what the page does by itself.
export const amend = (changes) => dispatch({ type: "amend", changes });

export const fillIn = () => dispatch({ type: "fillIn" });
export const cancel = () => dispatch({ type: "cancel" });
export const cancelReading = () => set({ upload: null, reading: null });
export const refuse = (message) => dispatch({ type: "refuse", message });
export const dismiss = (what) => dispatch({ type: "dismiss", what });
export const keepNow = () => dispatch({ type: "keep" });

// A chart says whether it has yet to draw its latest figure.
export function behind(chart, isBehind) {
  if (isBehind) chartsBehind.add(chart);
  else chartsBehind.delete(chart);
  markDocument();
}

export const link = () => address.linkTo(getState());

// Calls `use` with the link, once that holds every edit.
export function withLink(use) {
  const attempt = () => {
    if (!isAnswered(getState())) return;
    unsubscribe();
    use(link());
  };
  const unsubscribe = subscribe(attempt);
  attempt();
}

export function openAddress() {
  address.cancelWriting();
  act({ name: "open_address", fragment: location.hash.slice(1) });
}

export function start(defaults, regions) {
  const config = JSON.parse(document.getElementById("_dash-config").textContent);
  const url = `${location.origin}${config.requests_pathname_prefix}_dash-update-component`;
  transport = createTransport({ url, regions, fetch });
  const visitor = { address: address.site(), decimal_mark: DECIMAL_MARK === "," ? "comma" : "point", embedding: EMBEDDING };
  dispatch({ type: "start", defaults, visitor, work: loadWork(), hash: location.hash });
}
