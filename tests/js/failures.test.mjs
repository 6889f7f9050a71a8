import assert from "node:assert/strict";
import test from "node:test";
import { createTransport } from "../../assets/browser/transport.mjs";
import { LONGEST_RETRY_MS } from "../../assets/protocol/failures.mjs";
import { DEADLINE_MS } from "../../assets/protocol/requests.mjs";
import { isSettled } from "../../assets/protocol/state.mjs";
import { openPage, SCENARIO } from "./page.mjs";

const ADD_ROW = { name: "add_row" };
const FILE = { name: "counts.csv", content: "AAAA" };

const withRowAdded = ({ scenario }) => ({ scenario: { ...scenario, rows: [...scenario.rows, 0] } });
const transportWith = (fetch) => createTransport({ url: "/callback", regions: ["view"], fetch });
const answering = (...response) => async () => new Response(...response);

const PASSING_FAULTS = {
  "a sign-in page": answering("<!DOCTYPE html><title>Sign in</title>"),
  "JSON that is not a reply": answering('{"error": "sign in"}'),
  "another request's reply": answering('{"response": {"reply": {"data": {"serial": 999}}}}'),
  "an empty answer": answering(null, { status: 204 }),
  "a proxy's 502": answering("", { status: 502 }),
  "a proxy's 429": answering("", { status: 429 }),
  "a busy server": answering("", { status: 503, headers: { "X-Toll-Tuner-Busy": "1" } }),
  "a broken connection": () => Promise.reject(new TypeError("Failed to fetch")),
};

for (const [fault, fetch] of Object.entries(PASSING_FAULTS)) {
  test(`after ${fault}, the edit is kept and sent again`, async () => {
    const page = openPage();
    page.set({ "scenario.demand": 2222 });
    page.dispatch(await transportWith(fetch).post(page.last()));
    assert.equal(page.sent.length, 1);
    assert.ok(page.getState().away || page.getState().busy);

    page.wait(LONGEST_RETRY_MS);
    assert.equal(page.sent.length, 2);
    assert.equal(page.last().scenario.demand, 2222);
    page.answer();
    assert.ok(isSettled(page.getState()));
    assert.ok(!page.getState().away && !page.getState().busy && !page.getState().intercepted);
  });
}

test("a request that is never answered is abandoned at its deadline, and the next gets longer", () => {
  const page = openPage();
  page.set({ "scenario.demand": 2222 });
  page.wait(DEADLINE_MS - 1);
  assert.deepEqual([page.abandoned, page.getState().slow], [0, true]);
  page.set({ "scenario.gain": 3 });
  page.wait(1 + LONGEST_RETRY_MS);
  assert.deepEqual([page.abandoned, page.sent.length], [1, 2]);
  assert.deepEqual(page.last().scenario, { ...SCENARIO, demand: 2222, gain: 3 });
  page.wait(DEADLINE_MS);
  assert.equal(page.abandoned, 1);
  page.wait(DEADLINE_MS);
  assert.equal(page.abandoned, 2);
});

test("abandoning a request closes its connection", async () => {
  const hang = (_, { signal }) => new Promise((_, reject) => signal.addEventListener("abort", reject));
  const transport = transportWith(hang);
  const outcome = transport.post({ serial: 1 });
  transport.abandon();
  assert.equal((await outcome).type, "failed");
});

for (const waitMs of [0, LONGEST_RETRY_MS]) {
  test(`a reply ${waitMs} ms past its deadline is ignored, and the action is carried out once`, () => {
    const page = openPage();
    page.act(ADD_ROW);
    const first = page.last();
    page.wait(DEADLINE_MS + waitMs);
    page.answer({ ...withRowAdded(first), download: { name: "late" } }, first);
    page.wait(LONGEST_RETRY_MS);
    assert.deepEqual(page.sent.map(({ action }) => action), [ADD_ROW, ADD_ROW]);
    page.answer(withRowAdded(page.last()));
    page.wait(10 * DEADLINE_MS);
    assert.deepEqual(page.getState().scenario.rows, [1, 2, 0]);
    assert.deepEqual([page.sent.length, page.drawn.length, page.downloads.length], [2, 1, 0]);
  });
}

test("actions keep their order through a failure, and an undo waits its turn", () => {
  const page = openPage();
  for (const action of [ADD_ROW, { name: "undo" }, { name: "pin" }]) page.act(action);
  page.fail("network");
  page.wait(LONGEST_RETRY_MS);
  page.answer(withRowAdded(page.last()));
  assert.deepEqual(page.sent.map(({ action }) => action.name), ["add_row", "add_row", "pin"]);
  assert.deepEqual(page.last().scenario, SCENARIO);
});

test("the wait between tries grows up to a limit, and edits do not shorten it", () => {
  const page = openPage();
  page.set({ "scenario.gain": 2 });
  const waits = [];
  for (let attempt = 1; attempt <= 8; attempt += 1) {
    page.fail("network");
    page.set({ "scenario.gain": attempt });
    let seconds = 0;
    for (; page.sent.length === attempt && seconds < 60; seconds += 1) page.wait(1000);
    waits.push(seconds);
  }
  assert.deepEqual(waits, [1, 2, 3, 5, 7, 11, 15, 15]);
});

test("a refused request is not repeated, and the actions behind it go on", () => {
  const page = openPage();
  page.act({ name: "unknown" });
  page.act(ADD_ROW);
  page.fail("status", 400);
  assert.match(page.getState().refusal, /400/);
  page.answer();
  page.wait(10 * DEADLINE_MS);
  assert.deepEqual(page.sent.map(({ action }) => action.name), ["unknown", "add_row"]);
});

for (const [cause, expected] of [["busy", FILE], ["foreign", FILE], ["late", FILE], ["network", null]]) {
  test(`after a failure that is "${cause}", a file is ${expected ? "sent again" : "dropped"}`, () => {
    const page = openPage();
    page.set({ upload: FILE });
    page.fail(cause);
    page.wait(LONGEST_RETRY_MS);
    assert.deepEqual(page.sent.map(({ upload }) => upload), [FILE, expected]);
  });
}

test("a file is sent afresh if the reply that held its reading never came", () => {
  const page = openPage();
  page.set({ upload: FILE });
  page.answer({ reading: "token", poll: true });
  page.wait(DEADLINE_MS + LONGEST_RETRY_MS);
  assert.deepEqual(page.sent.map(({ upload, reading }) => upload ?? reading), [FILE, "token", FILE]);
});

test("a large file gets time to travel", () => {
  const page = openPage();
  page.set({ upload: { name: "large.csv", content: "A".repeat(5e6) } });
  page.wait(3 * DEADLINE_MS);
  assert.equal(page.abandoned, 0);
  page.wait(3 * DEADLINE_MS);
  assert.equal(page.abandoned, 1);
});

test("an action that waits for a computation outlasts a failure, and ends with Cancel", () => {
  const page = openPage();
  page.act(ADD_ROW);
  page.answer({ pending: { progress: 0.1 }, again: true });
  page.wait(1000);
  page.fail("network");
  page.wait(LONGEST_RETRY_MS);
  page.fail("network");
  page.dispatch({ type: "cancel" });
  page.wait(10 * DEADLINE_MS);
  assert.deepEqual(page.sent.map(({ action }) => action), [ADD_ROW, ADD_ROW, ADD_ROW]);
  assert.ok(isSettled(page.getState()));
});
