// The page's one entry point. Imports run in the order in which they are written.

// The older scripts find the store through the bridge, and each may use those before it.
import "./bridge.mjs";
import "./2-terms.js";
import "./2-units.js";
import "./2-widgets.js";
import "./3-files.js";
import "./3-frame.js";
import "./4-chart.js";
import "./6-sheet.js";
import "./7-freeway.js";

// Each of these registers its own components.
import "./frame/index.mjs";
import "./playback/simulate.mjs";
import "./live/index.mjs";
import "./widgets/session.mjs";
import "./widgets/alternatives.mjs";
import "./widgets/arrival.mjs";
import "./viability/moment.mjs";
import "./how/index.mjs";
import "./print/journal.mjs";
import "./embed/embed.mjs";

// Dash starts last, because it fails on a component that is not yet registered.
new window.DashRenderer();
