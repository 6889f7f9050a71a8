// The protocol in a world of the test's making: a clock that it advances, and a server that it speaks for.
import { initialState } from "../../assets/protocol/state.mjs";
import { createMachine } from "../../assets/store/machine.mjs";

export const SCENARIO = { demand: 2000, gain: 1, rows: [1, 2] };
export const DEFAULTS = { theme: "light", view: "race", applied: false, jobs: {}, finished: [], answers: {} };

// Modules are strict, so the protocol throws if it changes a frozen state in place.
function freeze(value) {
  if (value === null || typeof value !== "object" || Object.isFrozen(value)) return;
  Object.freeze(value);
  Object.values(value).forEach(freeze);
}

function fakeClock() {
  const timers = new Set();
  let now = 0;
  return {
    setTimeout(callback, ms) {
      const timer = { callback, due: now + ms };
      timers.add(timer);
      return timer;
    },
    clearTimeout: (timer) => timers.delete(timer),
    wait(ms) {
      const end = now + ms;
      while (true) {
        const [next] = [...timers].sort((one, other) => one.due - other.due);
        if (!next || next.due > end) break;
        timers.delete(next);
        now = next.due;
        next.callback();
      }
      now = end;
    },
  };
}

export function newPage({ work = null, hash = "" } = {}) {
  const clock = fakeClock();
  const page = { sent: [], drawn: [], downloads: [], abandoned: 0, kept: null, wait: clock.wait };
  const machine = createMachine(initialState({}), {
    ...clock,
    random: () => 1,
    reportError(error) { throw error; },
    send: ({ request }) => page.sent.push(request),
    abandon() { page.abandoned += 1; },
    draw: ({ regions }) => page.drawn.push(regions),
    download: ({ file }) => page.downloads.push(file),
    keep(effect) { page.kept = JSON.parse(JSON.stringify(effect.work)); },
    writeAddress() {},
    prefer() {},
  });
  machine.subscribe(() => freeze(machine.getState()));

  Object.assign(page, machine, {
    last: () => page.sent.at(-1),
    set: (changes, gesture) => machine.edit({ changes, gesture }),
    act: (action) => machine.dispatch({ type: "act", action }),
    fail: (cause, status) => machine.dispatch({ type: "failed", serial: page.last().serial, cause, status }),
    answer(reply = {}, { serial, workspace } = page.last()) {
      machine.dispatch({ type: "answered", serial, reply: { link: "token", workspace, ...reply }, regions: { serial } });
    },
  });
  machine.dispatch({ type: "start", defaults: DEFAULTS, visitor: {}, work, hash });
  return page;
}

// A page that has opened SCENARIO, with nothing yet in its lists.
export function openPage() {
  const page = newPage();
  page.answer({ scenario: SCENARIO });
  page.sent.length = 0;
  page.drawn.length = 0;
  return page;
}
