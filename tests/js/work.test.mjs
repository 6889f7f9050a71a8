import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { newPage, openPage } from "./page.mjs";

// From a tab of the last release: the freeway's demand set to 6543, the lab's to 2300, and a gain of 0.1 undone.
const RELEASED = JSON.parse(readFileSync(new URL("released_work.json", import.meta.url)));

test("the last release's work is restored, with its history and its other workspace", () => {
  const page = newPage({ work: RELEASED, hash: RELEASED.address });
  assert.deepEqual([page.last().scenario, page.last().action], [RELEASED.desks.lab.scenario, null]);
  page.answer();
  page.act({ name: "redo" });
  assert.equal(page.last().scenario.controllers[0].k, 0.1);
  page.answer();
  page.act({ name: "open_workspace", value: "freeway" });
  page.answer();
  assert.equal(page.getState().scenario.highway.demand, 6543);
  assert.equal(page.getState().desks.lab.scenario.highway.demand, 2300);
});

test("another address is opened on top of the stored work", () => {
  const page = newPage({ work: RELEASED, hash: "#preset=incident" });
  assert.deepEqual(page.last().action, { name: "open_address", fragment: "preset=incident" });
});

test("an unanswered action is sent after a reload, but a download is not", () => {
  const page = openPage();
  page.act({ name: "add_row" });
  page.act({ name: "save_report" });
  page.wait(2000);
  const reloaded = newPage({ work: page.kept });
  reloaded.answer();
  assert.deepEqual(reloaded.sent.map(({ action }) => action), [{ name: "add_row" }]);
});

test("undoing what opened the other workspace restores that one and returns to the first", () => {
  const page = newPage({ work: RELEASED, hash: RELEASED.address });
  page.answer();
  page.act({ name: "open_lesson", value: "revenue" });
  page.answer({ workspace: "freeway", opened: true, scenario: { demand: 1 } });
  page.answer();
  page.act({ name: "undo" });
  page.answer();
  assert.equal(page.getState().workspace, "lab");
  assert.equal(page.getState().scenario.highway.demand, 2300);
  assert.deepEqual(page.getState().desks.freeway.scenario, RELEASED.desks.freeway.scenario);
});
