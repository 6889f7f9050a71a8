import assert from "node:assert/strict";
import test from "node:test";
import { isSettled } from "../../assets/protocol/state.mjs";
import { openPage, SCENARIO } from "./page.mjs";

function paste(page, rows) {
  page.act({ name: "paste" });
  const notice = { text: "Pasted.", offers: { Undo: { name: "undo" } } };
  page.answer({ scenario: { ...page.last().scenario, rows }, notice });
  return page.getState().notice.offers.Undo;
}

test("a drag keeps one request in flight, sends its newest value, and is one step", () => {
  const page = openPage();
  for (const demand of [2100, 2200, 2300]) page.set({ "scenario.demand": demand }, "drag");
  page.answer();
  page.answer();
  page.act({ name: "undo" });
  assert.deepEqual(page.sent.map(({ scenario }) => scenario.demand), [2100, 2300, 2000]);
  page.act({ name: "redo" });
  assert.equal(page.getState().scenario.demand, 2300);
});

test("an edit made while an action is in flight outranks the reply", () => {
  const page = openPage();
  page.act({ name: "add_row" });
  page.set({ "scenario.gain": 5 });
  page.answer({ scenario: { ...SCENARIO, rows: [1, 2, 3] } });
  assert.deepEqual(page.last().scenario, { ...SCENARIO, rows: [1, 2, 3], gain: 5 });
});

test("a coarse answer is filled in once the drag rests", () => {
  const page = openPage();
  page.edit({ changes: { "scenario.gain": 2 }, dragging: true });
  page.answer({ coarse: "Quick look" });
  assert.ok(!isSettled(page.getState()));
  page.wait(1000);
  assert.deepEqual(page.sent.map((request) => [request.dragging, request.filling_in]), [[true, false], [false, true]]);
});

test("a job out of view is kept going by heartbeats until it ends", () => {
  const page = openPage();
  page.act({ name: "start_tuning" });
  page.answer({ heartbeat: true });
  page.wait(5000);
  page.answer();
  page.wait(60000);
  assert.deepEqual(page.sent.map(({ heartbeat }) => heartbeat), [false, true]);
});

test("the Undo in a paste's message takes back the paste, and keeps a later edit", () => {
  const page = openPage();
  const undo = paste(page, [7, 8, 9]);
  page.set({ "scenario.gain": 5 });
  page.act(undo);
  assert.deepEqual(page.getState().scenario, { ...SCENARIO, gain: 5 });
});

test("straight after the paste, that Undo is an ordinary one", () => {
  const page = openPage();
  page.act(paste(page, [7, 8, 9]));
  assert.deepEqual(page.getState().scenario, SCENARIO);
  page.act({ name: "redo" });
  assert.deepEqual(page.getState().scenario.rows, [7, 8, 9]);
});

test("that Undo changes nothing once the pasted values have been edited", () => {
  const page = openPage();
  const undo = paste(page, [7, 8, 9]);
  page.set({ "scenario.rows.0": 6 });
  page.act(undo);
  assert.deepEqual(page.getState().scenario.rows, [6, 8, 9]);
  assert.ok(page.getState().refusal);
});

test("a paste that changes nothing offers no Undo", () => {
  assert.equal(paste(openPage(), [1, 2]), undefined);
});

test("a slider ends the offer to undo an applied fit", () => {
  const page = openPage();
  page.act({ name: "apply_fit" });
  page.answer({ scenario: { ...SCENARIO, demand: 1 }, options: { applied: true } });
  page.set({ "scenario.gain": 5 });
  assert.equal(page.getState().options.applied, false);
});

test("an interceptor can replace an edit or drop it, until it is removed", () => {
  const page = openPage();
  const remove = page.intercept((edit, state) => {
    const demand = edit.changes["scenario.demand"];
    if (demand === undefined) return null;
    return { ...edit, changes: { "scenario.rows": [...state.scenario.rows, demand] } };
  });
  page.set({ "scenario.demand": 3000 });
  page.set({ "scenario.gain": 9 });
  assert.deepEqual(page.getState().scenario, { ...SCENARIO, rows: [1, 2, 3000] });
  remove();
  page.set({ "scenario.gain": 9 });
  assert.equal(page.getState().scenario.gain, 9);
});
