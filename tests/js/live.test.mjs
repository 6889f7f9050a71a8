import assert from "node:assert/strict";
import { test } from "node:test";
import { asEvent, crash, isEvent, moveTime, steered, surge } from "../../assets/live/edits.mjs";
import { eventTime, inForce, withChanges, without } from "../../assets/live/events.mjs";
import { openPage } from "./page.mjs";

const ROAD = {
  highway: { kind: "fast", demand: 2170 },
  dither: { eps_a: 0.1 },
  controllers: [{ kind: "gisc", k: 0.05, u0: 2 }, { kind: "gisc", k: 1 }],
  run: { minutes: 225, u0: 10 },
};
const demandAt = (minutes, demand) => ({ minutes, changes: { "highway.demand": demand } });

function liveState(events, more = {}) {
  return { workspace: "lab", scenario: { ...ROAD, events }, options: { live: true, view: "race" }, actions: [], ...more };
}

test("an event is inserted in order of time", () => {
  const events = [demandAt(10, 2000), demandAt(90, 2500)];
  assert.deepEqual(withChanges({ ...ROAD, events }, 50, { "highway.demand": 1800 }), [events[0], demandAt(50, 1800), events[1]]);
});

test("changes at one moment are one event, which goes if they are all taken back", () => {
  let events = withChanges(ROAD, 50, { "highway.demand": 1800 });
  events = withChanges({ ...ROAD, events }, 50, { "highway.demand": 1900 });
  assert.deepEqual(events, [demandAt(50, 1900)]);
  assert.deepEqual(withChanges({ ...ROAD, events }, 50, { "highway.demand": 2170 }), []);
});

test("a slider does not rewrite a named event at the same moment", () => {
  const events = [{ ...demandAt(50, 2900), name: "Demand surge" }];
  assert.deepEqual(withChanges({ ...ROAD, events }, 50, { "highway.demand": 2170 }), [events[0], demandAt(50, 2170)]);
});

test("the value in force follows every spelling of a path", () => {
  const events = ["gisc-2.k", "controllers.1.k", "controllers[1].k"].map((path, index) => ({ minutes: 10 * (index + 1), changes: { [path]: index + 2 } }));
  const scenario = { ...ROAD, events };
  assert.deepEqual([9, 10, 20, 30].map((minutes) => inForce(scenario, "controllers.gisc-2.k", minutes)), [1, 2, 3, 4]);
  assert.equal(inForce(scenario, "controllers.gisc.k", 30), 0.05);
});

test("only a number that is in use can be an event, and only on a live lab", () => {
  const state = liveState();
  assert.ok(isEvent(state, { "scenario.controllers.gisc-2.k": 2 }));
  const others = { "run.u0": 3, "controllers.gisc.u0": 3, "dither.omega": 2, "dither.eps_a": null, "highway.kind": "dynamic" };
  for (const [path, value] of Object.entries(others)) assert.ok(!isEvent(state, { [`scenario.${path}`]: value }), path);
  const change = { "scenario.highway.demand": 2000 };
  assert.ok(!isEvent({ ...state, workspace: "freeway" }, change));
  assert.ok(!isEvent({ ...state, options: { live: false, view: "race" } }, change));
  assert.ok(!isEvent({ ...state, options: { live: true, view: "tune" } }, change));
});

test("a refused event gives way to the next change", () => {
  const state = liveState([demandAt(10, 2000), demandAt(20, -1)], { problem: { fields: ["events.1"] } });
  assert.deepEqual(asEvent(state, { "scenario.highway.demand": 2100 }, 30)["scenario.events"], [demandAt(10, 2000), demandAt(30, 2100)]);
});

test("an event's time is round, never in the past and never past the end", () => {
  assert.deepEqual([0, 60.3, 60.3001, 225].map((minutes) => eventTime(minutes, 225)), [0, 60.3, 60.4, 225]);
  assert.equal(eventTime(224.96, 224.97), 224.97);
});

test("steering at every frame stays within the limit on events", () => {
  for (const horizon of [0.01, 15, 225, 400, 20160]) {
    const frames = Array.from({ length: 5001 }, (_, frame) => horizon * (frame / 5000));
    const times = new Set(frames.map((minutes) => moveTime(minutes, horizon)));
    assert.ok(times.size >= 200 && times.size <= 401, `${times.size} moves in ${horizon} minutes`);
    assert.ok(frames.every((minutes) => moveTime(minutes, horizon) >= minutes - 1e-9 * horizon));
  }
});

test("a move of the toll replaces the visitor's later moves, and nothing else", () => {
  const move = (minutes, toll) => ({ minutes, changes: { "controllers.you.toll": toll } });
  const state = liveState([move(10, 5), move(50, 6), demandAt(60, 2900)]);
  state.scenario.controllers = [{ kind: "fixed", id: "you", toll: 10 }];
  assert.deepEqual(steered(state, 4, 20)["scenario.events"], [move(10, 5), move(20, 4), demandAt(60, 2900)]);
});

test("a surge raises the demand in force, and a crash keeps the other incidents", () => {
  assert.deepEqual(surge(liveState([demandAt(10, 1500)]), 60)["scenario.events"][1], { ...demandAt(60, 2000), name: "Demand surge" });
  const scenario = { ...ROAD, days: { start_hour: 6, incidents: [{ start_minutes: 90 }] } };
  const { "scenario.days": days } = crash({ scenario }, 60, { minutes: 15 }, {});
  assert.deepEqual(days, { start_hour: 6, incidents: [{ minutes: 15, start_minutes: 60 }, { start_minutes: 90 }] });
});

test("removing an event twice removes no other", () => {
  const once = without([demandAt(10, 2000), demandAt(20, 2100)], [demandAt(10, 2000)]);
  assert.deepEqual(without(once, [demandAt(10, 2000)]), [demandAt(20, 2100)]);
});

test("Undo passes over an amendment", () => {
  const page = openPage();
  page.set({ "scenario.gain": 2 });
  page.dispatch({ type: "amend", changes: { "scenario.demand": 4000 } });
  page.act({ name: "undo" });
  assert.equal(page.getState().scenario.gain, 1);
  assert.equal(page.getState().scenario.demand, 4000);
  page.answer();
  assert.equal(page.last().scenario.demand, 4000);
});
