// The page's state and its one conversation with the server. See components/callback.py.
window.tollTuner = (() => {
  "use strict";
  const RETRY_MS = 1000;
  const LONGEST_RETRY_MS = 15000;
  const POLL_MS = 400;
  const HEARTBEAT_MS = 2500;
  const SLOW_MS = 500;
  const ADDRESS_MS = 100; // a change of address costs the browser a frame, so the charts go first

  const remembered = (key) => {
    try { return localStorage.getItem(key); } catch { return null; } // storage may be blocked
  };
  const remember = (key, value) => {
    try { localStorage.setItem(key, value); } catch { /* then it lasts for this visit */ }
  };
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
  const state = {
    scenario: null, // the draft that the controls show; the server may have refused it
    options: { theme: remembered("theme") || (prefersDark ? "dark" : "light"), units: remembered("units") || "us", currency: remembered("currency") || "$" },
    workspace: "lab",
    upload: null, // a detector file; it stays here
    reading: null, // the server's token for it, while it takes a while
    problem: null, // what is wrong with the draft
    refusal: null, // why the last action was not carried out
    notice: null, // what the last action did, or offers; it goes when the scenario is replaced
    away: false,
    busy: false,
    slow: false,
    pending: null, // a slow computation that the server goes on with while the page keeps asking
    cancelled: false,
  };
  const listeners = new Set();
  const actions = [];
  const chartsBehind = new Set();
  let inFlight = null, waitingAction;
  let editsSinceSent = new Map();
  let serial = 0, lastGood = null, drawn = {}, dirty = false, keepAddress = false;
  let slowTimer, nextTimer, addressTimer, failures = 0, backingOff = false;
  let lastRead = {}; // the upload, and the answers about it, that the server read last

  const get = (path) => path.split(".").reduce((node, key) => node?.[key], state);

  function assign(path, value) {
    const keys = path.split(".");
    const last = keys.pop();
    keys.reduce((node, key) => (node[key] ??= {}), state)[last] = value;
  }

  function markBusy() {
    document.documentElement.dataset.busy = Boolean(inFlight) || dirty || actions.length > 0 || Boolean(state.pending || state.reading) || chartsBehind.size > 0;
  }

  function notify() {
    document.documentElement.dataset.theme = state.options.theme;
    document.documentElement.dataset.presenter = Boolean(state.options.presenter);
    markBusy();
    listeners.forEach((listener) => listener());
  }

  // `action`, if there is one, goes in the same request as the changes.
  function set(changes, action) {
    if (action) actions.push(action);
    for (const [path, value] of Object.entries(changes)) {
      assign(path, value);
      editsSinceSent.set(path, value);
      if (path === "options.units" || path === "options.currency") remember(path.split(".")[1], value);
    }
    state.refusal = null;
    keepAddress = false;
    dirty = true;
    pump();
  }

  function act(action) {
    state.refusal = null;
    keepAddress = false;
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

  function dismissNotice() {
    state.notice = null;
    notify();
  }

  function pump(heartbeat = false) {
    const answers = JSON.stringify(state.options[state.upload?.files ? "corridor" : "answers"]);
    const unread = state.upload && (state.upload !== lastRead.upload || answers !== lastRead.answers);
    if (!inFlight && !backingOff && (heartbeat || dirty || unread || actions.length)) {
      lastRead = { upload: state.upload, answers };
      clearTimeout(nextTimer);
      dirty = false;
      state.cancelled &&= heartbeat;
      editsSinceSent = new Map();
      inFlight = structuredClone({
        serial: ++serial,
        scenario: state.scenario,
        options: { ...state.options, calibration: state.options.view === "data" ? state.options.calibration : null },
        upload: unread ? state.upload : null,
        reading: unread ? null : state.reading,
        action: actions.shift() ?? waitingAction,
        last_good: lastGood,
        drawn,
        heartbeat,
        address: location.origin + location.pathname,
      });
      slowTimer = setTimeout(() => { state.slow = true; notify(); }, SLOW_MS);
      window.dash_clientside.set_props("request", { data: inFlight });
    }
    notify();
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
    if (reply.scenario) state.scenario = reply.scenario;
    Object.assign(state.options, reply.options);
    state.reading = reply.reading ?? null;
    editsSinceSent.forEach((value, path) => assign(path, value));
    // A link that was refused stays in the address bar, so that it can be mended.
    if (reply.refusal && inFlight.action?.name === "open_link") keepAddress = true;
    Object.assign(state, { problem: reply.problem ?? null, away: false, busy: false, qr: reply.qr });
    state.pending = (!state.cancelled && reply.pending) || null;
    waitingAction = state.pending && reply.again ? inFlight.action : undefined;
    failures = 0;
    state.refusal = reply.refusal ?? state.refusal;
    state.notice = reply.notice ?? (reply.scenario ? null : state.notice);
    lastGood = reply.link;
    drawn = reply.drawn ?? drawn;
    state.workspace = reply.workspace ?? state.workspace;
    clearTimeout(addressTimer);
    if (chartsBehind.size) addressTimer = setTimeout(writeAddress, ADDRESS_MS);
    else writeAddress();
    if (reply.download) save(reply.download);
    settle((reply.poll || state.pending) && POLL_MS);
    if (reply.heartbeat && !state.pending) nextTimer = setTimeout(() => pump(true), HEARTBEAT_MS);
    pump();
  }

  function failed(status, busy = false) {
    if (!inFlight) return;
    const refused = status >= 400 && status < 500;
    if (refused) state.refusal = `The server refused the request (HTTP ${status}). Your settings are kept.`;
    else if (inFlight.action) actions.unshift(inFlight.action);
    if (inFlight.upload && busy) lastRead = {};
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

  function link() {
    const { view, lesson } = state.options;
    const fragment = new URLSearchParams({ s: lastGood });
    if (view !== "race") fragment.set("view", view);
    if (view === "lessons" && lesson) fragment.set("lesson", lesson);
    return `${location.origin}${location.pathname}#${fragment}`;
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
    const fragment = new URLSearchParams(location.hash.slice(1));
    if (fragment.has("lesson")) state.options.lesson_step = 0;
    const shown = { "options.view": fragment.get("view") || (fragment.has("lesson") ? "lessons" : "race") };
    if (fragment.has("lesson")) shown["options.lesson"] = fragment.get("lesson");
    if (fragment.has("s")) actions.push({ name: "open_link", token: fragment.get("s") });
    else if (fragment.has("lesson")) actions.push({ name: "open_lesson", value: fragment.get("lesson") });
    else if (fragment.has("preset")) actions.push({ name: "open_preset", value: fragment.get("preset"), undoable: false });
    set(shown);
  }

  // A report's charts are drawn here, as pictures, so that the file needs no script.
  async function save({ name, text, type, isBase64, figures = {} }) {
    for (const [placeholder, figure] of Object.entries(figures)) {
      const picture = await Plotly.toImage(figure, { format: "svg", width: 760, height: 300 });
      text = text.replace(`src="${placeholder}"`, () => `src="${picture}"`);
    }
    const blob = new Blob([isBase64 ? Uint8Array.from(atob(text), (c) => c.charCodeAt(0)) : text], { type });
    const anchor = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(blob) });
    anchor.click();
    setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
  }

  function start() {
    addEventListener("hashchange", openAddress);
    openAddress();
  }

  const subscribe = (listener) => {
    listeners.add(listener);
    return () => listeners.delete(listener);
  };
  const useValue = (path) => React.useSyncExternalStore(subscribe, () => (path ? get(path) : undefined));

  notify();
  return { get, set, act, cancel, cancelReading, dismissNotice, behind, refuse, receive, start, link, useValue };
})();
window.toll_tuner = {}; // where Dash looks for the components of components/widgets.py
