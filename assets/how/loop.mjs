// The block diagram: boxes that open their equations, a small live trace on each wire, and the caption.
import { clamp, figure, scale } from "../playback/scales.mjs";
import { register } from "../widgets/registry.mjs";
import * as clock from "./clock.mjs";
import { extent, money, pageAt, useCanvas, useClock } from "./drawing.mjs";
import { arrowhead, route } from "./wires.mjs";

const h = React.createElement;
const SCOPE_PERIODS = 2;
const LINGER_MS = 250; // for the pointer to cross from a block to its card

function subscripted(text) {
  return text.split(/_(\w)/).map((piece, index) => (index % 2 ? h("sub", { key: index }, piece) : piece));
}

function drawScope(pen, recording, position, node) {
  const { signal, title, storedUnit, scale: perUnit } = node;
  if (!recording.signals[signal]) return;
  const value = recording.valueAt(signal, position);
  const isTiny = recording.seeks && recording.periods.amplitude[recording.periodAt(position)] < 0.02;
  const reading = storedUnit === "$" ? money(value, recording.currency, isTiny ? 3 : 2) : figure(value * perUnit);
  const isFlat = pen.height < 3 * pen.em; // the words are then beside the trace
  const isNarrow = pen.width < 10 * pen.em;
  pen.text(title, 0, (isFlat ? 0.55 : 0.65) * pen.em, "soft", { size: isNarrow ? 0.9 : 1 });
  if (isFlat || isNarrow) pen.text(reading, 0, 1.7 * pen.em, "ink", { bold: true });
  else pen.text(reading, pen.width, 0.65 * pen.em, "ink", { align: "right", bold: true });

  const [pageStart, pageEnd] = pageAt(recording, position);
  const around = recording.trace(signal, Math.max(pageStart - SCOPE_PERIODS, 0), pageEnd);
  const from = Math.max(position - SCOPE_PERIODS, 0);
  let top = isNarrow ? 2.4 * pen.em : 1.5 * pen.em;
  if (isFlat) top = 2;
  const x = scale([from, from + SCOPE_PERIODS], [isFlat ? 4.8 * pen.em : 1, pen.width - 4]);
  const y = scale(extent(around.map(([, each]) => each)), [pen.height - 2, top]);
  const colour = signal === "dither" ? "dither" : "own";
  pen.line(recording.trace(signal, from, position).map(([at, each]) => [x(at), y(each)]), colour, { width: 1.6 });
  pen.dot(x(position), y(value), 2.2, colour);
}

function Scope({ node }) {
  const canvas = useCanvas((pen, recording, position) => drawScope(pen, recording, position, node));
  return h("div", { className: "how-scope", "data-node": node.id, "data-signal": node.signal },
    h("canvas", { ref: canvas, role: "img", "aria-label": `Trace of the ${node.title}` }));
}

// Pointing at it, focusing it or tapping it opens its card, which follows it in the order of the keys.
function Block({ node, isOpen, open, close, children }) {
  const holder = React.useRef();
  const card = React.useRef();
  const timer = React.useRef();

  React.useLayoutEffect(() => {
    if (!isOpen) return undefined;
    const place = () => {
      const box = holder.current.getBoundingClientRect();
      const width = card.current.offsetWidth;
      const left = clamp(box.left + (box.width - width) / 2, 8, innerWidth - width - 8);
      card.current.style.left = `${left - box.left}px`;
    };
    const closeFromOutside = ({ target }) => holder.current.contains(target) || close();
    const closeByKey = ({ key }) => {
      if (key !== "Escape") return;
      if (card.current.contains(document.activeElement)) holder.current.firstChild.focus();
      close();
    };
    place();
    addEventListener("pointerdown", closeFromOutside);
    addEventListener("keydown", closeByKey);
    return () => {
      removeEventListener("pointerdown", closeFromOutside);
      removeEventListener("keydown", closeByKey);
    };
  });

  const events = {
    onPointerEnter: ({ pointerType, buttons }) => {
      clearTimeout(timer.current);
      if (pointerType === "mouse" && !buttons) open();
    },
    onPointerLeave: ({ pointerType }) => {
      const isInUse = holder.current.contains(document.activeElement);
      if (pointerType === "mouse" && !isInUse) timer.current = setTimeout(close, LINGER_MS);
    },
    onBlur: ({ relatedTarget }) => relatedTarget && !holder.current.contains(relatedTarget) && close(),
  };
  const isRound = node.shape === "junction";
  return h("div", { ref: holder, className: `how-block ${node.shape}`, "data-node": node.id, ...events },
    h("button", { type: "button", "aria-expanded": isOpen, "aria-label": node.title, onClick: open, onFocus: open },
      !isRound && h("b", null, node.title), h("span", null, subscripted(node.summary))),
    isOpen && h("div", { ref: card, className: "how-detail", role: "group", "aria-label": `About ${node.title}` },
      h("b", null, node.title), children));
}

// On a phone the lanes are columns, so the same routes serve with their axes swapped.
function routesIn(diagram, wires) {
  const origin = diagram.getBoundingClientRect();
  const isUpright = getComputedStyle(diagram.querySelector(".forward")).flexDirection === "column";
  const boxOf = (id) => {
    const node = diagram.querySelector(`[data-node=${id}]`);
    const { left, right, top, bottom } = node.getBoundingClientRect();
    const spans = [[left - origin.left, right - origin.left], [top - origin.top, bottom - origin.top]];
    const [along, across] = isUpright ? spans.reverse() : spans;
    return { along, across, lane: node.parentNode.dataset.lane, isRound: node.matches(".junction") };
  };
  return wires.map((wire) => {
    const points = route(boxOf(wire.from), boxOf(wire.to));
    return { ...wire, points: isUpright ? points.map((point) => point.reverse()) : points };
  });
}

function Wires({ wires }) {
  const picture = React.useRef();
  const [routes, setRoutes] = React.useState([]);
  React.useLayoutEffect(() => {
    const diagram = picture.current.parentNode;
    const watcher = new ResizeObserver(() => setRoutes(routesIn(diagram, wires)));
    watcher.observe(diagram);
    return () => watcher.disconnect();
  }, [wires]);
  return h("svg", { ref: picture, className: "how-wires", "aria-hidden": true },
    routes.map(({ from, to, points, look, arrow }) => h("g", { key: `${from} ${to}`, className: look },
      h("polyline", { points: points.join(" ") }),
      arrow && h("polygon", { points: arrowhead(points).join(" ") }))));
}

function Caption() {
  const text = useClock(() => clock.recording()?.captionAt(clock.position()));
  const isPlaying = useClock(clock.isPlaying);
  return h("p", { className: "how-caption", "aria-live": isPlaying ? "off" : "polite" }, text);
}

function HowLoop({ lanes, wires, children }) {
  const [openTitle, setOpenTitle] = React.useState(null);
  const details = React.Children.toArray(children);
  const drawn = (node) => {
    if (node.shape === "scope") return h(Scope, { key: node.id, node });
    const open = () => setOpenTitle(node.title);
    const close = () => setOpenTitle((title) => (title === node.title ? null : title));
    return h(Block, { key: node.id, node, isOpen: openTitle === node.title, open, close }, details[node.detail]);
  };
  const lane = (name) => h("div", { key: name, className: `how-lane ${name}`, "data-lane": name }, lanes[name].map(drawn));
  return h(React.Fragment, null,
    h("div", { className: "how-loop", "data-chart": "loop" }, h(Wires, { wires }), ["forward", "middle", "back", "side"].map(lane)),
    h(Caption));
}

register({ HowLoop });
