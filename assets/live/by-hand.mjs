// Set the toll yourself: the visitor's slider, and the start and end of the race. See components/views/by_hand.py.
import { policyOnSign } from "../playback/choices.mjs";
import * as playhead from "../playback/playhead.mjs";
import { money } from "../playback/scales.mjs";
import { useValue } from "../store/hooks.mjs";
import { act, amend, set } from "../store/store.mjs";
import { once } from "./controls.mjs";
import { moveTime, VISITOR_TOLL } from "./edits.mjs";
import { canChange, inForce } from "./events.mjs";

const { createElement: h, useEffect, useRef, useSyncExternalStore } = React;
const STEP = 0.05; // dollars
const KEY_STEPS = { ArrowLeft: -0.25, ArrowDown: -0.25, ArrowRight: 0.25, ArrowUp: 0.25, PageDown: -1, PageUp: 1 };

function begin() {
  playhead.pause();
  playhead.seek(0);
  playhead.resetPace();
  policyOnSign.set(null);
  act({ name: "join_race" });
}

function finish() {
  playhead.pause();
  playhead.seek(playhead.horizon());
}

function Wheel({ scenario, range, currency }) {
  const slider = useRef();
  const gesture = useRef(Math.random()); // so that one Undo takes back the steering
  const toll = useSyncExternalStore(playhead.subscribe, () => inForce(scenario, VISITOR_TOLL, moveTime(playhead.minutes(), scenario.run.minutes)));
  useEffect(() => slider.current.focus({ preventScroll: true }), []);

  function steer(wanted) {
    const within = Math.min(Math.max(wanted, range[0]), range[1]);
    set({ [`scenario.${VISITOR_TOLL}`]: Number(within.toFixed(2)) }, gesture.current);
    if (!playhead.isPlaying() && playhead.minutes() === 0) playhead.play();
  }

  function steerByKey(event) {
    if (!(event.key in KEY_STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    steer(toll + (event.shiftKey ? Math.sign(KEY_STEPS[event.key]) * STEP : KEY_STEPS[event.key]));
  }

  // The keys go on steering after a press of Pause or Crash now has taken the focus.
  useEffect(() => {
    const steerFromNearby = (event) => event.target.matches("body, .transport button") && steerByKey(event);
    addEventListener("keydown", steerFromNearby);
    return () => removeEventListener("keydown", steerFromNearby);
  });

  return h("label", { className: "live-wheel" },
    h("span", null, "Your toll"),
    h("input", {
      type: "range", ref: slider, min: range[0], max: range[1], step: STEP, value: toll,
      "aria-label": "Your toll", "aria-valuetext": money(toll, currency),
      onChange: (event) => steer(Number(event.target.value)), onKeyDown: steerByKey,
    }),
    h("b", null, money(toll, currency)));
}

export function ByHand({ range, currency, hasRaced }) {
  const isByHand = useValue("options.by_hand");
  const scenario = useValue("scenario");
  const isAtTheEnd = useSyncExternalStore(playhead.subscribe, () => playhead.horizon() > 0 && playhead.minutes() >= playhead.horizon());
  const wasUnderWay = useRef(false);

  // A race that begins with the playhead at the end, as after an Undo or a reload, goes back to the start.
  useEffect(() => {
    if (isByHand && isAtTheEnd && wasUnderWay.current) amend({ "options.by_hand": false, "options.live": false });
    else if (isByHand && isAtTheEnd) playhead.seek(0);
    wasUnderWay.current = isByHand && !isAtTheEnd;
  }, [isByHand, isAtTheEnd]);

  if (isByHand) {
    return h(React.Fragment, null,
      canChange(scenario, VISITOR_TOLL) && h(Wheel, { scenario, range, currency }),
      h("button", { type: "button", title: "Keep this toll to the end, and see the result.", onClick: once(finish) }, "Finish"));
  }
  return h(React.Fragment, null,
    h("button", { type: "button", onClick: once(begin) }, hasRaced ? "Try again" : "Set the toll yourself"),
    hasRaced && h("button", { type: "button", onClick: once(() => act({ name: "leave_race" })) }, "Leave the race"));
}
