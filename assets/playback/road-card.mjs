// The toll sign, the moving road and the playhead's buttons. components/views/playback.py sends the frames.
import { floats } from "../browser/base64.mjs";
import { useValue } from "../store/hooks.mjs";
import { get } from "../store/store.mjs";
import { followFromNextFrame, lookOn, useConcealed, useSurface } from "./canvas.mjs";
import { hiddenLabels, policyOnSign } from "./choices.mjs";
import * as playhead from "./playhead.mjs";
import { roadPicture } from "./road.mjs";
import { indexAt, moment, money } from "./scales.mjs";

const { createElement: h, useLayoutEffect, useMemo, useRef, useSyncExternalStore } = React;
const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 8];
const ARRAYS = ["minutes", "toll", "density", "speed", "generalSpeed", "generalDensity"];
const VISITOR = "you";
const SCRUB_STEPS = 1000;
const LONGEST_FRAME_SECONDS = 0.1;

let lastOpened = null;

// Tells the playhead how long the run is, and starts a newly opened scenario from its beginning.
function useRun(minutes) {
  const opened = useValue("opened");
  useLayoutEffect(() => {
    const isSteered = get("options.live") || get("options.by_hand");
    const wasFinished = !playhead.isPlaying() && playhead.horizon() > 0 && playhead.minutes() >= playhead.horizon();
    const isNew = lastOpened !== null && opened !== lastOpened;
    lastOpened = opened;
    playhead.setHorizon(minutes);
    if (isNew) hiddenLabels.set([]);
    if (!isSteered || isNew) playhead.resetPace();
    if (!isSteered && wasFinished) playhead.seek(minutes);
    else if (isNew && playhead.isPlaying()) playhead.seek(0);
    playhead.startByItself();
  }, [minutes, opened]);
}

function tollAt(run, { tollsByHand, lengths }, minutes, index) {
  const move = run.id === VISITOR && tollsByHand.findLast(([time]) => time <= minutes + 1e-6);
  if (move) return move[1][index] ?? move[1];
  return run.toll[indexAt(run.minutes, minutes) * lengths.length + index];
}

function segmentsAt(run, road, minutes) {
  const { lengths, incidents, units } = road;
  const bin = indexAt(run.minutes, minutes);
  const pace = (mph) => (Number.isFinite(mph) ? `${Math.round(mph * units.mph.scale)} ${units.mph.unit}` : "");
  const underWay = incidents.filter((each) => minutes >= each.start_minutes && minutes < each.start_minutes + each.minutes);
  const isAlone = lengths.length === 1;
  return lengths.map((_, index) => {
    const at = bin * lengths.length + index;
    const toll = tollAt(run, road, minutes, index);
    const sign = Number.isFinite(toll) ? money(toll, units.$.unit) : "Stopped";
    const isHit = (lanes) => underWay.some((each) => each.lanes === lanes && each.segment === index + 1);
    const express = { density: run.density[at], speed: run.speed[at], hasIncident: isHit("express") };
    const general = { density: run.generalDensity[at], speed: run.generalSpeed[at], hasIncident: isHit("general") };
    express.text = [isAlone ? "Express" : sign, pace(express.speed)].filter(Boolean).join(" · ");
    general.text = [isAlone && "General", pace(general.speed)].filter(Boolean).join(" · ");
    return { sign, express, general };
  });
}

// A new text node, unlike a changed one, would make the browser match the page's `:has` rules again.
function setText(node, text) {
  if (!node.firstChild) node.append(text);
  else if (node.firstChild.data !== text) node.firstChild.data = text;
}

function Scrubber({ clock }) {
  const position = useSyncExternalStore(playhead.subscribe, () => Math.round((SCRUB_STEPS * playhead.minutes()) / clock.minutes));
  return h("input", {
    type: "range", max: SCRUB_STEPS, value: position, "aria-label": "Time", "aria-valuetext": moment(playhead.minutes(), clock),
    onChange: (event) => playhead.seek((clock.minutes * event.target.value) / SCRUB_STEPS),
  });
}

function Transport() {
  const isPlaying = useSyncExternalStore(playhead.subscribe, playhead.isPlaying);
  const speed = useSyncExternalStore(playhead.subscribe, playhead.speed);
  const speeds = [...new Set([...SPEEDS, speed])].sort((one, other) => one - other);
  return h(React.Fragment, null,
    h("button", { type: "button", className: "primary play", onClick: isPlaying ? playhead.pause : playhead.play }, isPlaying ? "Pause" : "Play"),
    h("select", { "aria-label": "Playback speed", value: speed, onChange: (event) => playhead.setSpeed(Number(event.target.value)) },
      speeds.map((each) => h("option", { key: each, value: each }, `${each}×`))));
}

export function RoadCard(road) {
  const { clock, runs, sentence, hasScrubber, lengths, children } = road;
  const canvas = useRef();
  const sign = useRef();
  const time = useRef();
  const travelled = useRef([]);
  const surface = useSurface(canvas);
  const isConcealed = useConcealed();
  const chosen = policyOnSign.useValue();
  const segment = Math.min(useValue("options.segment") ?? 0, lengths.length - 1);
  const withId = (id) => runs.find((each) => each.id === id);
  const shown = (isConcealed ? null : withId(chosen)) ?? withId(VISITOR) ?? runs[0];
  const run = useMemo(() => ({ id: shown.id, ...Object.fromEntries(ARRAYS.map((name) => [name, floats(shown[name])])) }), [shown]);

  useRun(clock.minutes);
  useLayoutEffect(() => {
    if (!surface) return;
    const paint = roadPicture(canvas.current, lookOn(canvas.current, surface), road, travelled.current);
    let paintedAt = performance.now();
    return followFromNextFrame((minutes) => {
      const now = performance.now();
      const seconds = Math.min((now - paintedAt) / 1000, LONGEST_FRAME_SECONDS);
      paintedAt = now;
      const segments = segmentsAt(run, road, minutes);
      paint(segments, playhead.isPlaying() && !playhead.prefersStillness() ? seconds : 0);
      setText(sign.current, segments[segment].sign);
      setText(time.current, moment(minutes, clock));
      if (!playhead.isPlaying()) {
        const described = segments.map((each) => `toll ${each.sign}, ${each.express.text}, ${each.general.text}`);
        canvas.current.ariaLabel = `The road at ${moment(minutes, clock)}: ${described.join("; ")}`;
      }
      dispatchEvent(new CustomEvent("playback", { detail: minutes / 60 })); // for the cursor on Plotly's charts
    });
  }, [run, road, clock, segment, surface]);

  return h("section", { className: "card wide road-card" },
    sentence && h("p", { className: "lead-sentence" }, sentence),
    h("div", { className: "roadway" },
      h("div", { className: "toll-sign" },
        h("span", null, lengths.length > 1 ? `Segment ${segment + 1}` : "Express toll"),
        h("b", { ref: sign }),
        h("select", { "aria-label": "Controller to play", value: shown.id, disabled: isConcealed, onChange: (event) => policyOnSign.set(event.target.value) },
          runs.map((each) => h("option", { key: each.id, value: each.id }, each.name)))),
      h("div", { className: "time-canvas" }, h("canvas", { ref: canvas, role: "img", "aria-label": "The road, with its traffic at the playhead" }))),
    h("div", { className: "transport" },
      h(Transport),
      hasScrubber && !isConcealed && h(Scrubber, { clock }),
      h("output", { ref: time, "aria-live": "off" }),
      children));
}
