// Toll, density and error, stacked on one time axis. The stack is also the playhead's slider.
import { useValue } from "../store/hooks.mjs";
import { set } from "../store/store.mjs";
import { follow, lookOn, useConcealed, useSurface } from "./canvas.mjs";
import { chartsToExport, hiddenLabels } from "./choices.mjs";
import { EvidenceButton } from "./evidence.mjs";
import { readFigure } from "./figure.mjs";
import * as playhead from "./playhead.mjs";
import { figure, moment, money, valueAt } from "./scales.mjs";
import { timeChart } from "./time-chart.mjs";

const { createElement: h, useEffect, useLayoutEffect, useMemo, useRef, useState } = React;
const LEAST_ZOOM_PIXELS = 6;
const EVENT_REACH = 0.012; // of the axis: how near the pointer must be to read an event's name
const KEY_SHARES = { ArrowLeft: -0.01, ArrowDown: -0.01, ArrowRight: 0.01, ArrowUp: 0.01, PageDown: -0.1, PageUp: 0.1, Home: -1, End: 1 };

function moveByKey(event, [first, last]) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === " ") {
    if (playhead.isPlaying()) playhead.pause();
    else playhead.play();
  } else if (event.key in KEY_SHARES) {
    const target = playhead.minutes() + KEY_SHARES[event.key] * (last - first);
    playhead.seek(Math.min(Math.max(target, first), last));
  } else {
    return;
  }
  event.preventDefault();
}

function Reading({ chart, pointer, clock, format }) {
  const { minutes, x, isOnRight } = pointer;
  const length = chart.span[1] - chart.span[0];
  const reach = EVENT_REACH * length;
  const marks = chart.marks.filter((mark) => mark.start - reach <= minutes && minutes <= mark.end + reach);
  const lines = chart.lines.filter((line) => line.isRead && minutes <= line.xs.at(-1) + reach);
  const rows = lines.map((line) => {
    const value = valueAt(line.xs, line.ys, minutes);
    const name = line.policy ? line.name.replace(line.policy.label, line.policy.name) : line.name;
    let text = "stopped";
    if (Number.isFinite(value)) text = line.isDemand ? `${figure(value, 4)} veh/h` : format(value);
    return h("div", { key: line.name }, h("i", { style: { background: line.colour } }), name, h("b", null, text));
  });
  const time = length < 30 && clock.startHour === null ? `${figure(minutes, 6)} min` : moment(minutes, clock);
  return h("div", { className: "time-reading", "data-side": isOnRight ? "left" : "right", style: { left: x } },
    h("div", { className: "readings" }, h("strong", null, [time, ...marks.map((mark) => mark.text)].join(" · ")), rows));
}

// A drag moves the playhead, a drag with Shift zooms, and a pointer that only passes reads the lines.
function usePointer(painter, isConcealed) {
  const [pointer, setPointer] = useState(null);
  const [drag, setDrag] = useState(null);
  function locate(event) {
    const bounds = event.currentTarget.getBoundingClientRect();
    const x = event.clientX - bounds.left;
    return { x, minutes: painter.current.minutesAt(x), isOnRight: x > bounds.width / 2 };
  }
  function seek(minutes) {
    if (!isConcealed) playhead.seek(minutes);
  }
  const handlers = {
    onPointerDown(event) {
      if (event.button !== 0) return;
      const here = locate(event);
      event.currentTarget.setPointerCapture(event.pointerId);
      setDrag({ ...here, isZoom: event.shiftKey });
      setPointer(here);
      // A touch may yet turn out to be a scroll.
      if (!event.shiftKey && event.pointerType !== "touch") seek(here.minutes);
    },
    onPointerMove(event) {
      const here = locate(event);
      setPointer(here);
      if (drag && !drag.isZoom) seek(here.minutes);
    },
    onPointerUp(event) {
      const here = locate(event);
      setDrag(null);
      if (drag && !drag.isZoom) seek(here.minutes);
      if (!drag?.isZoom || Math.abs(here.x - drag.x) < LEAST_ZOOM_PIXELS) return;
      const hours = [drag.minutes / 60, here.minutes / 60];
      set({ "options.window": [Math.min(...hours), Math.max(...hours)] });
    },
    onPointerCancel() {
      setDrag(null);
      setPointer(null);
    },
    onPointerLeave(event) {
      if (event.pointerType !== "touch") setPointer(null);
    },
  };
  useEffect(() => {
    const dropReading = () => setPointer(null);
    addEventListener("pointerdown", dropReading, true);
    return () => removeEventListener("pointerdown", dropReading, true);
  }, []);
  return { pointer, drag, handlers };
}

