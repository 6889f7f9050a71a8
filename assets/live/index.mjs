// The widgets of a live run.
import { register } from "../widgets/registry.mjs";
import { ByHand } from "./by-hand.mjs";
import { LiveControls } from "./controls.mjs";

register({ ByHand, LiveControls });
