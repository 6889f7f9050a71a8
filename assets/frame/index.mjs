// The frame's components, each of which registers itself.
import "./appearance.mjs";
import "./folds.mjs";
import "./manual.mjs";
import "./menu.mjs";
import "./preview.mjs";
import "./tabs.mjs";