function Panel({ panel, policies, clock, currency, isFirst, isLast }) {
  const plot = useRef();
  const canvas = useRef();
  const painter = useRef();
  const [layers] = useState(() => Object.fromEntries(["back", "lines", "front"].map((name) => [name, document.createElement("canvas")])));
  const surface = useSurface(canvas);
  const isConcealed = useConcealed();
  const hidden = hiddenLabels.useValue();
  const isToll = panel.name === "toll";
  const chart = useMemo(() => {
    const whole = readFigure(panel.figure, clock, policies);
    let lines = whole.lines.filter((line) => !hidden.includes(line.policy?.label));
    if (isConcealed) lines = lines.filter((line) => !/ (pinned|in theory)$/.test(line.name));
    // The line of gridlock is drawn only if a run comes to it, so it too would tell the future.
    const isSecret = (level) => isConcealed && (isToll || level.text === "gridlock");
    return { ...whole, lines, levels: whole.levels.filter((level) => !isSecret(level)) };
  }, [panel, clock, policies, hidden, isConcealed, isToll]);

  useLayoutEffect(() => {
    if (!surface) return;
    const format = (value) => (isToll ? money(value, currency, true) : figure(value, 6));
    painter.current = timeChart(canvas.current, lookOn(canvas.current, surface), layers, chart, { clock, format, isFirst, isLast, isConcealed });
    // As on Plotly's charts, the node holds its traces and counts its drawings.
    plot.current.data = panel.figure.data;
    plot.current.dataset.drawn = Number(plot.current.dataset.drawn ?? 0) + 1;
    plot.current.dataset.span = chart.span.join(" ");
    return follow(painter.current.paint);
  }, [chart, surface, layers, panel, clock, currency, isToll, isFirst, isLast, isConcealed]);

  const { pointer, drag, handlers } = usePointer(painter, isConcealed);
  const isReadable = pointer && !(isConcealed && pointer.minutes > playhead.minutes());
  const format = (value) => (isToll ? money(value, currency) : figure(value, 4));
  const selection = drag?.isZoom && pointer && { left: Math.min(drag.x, pointer.x), width: Math.abs(drag.x - pointer.x) };
  return h("div", { className: "time-panel", "data-chart": panel.name },
    h("h2", { "data-help": isConcealed ? undefined : panel.caption }, panel.heading),
    h("div", { className: "time-canvas" },
      h("div", { className: "plot", ref: plot, ...handlers },
        h("canvas", { ref: canvas }),
        selection && h("div", { className: "time-selection", style: selection }),
        isReadable && !selection && h(Reading, { chart, pointer, clock, format }))));
}

export function TimeStack({ panels, policies, clock, currency, isZoomed, children }) {
  const slider = useRef();
  const coarse = useValue("coarse");
  const isConcealed = useConcealed();
  const span = panels[0].figure.layout.xaxis.range.map((end) => (end * 60) / clock.perHour);

  useEffect(() => chartsToExport.set(panels), [panels]);
  useLayoutEffect(() => follow((minutes) => {
    const node = slider.current;
    // A screen reader would otherwise announce every frame.
    if (playhead.isPlaying() && document.activeElement === node) return;
    const text = moment(minutes, clock);
    if (playhead.isPlaying() && node.ariaValueText === text) return;
    node.ariaValueNow = minutes.toFixed(2);
    node.ariaValueText = text;
  }), [clock]);

  return h("section", { className: "card time-stack" },
    h("div", { className: "time-tools" },
      coarse && h("span", { className: "coarse" }, coarse),
      h("div", { hidden: isConcealed }, children, h(EvidenceButton))),
    h("div", {
      className: "time-panels", ref: slider, role: "slider", tabIndex: 0,
      "aria-label": "Playhead on the charts", "aria-valuemin": 0, "aria-valuemax": clock.minutes,
      onKeyDown: (event) => (!isConcealed || event.key === " ") && moveByKey(event, span),
      onDoubleClick: () => isZoomed && set({ "options.window": null }),
    }, panels.map((panel, index) =>
      h(Panel, { key: panel.name, panel, policies, clock, currency, isFirst: index === 0, isLast: index === panels.length - 1 }))));
}
