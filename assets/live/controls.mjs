// The Live switch, the buttons that act at the playhead, and the list of events. See components/views/live.py.
import * as playhead from "../playback/playhead.mjs";
import { moment } from "../playback/scales.mjs";
import { differences } from "../protocol/history.mjs";
import { useValue } from "../store/hooks.mjs";
import { get, refuse, set } from "../store/store.mjs";
import { crash, surge } from "./edits.mjs";
import { stored, without } from "./events.mjs";
import { currentState, goOn, hasRoom, setLimits, takeMoment } from "./steering.mjs";

const { createElement: h, useEffect, useLayoutEffect, useRef, useState, useSyncExternalStore } = React;

// The second click of a double-click is not a second wish.
export const once = (handle) => (event) => event.detail < 2 && handle();

function happen(changesAt) {
  const wasFinished = playhead.minutes() >= playhead.horizon();
  const minutes = takeMoment();
  const changes = changesAt(currentState(), minutes);
  if (!hasRoom(changes)) return;
  set(changes);
  if (wasFinished && !playhead.prefersStillness()) playhead.play();
}

function remove({ list, entries }, usualDays) {
  const scenario = get("scenario");
  if (list === "events") {
    set({ "scenario.events": stored(without(scenario.events ?? [], entries)) });
  } else if (scenario.days) {
    const days = { ...scenario.days, incidents: without(scenario.days.incidents, entries) };
    set({ "scenario.days": differences(days, usualDays).length ? days : undefined });
  }
}

function EventList({ rows, clock, usualDays }) {
  const [isOpen, setOpen] = useState(false);
  const holder = useRef();
  const toggle = useRef();
  useEffect(() => {
    const closeFromOutside = (event) => holder.current?.contains(event.target) || setOpen(false);
    addEventListener("pointerdown", closeFromOutside);
    return () => removeEventListener("pointerdown", closeFromOutside);
  }, []);
  if (!rows.length) return null;
  function closeByKey(event) {
    if (event.key !== "Escape") return;
    setOpen(false);
    toggle.current.focus();
  }
  function removeRow(row) {
    toggle.current.focus();
    if (rows.length === 1) setOpen(false);
    remove(row, usualDays);
  }
  return h("div", { className: "live-events", ref: holder, onKeyDown: closeByKey },
    h("button", { type: "button", className: "quiet", ref: toggle, "aria-expanded": isOpen, onClick: () => setOpen(!isOpen) },
      rows.length === 1 ? "1 event" : `${rows.length} events`),
    isOpen && h("ul", { "aria-label": "Events" }, rows.map((row, index) =>
      h("li", { key: index },
        h("time", null, moment(row.minutes, clock)),
        h("span", null, row.text),
        h("button", { type: "button", className: "quiet", "aria-label": `Remove ${row.text}`, onClick: once(() => removeRow(row)) }, "Remove")))));
}

export function LiveControls({ limits, rows, clock, incident, usualDays, crashHelp, children }) {
  const isOn = useValue("options.live");
  const isByHand = useValue("options.by_hand");
  const isAtTheEnd = useSyncExternalStore(playhead.subscribe, () => playhead.minutes() >= playhead.horizon());
  const begun = useSyncExternalStore(playhead.subscribe, () => rows.filter((row) => row.minutes <= playhead.minutes()).length);
  useLayoutEffect(() => setLimits(limits), [limits]);
  useEffect(() => playhead.onEnd(goOn), []);

  function crashNow() {
    if (get("scenario.days.incidents.length") >= limits.mostIncidents) {
      refuse(`A run may have ${limits.mostIncidents} incidents. Remove one from the list of events first.`);
      return;
    }
    happen((state, minutes) => crash(state, minutes, incident, usualDays));
  }

  return h("div", { className: "live-controls" },
    !isByHand && h("label", { className: "switch", "data-help": "With Live on, a slider takes effect from the moment shown, and earlier results stay as they were. With Live off, it changes the whole run." },
      h("input", { type: "checkbox", role: "switch", checked: Boolean(isOn), "aria-label": "Live", onChange: () => set({ "options.live": !isOn }) }),
      h("span", null, "Live", isOn && h("span", { className: "live-meaning" }, ": changes act from now on"))),
    h(EventList, { rows: isByHand ? rows.slice(0, begun).filter((row) => !row.isSteering) : rows, clock, usualDays }),
    h("div", { className: "live-buttons" },
      h("button", { type: "button", title: "Demand rises by a third, from the playhead on.", onClick: once(() => happen(surge)) }, "Demand surge"),
      h("button", { type: "button", title: crashHelp, onClick: once(crashNow) }, "Crash now")),
    children,
    isOn && isAtTheEnd && limits.stop && h("p", { className: "live-stop", role: "status" }, limits.stop));
}
