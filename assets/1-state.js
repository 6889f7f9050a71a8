// The page's state and its one conversation with the server. See components/exchange/callback.py.
window.tollTuner = (() => {
  "use strict";
  const RETRY_MS = 1000;
  const LONGEST_RETRY_MS = 15000;
  const POLL_MS = 400;
  const HEARTBEAT_MS = 2500;
  const SLOW_MS = 500;
  const FILL_IN_MS = 350;
  const PRESSED_FILL_IN_MS = 3000;
  const ADDRESS_MS = 100; // a change of address costs the browser a frame, so the charts go first

  const KEEP_MS = 1000;
  const PREFERENCES = ["theme", "units", "currency", "presenter"]; // the other options belong to a workspace
  const UNDONE_WITH_THE_SCENARIO = ["parked", "lesson", "lesson_step", "pinned", "applied", "today", "alternative"];
  const DECIMAL_MARK = (1.5).toLocaleString().includes(",") ? "," : ".";

  const { preference, prefer } = window.tollStorage;
  const pick = (source, keys) => Object.fromEntries(keys.map((key) => [key, source[key]]));
  let defaults = {};
  // What each workspace has of its own.
  const newDesk = () => ({
    scenario: null, // the draft that the controls show; the server may have refused some of it
    options: structuredClone(defaults),
    upload: null, // detector files; they stay here
    reading: null, // the server's token for them, while it takes a while
    answersRead: null, // what they were last read with; null while they are unread
    lastGood: null,
    history: null,
  });
  const DESK = Object.keys(newDesk());
  const desks = {}; // of the workspace that is not open
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
  const state = {
    ...newDesk(),
    options: { theme: preference("theme") || (prefersDark ? "dark" : "light"), units: preference("units") || "us", currency: preference("currency") || "$" },
    workspace: "lab",
    opened: 0, // grows whenever another scenario is opened
    entering: {}, // by path: text that the server has yet to read
    cautions: [], // values that run as something else
    dismissed: [],
    problem: null, // what is wrong with the draft
    refusal: null, // why the last action was not carried out
    notice: null, // what the last action did, or offers; it goes when the scenario is replaced
    away: false,
    busy: false,
    slow: false,
    pending: null, // a slow computation that the server goes on with while the page keeps asking
    cancelled: false,
    coarse: "", // what the charts lack, until the server has room or the drag rests
  };
  const listeners = new Set();
  const actions = [];
  const chartsBehind = new Set();
  let inFlight = null, waitingAction, lastSent, answeredCoarsely = false;
  let editsSinceSent = new Map();
  let serial = 0, shown = "", drawn = {}, dirty = false, dragging = false, keepAddress = false;
  let slowTimer, nextTimer, addressTimer, keepTimer, failures = 0, backingOff = false;
  const whenAnswered = [];

  const get = (path) => path.split(".").reduce((node, key) => node?.[key], state);

  function assign(path, value) {
    const keys = path.split(".");
    const last = keys.pop();
    keys.reduce((node, key) => (node[key] ??= {}), state)[last] = value;
  }

  function markBusy() {
    document.documentElement.dataset.busy = Boolean(inFlight) || dirty || actions.length > 0 || answeredCoarsely || Boolean(state.pending || state.reading) || chartsBehind.size > 0;
  }

  function notify() {
    document.documentElement.dataset.theme = state.options.theme;
    document.documentElement.dataset.presenter = Boolean(state.options.presenter);
    markBusy();
    listeners.forEach((listener) => listener());
  }

  const asDocument = () => ({ scenario: state.scenario, options: pick(state.options, UNDONE_WITH_THE_SCENARIO) });

  function record(gesture) {
    if (state.history) window.tollHistory.record(state.history, asDocument(), gesture);
    else if (state.scenario) state.history = window.tollHistory.create(asDocument());
  }

  function travel(forward) {
    const document = state.history && window.tollHistory.move(state.history, forward);
    if (!document) return;
    Object.assign(state, { scenario: document.scenario, notice: null });
    Object.assign(state.options, document.options);
    editsSinceSent = new Map();
    waitingAction = undefined;
    dirty = true;
  }

  function set(changes, gesture, isDragged = false) {
    dragging = isDragged;
    for (const [path, value] of Object.entries(changes)) {
      assign(path, value);
      editsSinceSent.set(path, value);
      if (/^options\.(theme|units|currency)$/.test(path)) prefer(path.split(".")[1], value);
      if (path === "upload") state.answersRead = null;
    }
    record(gesture);
    state.refusal = null;
    keepAddress = false;
    dirty = true;
    pump();
  }

  // The slider was let go, or has rested.
  function fillIn() {
    dirty ||= answeredCoarsely || Boolean(inFlight?.dragging);
    dragging = false;
    pump();
  }

  // `showing` is a path whose box shows the action's text until the server has read it.
  function act(action, showing) {
    state.refusal = null;
    keepAddress = false;
    dragging = false;
    if (showing) state.entering[showing] = action.text;
    actions.push(action);
    pump();
  }

  function behind(chart, isBehind) {
    chartsBehind[isBehind ? "add" : "delete"](chart);
    markBusy();
  }

  function refuse(message) {
    state.refusal = message;
    notify();
  }

  function dismiss(what) {
    if (what === "notice") state.notice = null;
    else state.dismissed = state.cautions;
    notify();
  }

  const withPreferences = (options) => ({ ...options, ...pick(state.options, PREFERENCES) });

  function moveTo(workspace) {
    desks[state.workspace] = pick(state, DESK);
    const desk = desks[workspace] ?? newDesk();
    delete desks[workspace];
    Object.assign(state, desk, { workspace, options: withPreferences(desk.options), notice: null });
    editsSinceSent = new Map();
  }

  // The other workspace's desk is taken up when its controls arrive, not before.
  function deskFor({ name, value, view } = {}) {
    if (name !== "open_workspace" || value === state.workspace) return state;
    const desk = (desks[value] ??= newDesk());
    if (view) desk.options.view = view;
    return desk;
  }

  const answersAt = ({ upload, options }) => JSON.stringify(options[upload?.files ? "corridor" : "answers"]);
  const isUnread = (desk) => Boolean(desk.upload) && desk.answersRead !== answersAt(desk);

  function pump(heartbeat = false) {
    while (["undo", "redo"].includes(actions[0]?.name) && !inFlight?.action) travel(actions.shift().name === "redo");
    if (state.upload?.gone && isUnread(state)) {
      state.answersRead = answersAt(state);
      state.refusal = `A reload does not keep your files. Choose ${state.upload.name} again, and your answer will be used.`;
    }
    if (!inFlight && !backingOff && (heartbeat || dirty || isUnread(state) || actions.length)) send(heartbeat);
    keepTimer ??= setTimeout(keep, KEEP_MS);
    notify();
  }

  function send(heartbeat) {
    const action = actions.shift() ?? waitingAction;
    const desk = deskFor(action), unread = isUnread(desk) && !desk.upload.gone;
    const other = desk === state ? Object.values(desks)[0] : state;
    desk.answersRead = answersAt(desk);
    const fillingIn = answeredCoarsely && !action && JSON.stringify([desk.scenario, desk.options]) === lastSent;
    lastSent = JSON.stringify([desk.scenario, desk.options]);
    clearTimeout(nextTimer);
    dirty = false;
    state.cancelled &&= heartbeat;
    editsSinceSent = new Map();
    inFlight = structuredClone({
      serial: ++serial,
      workspace: desk === state ? state.workspace : action.value,
      scenario: desk.scenario,
      options: { ...withPreferences(desk.options), calibration: desk.options.view === "data" ? desk.options.calibration : null },
      upload: unread ? desk.upload : null,
      reading: unread ? null : desk.reading,
      other_jobs: Object.values(other?.options.jobs ?? {}).filter(({ kind }) => !other.options.finished.includes(kind)),
      action,
      last_good: desk.lastGood,
      decimal_mark: DECIMAL_MARK === "," ? "comma" : "point",
      drawn,
      heartbeat,
      dragging,
      filling_in: fillingIn,
      address: location.origin + location.pathname,
    });
    slowTimer = setTimeout(() => { state.slow = true; notify(); }, SLOW_MS);
    window.dash_clientside.set_props("request", { data: { ...inFlight, action: action?.name === "open_workspace" ? null : action } });
  }

  // An edit that the server has yet to carry out is kept too, and sent after a reload.
  function keep() {
    keepTimer = undefined;
    const unsent = [inFlight?.action, ...actions].filter((action) => action && !action.name.startsWith("save_"));
    const work = { desks: { ...desks, [state.workspace]: pick(state, DESK) }, workspace: state.workspace, actions: unsent, address: location.hash };
    if (state.scenario) window.tollStorage.save(work);
  }

  function restore() {
    const work = window.tollStorage.load();
    if (!work) return false;
    for (const [name, desk] of Object.entries(work.desks)) { // another release may know other options
      const known = Object.entries(defaults).map(([key, usual]) => [key, key in desk.options ? desk.options[key] : usual]);
      desks[name] = { ...newDesk(), ...desk, options: Object.fromEntries(known) };
    }
    Object.assign(state, desks[work.workspace], { workspace: work.workspace });
    delete desks[work.workspace];
    actions.push(...work.actions);
    return !location.hash || location.hash === work.address;
  }

  function settle(againAfterMs) {
    clearTimeout(slowTimer);
    inFlight = null;
    state.slow = false;
    if (againAfterMs) nextTimer = setTimeout(() => { dirty = true; backingOff = false; pump(); }, againAfterMs);
  }

  // The server stops the work once no page asks for it.
  function cancel() {
    clearTimeout(nextTimer);
    backingOff = false;
    waitingAction = undefined;
    Object.assign(state, { pending: null, cancelled: true });
    notify();
  }

  const cancelReading = () => set({ upload: null, reading: null });

  function receive(reply) {
    if (reply.serial !== inFlight?.serial) return;
    if (reply.workspace && reply.workspace !== state.workspace) {
      dirty ||= reply.workspace !== inFlight.workspace && reply.workspace in desks; // it has results of its own
      moveTo(reply.workspace);
    }
    if (reply.scenario) state.scenario = reply.scenario;
    Object.assign(state.options, reply.options);
    state.reading = reply.reading ?? null;
    editsSinceSent.forEach((value, path) => assign(path, value));
    record();
    if (reply.opened) state.opened += 1;
    if (!actions.length) state.entering = {};
    if (String(reply.cautions) !== String(state.cautions)) state.cautions = reply.cautions ?? [];
    // A link that was refused stays in the address bar, so that it can be mended.
    if (reply.refusal && inFlight.action?.name === "open_address") keepAddress = true;
    Object.assign(state, { problem: reply.problem ?? null, away: false, busy: false, qr: reply.qr, mode: reply.mode });
    state.pending = (!state.cancelled && reply.pending) || null;
    waitingAction = state.pending && reply.again ? inFlight.action : undefined;
    failures = 0;
    state.refusal = reply.refusal ?? state.refusal;
    state.notice = reply.notice ?? (reply.scenario ? null : state.notice);
    state.coarse = reply.coarse ?? state.coarse;
    answeredCoarsely = Boolean(reply.coarse);
    state.lastGood = reply.link;
    shown = reply.shown;
    drawn = reply.drawn ?? drawn;
    clearTimeout(addressTimer);
    if (chartsBehind.size) addressTimer = setTimeout(writeAddress, ADDRESS_MS);
    else writeAddress();
    if (reply.download) save(reply.download);
    settle((reply.poll || state.pending) && POLL_MS);
    if (state.pending || reply.poll) dragging = false;
    else if (reply.coarse) nextTimer = setTimeout(fillIn, reply.pressed ? PRESSED_FILL_IN_MS * (1 + Math.random()) : FILL_IN_MS);
    else if (reply.heartbeat) nextTimer = setTimeout(() => pump(true), HEARTBEAT_MS);
    if (!dirty && !actions.length) whenAnswered.splice(0).forEach((then) => then());
    pump();
  }

  function failed(status, busy = false) {
    if (!inFlight) return;
    const refused = status >= 400 && status < 500;
    if (refused) state.refusal = `The server refused the request (HTTP ${status}). Your settings are kept.`;
    else if (inFlight.action) actions.unshift(inFlight.action);
    if (refused) state.entering = {};
    if (inFlight.upload && busy) state.answersRead = null;
    else if (inFlight.upload && !refused) { // it may be what stopped the server
      state.upload = null;
      state.refusal = "The server stopped answering while it read your file, so the file was not sent again. It may be short of memory: try a smaller file, or the command line.";
    }
    waitingAction = undefined;
    Object.assign(state, { away: !refused && !busy, busy });
    backingOff = !refused;
    // Spread out, so that a hall of visitors does not come back at once.
    settle(backingOff && Math.min(RETRY_MS * 1.6 ** failures++, LONGEST_RETRY_MS) * (0.5 + Math.random() / 2));
    notify();
  }

  // Dash tells a page nothing when a callback's request fails, so watch the requests.
  const realFetch = window.fetch;
  window.fetch = (url, settings) => {
    const response = realFetch(url, settings);
    if (String(url).includes("_dash-update-component")) {
      response.then((answer) => answer.ok || failed(answer.status, answer.headers.has("X-Toll-Tuner-Busy")), () => failed(0));
    }
    return response;
  };

  const link = () => `${location.origin}${location.pathname}#s=${state.lastGood}${shown ? `&${shown}` : ""}`;

  // The link, once it holds every edit.
  function withLink(use) {
    if (inFlight || dirty || actions.length) whenAnswered.push(() => use(link()));
    else use(link());
  }

  function writeAddress() {
    if (keepAddress || location.href === link()) return;
    try {
      history.replaceState(null, "", link());
    } catch {
      addressTimer = setTimeout(writeAddress, 2 * RETRY_MS); // Safari limits how often the address may change
    }
  }

  function openAddress() {
    clearTimeout(addressTimer);
    act({ name: "open_address", fragment: location.hash.slice(1) });
  }

  // While a box holds text that is not yet entered, the keys are the box's own.
  function undoByKey(event) {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key) || event.target.dataset?.typing) return;
    event.preventDefault();
    act({ name: key === "y" || event.shiftKey ? "redo" : "undo" });
  }

  const bytes = (base64) => Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
  const floats = (base64) => new Float32Array(bytes(base64).buffer);

  // A report's charts are drawn here, as pictures, so that the file needs no script.
  async function save({ name, text, type, is_base64: isBase64, figures = {} }) {
    for (const [placeholder, figure] of Object.entries(figures)) {
      const picture = await Plotly.toImage(figure, { format: "svg", width: 760, height: 300 });
      text = text.replace(`src="${placeholder}"`, () => `src="${picture}"`);
    }
    const blob = new Blob([isBase64 ? bytes(text) : text], { type });
    const anchor = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(blob) });
    anchor.click();
    setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
  }

  function start(usualOptions) {
    defaults = usualOptions;
    state.options = { ...structuredClone(defaults), ...state.options };
    addEventListener("hashchange", openAddress);
    addEventListener("keydown", undoByKey);
    addEventListener("pagehide", () => { document.activeElement?.blur(); keep(); });
    if (restore()) set({});
    else openAddress();
  }

  const subscribe = (listener) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  };
  const useValue = (path) => React.useSyncExternalStore(subscribe, () => (path ? get(path) : undefined));
  const useEntering = (path) => React.useSyncExternalStore(subscribe, () => state.entering[path]);

  notify();
  return { get, set, fillIn, act, cancel, cancelReading, dismiss, behind, refuse, receive, start, link, withLink, useValue, useEntering, bytes, floats, DECIMAL_MARK };
})();
window.toll_tuner = {}; // where Dash looks for the components of components/controls/widgets.py
