// The freeway's drawing, coloured by one day's speeds. See components/views/freeway/road.py.
(() => {
  "use strict";
  const { createElement: h, useEffect, useMemo, useState } = React;
  const tuner = window.tollTuner;
  const RUN_SECONDS = 20;
  const ROUNDING_HOURS = 1e-4; // of the frames' times
  const LANE = 13; // pixels
  const TOP = 30;
  const CROWDED_WIDTH = 900; // the least for a road with names or many sections; it scrolls on a phone
  const MOST_LABEL_ROWS = 3;
  const NAME_LETTERS = [Infinity, 24, 16, 10, 6, 0]; // tried in turn, until the labels fit those rows
  const ruler = document.createElement("canvas").getContext("2d");

  const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

  function colourOf(speed, colours) {
    const above = Math.max(1, colours.findIndex(([mph], index) => mph >= speed || index === colours.length - 1));
    const [[low, from], [high, to]] = [colours[above - 1], colours[above]];
    const share = Math.min((speed - low) / (high - low), 1);
    const ends = channels(to);
    return `rgb(${channels(from).map((start, index) => Math.round(start + share * (ends[index] - start)))})`;
  }

  function shortened(name, most) {
    const letters = [...(name ?? "")];
    return letters.length > most ? most && `${letters.slice(0, most - 1).join("")}…` : name;
  }

  // Each label goes under its section, inside the drawing, in the first row that has room for it.
  function placeLabels(sections, miles, letters) {
    const rowEnds = [];
    const labels = sections.map(({ name, start, length }, index) => {
      const text = `${index + 1} ${shortened(name, letters) || ""}`.trim();
      if (!(name && letters) && length / miles <= 0.02 && index % 5 !== 4) return null;
      const half = ((ruler.measureText(`${text} `).width / 2 + 2) * miles) / CROWDED_WIDTH;
      const mile = Math.min(Math.max(start + length / 2, half), miles - half);
      const row = [...rowEnds, -Infinity].findIndex((end) => end <= mile - half);
      rowEnds[row] = mile + half;
      return { text, mile, row };
    });
    return { labels, rows: rowEnds.length };
  }

  function useLabels(sections, miles) {
    return useMemo(() => {
      const { fontSize, fontFamily } = getComputedStyle(document.documentElement);
      ruler.font = `${fontSize} ${fontFamily}`;
      const tried = NAME_LETTERS.map((letters) => placeLabels(sections, miles, letters));
      return { ...(tried.find(({ rows }) => rows <= MOST_LABEL_ROWS) ?? tried.at(-1)), rowHeight: 1.25 * parseFloat(fontSize) };
    }, [sections, tuner.useValue("options.presenter")]); // Present enlarges the type
  }

  function Road({ sections, zones, incidents, colours, speedAt, tolls, now, units }) {
    const miles = sections.at(-1).start + sections.at(-1).length;
    const { labels, rows, rowHeight } = useLabels(sections, miles);
    const along = (mile) => `${(100 * mile) / miles}%`;
    const bottom = TOP + LANE * Math.max(...sections.map(({ lanes }) => lanes[0] + lanes[1]));
    const at = (mile, y, ...shapes) => h("svg", { x: along(mile), y, overflow: "visible" }, ...shapes);
    let firstCell = 0;
    const drawn = sections.map(({ name, start, length, cells, lanes: [general, express], onRamp, offRamp }, index) => {
      const [first, label] = [firstCell, labels[index]];
      const edge = TOP + LANE * (general + express);
      const line = (y, className) => h("line", { key: y, x1: along(start), x2: along(start + length), y1: y, y2: y, className });
      const band = (group, y, lanes) => lanes > 0 && Array.from({ length: cells }, (_, cell) => h("rect", {
        key: cell, x: along(start + (length * cell) / cells), width: along(length / cells), y, height: LANE * lanes,
        fill: colourOf(speedAt(group, first + cell), colours), shapeRendering: "crispEdges",
      }));
      const blocked = incidents.some(([section, from, until]) => section === index && from <= now + ROUNDING_HOURS && now < until);
      firstCell += cells;
      return h("g", { key: index, className: "section", onClick: () => document.querySelector(`input[data-path="scenario.highway.sections.${index}.length"]`)?.select() },
        h("title", null, `Section ${index + 1}${name ? `: ${name}` : ""}`),
        band(1, TOP, express), band(0, TOP + LANE * express, general),
        Array.from({ length: general + express - 1 }, (_, lane) => line(TOP + LANE * (lane + 1), lane + 1 === express ? "barrier" : "marking")),
        h("rect", { x: along(start), width: along(length), y: TOP, height: edge - TOP, className: "outline" }),
        onRamp && at(start, edge, h("path", { d: "M2 17 L13 3 m-6 1 l6 -1 l0 6", className: "ramp" })),
        offRamp && at(start + length, edge, h("path", { d: "M-15 3 L-4 17 m-6 -1 l6 1 l0 -6", className: "ramp" })),
        blocked && at(start + length, edge - LANE, h("path", { d: "M-17 -7 l14 14 m0 -14 l-14 14", className: "incident" })),
        label && h("text", { x: along(label.mile), y: bottom + 17 + rowHeight * (label.row + 1), textAnchor: "middle" }, label.text));
    });
    const signs = zones.map((section, zone) => h("g", { key: zone }, at(sections[section].start, 0,
      h("line", { y1: 4, y2: TOP + LANE * (sections[section].lanes[1] + 0.5), className: "access" }),
      h("rect", { width: 50, height: 20, y: 2, rx: 3, className: "sign" }),
      h("text", { x: 25, y: 17, textAnchor: "middle", className: "toll" }, tuner.units.money(tolls[zone], units)))));
    const isCrowded = sections.length > 8 || sections.some(({ name }) => name);
    return h("div", { className: "scroller", tabIndex: 0 }, h("svg", { className: "road", style: { minWidth: isCrowded ? CROWDED_WIDTH : 0 }, height: bottom + 17 + rowHeight * (rows + 0.3), role: "img", "aria-label": "The road, from left to right; the table below has its sections" }, drawn, signs));
  }

  function FreewayDrawing(props) {
    const { hours, startHour, queue, waiting } = props;
    const [chosen, choose] = useState(null); // until the user moves it, the time of the longest queue
    const [playing, setPlaying] = useState(false);
    const speeds = useMemo(() => tuner.bytes(props.speeds), [props.speeds]);
    const last = hours.length - 1;
    const frame = Math.min(chosen ?? queue.indexOf(Math.max(...queue)), last);
    const cells = speeds.length / 2 / hours.length;

    useEffect(() => {
      if (!playing) return undefined;
      const timer = setTimeout(() => (frame < last ? choose(frame + 1) : setPlaying(false)), (1000 * RUN_SECONDS) / hours.length);
      return () => clearTimeout(timer);
    }, [playing, frame]);

    const toggle = () => { if (!playing && (chosen === null || frame === last)) choose(0); setPlaying(!playing); };
    const crash = (event) => {
      if (event.detail > 1) return; // the second click of a double-click
      tuner.act({ name: "crash_now", minutes: Math.floor(60 * (hours[frame] + ROUNDING_HOURS)) });
      choose(frame);
      if (!matchMedia("(prefers-reduced-motion: reduce)").matches) setPlaying(true);
    };
    const time = tuner.clock((startHour + hours[frame]) % 24);
    const speedAt = (group, cell) => speeds[(group * hours.length + frame) * cells + cell];
    return h("div", { className: "playback" },
      h(Road, { ...props, speedAt, tolls: props.tolls[frame], now: hours[frame] }),
      h("div", { className: "row" },
        h("button", { className: "primary", onClick: toggle }, playing ? "Pause" : "Play"),
        h("button", { onClick: crash, disabled: frame === last, title: props.crashHelp }, "Crash now"),
        h("input", { type: "range", max: last, value: frame, "aria-label": "Time", "aria-valuetext": time, onChange: (event) => choose(Number(event.target.value)) }),
        h("output", { "aria-live": "off", className: "reading" },
          h("b", null, time), ` Queue ${tuner.units.measure(queue[frame], "mi", 1, props.units)}`, waiting[frame] > 0 && `, ${waiting[frame].toLocaleString("en")} waiting to enter`)));
  }

  window.toll_tuner.FreewayDrawing = FreewayDrawing;
})();
