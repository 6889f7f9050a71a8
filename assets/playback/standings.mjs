// Each controller's score from the start to the playhead, best first, with its toll's swing.
import { floats } from "../browser/base64.mjs";
import { useConcealed } from "./canvas.mjs";
import { hiddenLabels } from "./choices.mjs";
import * as playhead from "./playhead.mjs";
import { figure, valueAt } from "./scales.mjs";

const { createElement: h, useMemo, useSyncExternalStore } = React;
const READINGS_A_RUN = 240; // figures that changed at every frame could not be read
const SWING_MEANING = "The toll's largest peak-to-peak movement within one dither period, over the whole run. A higher gain usually buys a better score with a larger swing.";

function readingTime() {
  const step = playhead.horizon() / READINGS_A_RUN;
  return playhead.isPlaying() && step ? step * Math.floor(playhead.minutes() / step) : playhead.minutes();
}

function toggle(label) {
  const hidden = hiddenLabels.get();
  hiddenLabels.set(hidden.includes(label) ? hidden.filter((each) => each !== label) : [...hidden, label]);
}

export function Standings({ heading, meaning, isHigherBetter, rows }) {
  const minutes = useSyncExternalStore(playhead.subscribe, readingTime);
  const hidden = hiddenLabels.useValue();
  const isConcealed = useConcealed();
  const runs = useMemo(() => rows.map((row) => ({ ...row, minutes: floats(row.minutes), soFar: floats(row.soFar) })), [rows]);
  const scored = runs.map((run) => {
    const score = valueAt(run.minutes, run.soFar, minutes * (1 + 1e-6));
    let trouble = Number.isFinite(score) ? null : "stopped";
    if (run.failure && (minutes >= run.failure.minutes || trouble)) trouble = run.failure.text;
    return { ...run, score, trouble };
  });
  const sound = scored.filter((run) => !run.trouble);
  sound.sort((one, other) => (isHigherBetter ? other.score - one.score : one.score - other.score));
  const ranked = [...sound, ...scored.filter((run) => run.trouble)];
  const longestName = Math.max(...rows.map((each) => each.name.length));
  const largest = Math.max(...sound.map((run) => Math.abs(run.score))) || 1;

  // The rows keep their order in the document, so that the focus stays while they change places.
  const row = (run) => h("li", { key: run.id, style: { "--own": run.colour, "--place": ranked.indexOf(run) } },
    h("button", {
      type: "button", "data-hidden": hidden.includes(run.label), onClick: () => toggle(run.label),
      title: `${hidden.includes(run.label) ? "Show" : "Hide"} the lines of ${run.label}`,
    }, run.name),
    run.trouble
      ? h("span", { className: "failure", title: run.trouble }, run.trouble)
      : h("span", { className: "score" }, h("i", { style: { "--share": Math.abs(run.score) / largest } }), figure(run.score)),
    !run.trouble && h("span", { className: "swing" }, isConcealed ? "" : run.swing));

  return h("section", { className: "card standings" },
    h("div", { className: "side-heading" },
      h("h2", { "data-help": `${meaning} ${isHigherBetter ? "Higher" : "Lower"} is better.` }, heading),
      !isConcealed && h("span", { "data-help": SWING_MEANING, tabIndex: 0 }, "Toll swing")),
    h("ul", { style: { "--rows": rows.length, "--names": `${Math.min(longestName, 15) * 0.64}em` } }, scored.map(row)));
}
