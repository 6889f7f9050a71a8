import assert from "node:assert/strict";
import test from "node:test";
import { identities } from "../../assets/protocol/policies.mjs";
import { openPage } from "./page.mjs";

test("an identity is stored, or else follows from the kind", () => {
  const gisc = { kind: "gisc" };
  assert.deepEqual(identities([gisc, { kind: "pi" }, gisc]), ["gisc", "pi", "gisc-2"]);
  assert.deepEqual(identities([gisc, { ...gisc, id: "gisc" }, gisc]), ["gisc-2", "gisc", "gisc-3"]);
});

test("sliders that move while a policy is being removed change their own policies only", () => {
  const page = openPage();
  page.act({ name: "open_preset" });
  page.answer({ scenario: { controllers: [{ kind: "gisc", k: 1 }, { kind: "gisc", k: 2 }, { kind: "hmisc", k: 3 }] } });
  page.act({ name: "switch_policy", policy: "gisc", on: false });
  page.set({ "scenario.controllers.hmisc.k": 30 });
  page.set({ "scenario.controllers.gisc.k": 10 });
  page.answer({ scenario: { controllers: [{ kind: "gisc", id: "gisc-2", k: 2 }, { kind: "hmisc", k: 3 }] } });
  assert.deepEqual(page.last().scenario, { controllers: [{ kind: "gisc", id: "gisc-2", k: 2 }, { kind: "hmisc", k: 30 }] });
});
