// The widgets of the Simulate view. components/views/race.py lays them out.
import { register } from "../widgets/registry.mjs";
import { Curves, HiddenCurves } from "./curves.mjs";
import { Evidence } from "./evidence.mjs";
import "./priority.mjs";
import { RoadCard } from "./road-card.mjs";
import { Standings } from "./standings.mjs";
import { TimeStack } from "./time-stack.mjs";
import { RunWarning } from "./warning.mjs";

register({ Curves, Evidence, HiddenCurves, RoadCard, RunWarning, Standings, TimeStack });
