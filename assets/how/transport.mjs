// The clock's buttons. They also hand it each recording that the server sends.
import * as playhead from "../playback/playhead.mjs";
import { figure } from "../playback/scales.mjs";
import { useValue } from "../store/hooks.mjs";
import { get, set } from "../store/store.mjs";
import { register } from "../widgets/registry.mjs";
import * as clock from "./clock.mjs";
import { PAGE_PERIODS, useClock } from "./drawing.mjs";
import { Recording } from "./recording.mjs";

const h = React.createElement;
const WANTED = "options.how_minutes";
const SPEEDS = [[0.1, "Very slow"], [0.3, "Slow motion"], [1, "Normal"], [4, "Fast"], [16, "Very fast"]];
const SLACK = 1e-6; // relative

let shown = null; // what the last recording was of

// The clock keeps its place while a slider reshapes the run, and moves only for another run or stretch.
function take(sent, wanted, opened) {
  const before = shown;
  const recording = new Recording(sent);
  shown = { opened, wanted, firstPeriod: sent.firstPeriod, startingToll: sent.startingToll };
  clock.load(recording);
  if (JSON.stringify(before) === JSON.stringify(shown)) return;
  clock.seek(recording.positionAt(wanted));
  if (before?.opened === opened) return;
  if (!playhead.prefersStillness()) clock.play();
  else if (clock.position() === 0) clock.seek(PAGE_PERIODS);
}

// A time outside the recording needs another from the server.
function goTo(minutes) {
  const recording = clock.recording();
  if (recording.holds(minutes) && get(WANTED) === shown.wanted) clock.seek(recording.positionAt(minutes));
  else set({ [WANTED]: minutes });
}

function Scrubber({ horizon }) {
  const slider = React.useRef();
  const reading = React.useRef();
  React.useLayoutEffect(() => {
    const show = () => {
      const recording = clock.recording();
      if (!recording) return;
      const minutes = recording.minutesAt(clock.position());
      const text = `${figure(minutes * recording.time.perMinute, 3)} ${recording.time.unit}`;
      if (get(WANTED) === shown.wanted) slider.current.value = minutes;
      if (reading.current.textContent === text) return;
      reading.current.textContent = text;
      slider.current.setAttribute("aria-valuetext", text);
    };
    show();
    return clock.subscribe(show);
  });
  const onInput = (event) => {
    const minutes = Number(event.target.value);
    clock.pause();
    goTo(minutes);
    event.target.value = minutes;
  };
  return h("div", { className: "how-scrubber" },
    h("input", { ref: slider, type: "range", min: 0, max: horizon, step: horizon / 1000, "aria-label": "Time", onInput }),
    h("span", { ref: reading }));
}

function HowClock({ recording: sent, horizon, wanted }) {
  const isPlaying = useClock(clock.isPlaying);
  const isAtEnd = useClock(clock.isAtEnd);
  const speed = useClock(clock.speed);
  React.useLayoutEffect(() => take(sent, wanted, get("opened")), [sent, wanted]);
  React.useLayoutEffect(() => {
    if (playhead.isPlaying()) playhead.pause();
    return () => clock.load(null);
  }, []);

  const last = sent.minutes.at(-1);
  const hasMore = horizon - last > (sent.minutes[1] - sent.minutes[0]) / sent.pointsPerPeriod;
  const goOn = () => {
    if (hasMore) set({ [WANTED]: last * (1 + SLACK) });
    else goTo(0);
  };
  // Playback cannot start until the next stretch has come, as it would stop again at this one's end.
  const resumes = React.useRef(false);
  React.useEffect(() => {
    if (resumes.current && !isAtEnd) clock.play();
    resumes.current &&= isAtEnd;
  }, [isAtEnd]);
  const toggle = () => {
    resumes.current = isAtEnd;
    if (isAtEnd) goOn();
    else if (isPlaying) clock.pause();
    else clock.play();
  };
  let label = isPlaying ? "Pause" : "Play";
  if (isAtEnd) label = hasMore ? "Continue" : "Replay";

  return h("div", { className: "how-clock" },
    h("button", { type: "button", className: "primary", onClick: toggle }, label),
    h("button", { type: "button", onClick: isAtEnd ? goOn : clock.step }, sent.seeks ? "Step one period" : "Step"),
    h("select", { "aria-label": "Speed", value: speed, onChange: (event) => clock.setSpeed(Number(event.target.value)) },
      SPEEDS.map(([value, name]) => h("option", { key: value, value }, name))),
    h(Scrubber, { horizon }));
}

function HowChoice({ choices, chosen }) {
  const asked = useValue("options.how_controller");
  const current = choices.some(([identity]) => identity === asked) ? asked : chosen;
  const button = ([identity, name]) => h("button", {
    key: identity, type: "button", "aria-pressed": identity === current,
    onClick: () => set({ "options.how_controller": identity }),
  }, name);
  return h("div", { className: "how-choice", role: "group", "aria-label": "Controller" }, choices.map(button));
}

register({ HowClock, HowChoice });
