// A Plotly chart with its title, caption and export. Charts with `perHour` zoom together, in time alone.
(() => {
  "use strict";
  const { createElement: h, useLayoutEffect, useRef, useState } = React;
  const tuner = window.tollTuner;
  const CONFIG = { displayModeBar: false, showSendToCloud: false, doubleClick: "autosize", showTips: false, typesetMath: false };

  const AT_REST_MS = 300;

  // All of a figure but its traces' points and its marks.
  const formOf = ({ data, layout }) => JSON.stringify([data.map((trace) => ({ ...trace, x: 0, y: 0, z: 0 })), { ...layout, shapes: 0 }]);

  const numbers = (values) => (values?.bdata === undefined ? values : tuner.floats(values.bdata));

  // Moves a line or a band that Plotly has drawn. Plotly itself would check every setting again, at ten times the cost.
  function sketch(node, { uid, x, y, x0, dx, yaxis = "y", fill }) {
    const { xaxis: across, [`yaxis${yaxis.slice(1)}`]: up } = node._fullLayout;
    const [first, ...others] = node.querySelectorAll(`.scatterlayer .trace${uid} ${fill === "toself" ? ".js-fill" : ".js-line"}`);
    if (!first) return;
    const xs = numbers(x);
    const start = xs ? 0 : across.d2c(x0); // on an axis of clock times, it is text
    let path = "", pen = "M";
    numbers(y).forEach((value, index) => {
      const [left, top] = [across.c2p(xs ? xs[index] : start + index * dx), up.c2p(value)];
      const isKnown = Number.isFinite(left + top);
      if (isKnown) path += `${pen}${left},${top}`;
      pen = isKnown ? "L" : "M";
    });
    first.setAttribute("d", path);
    for (const piece of others) piece.setAttribute("d", "");
  }

  function isInView(node) {
    const { top, bottom } = node.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  }

  function shareZoom(change, perHour) {
    const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
    if (change["xaxis.autorange"]) tuner.set({ "options.window": null });
    else if (ends.every(Number.isFinite)) tuner.set({ "options.window": ends.map((end) => end / perHour) });
  }

  // A count that grows when a scenario is opened under a zoomed chart. Other charts need no redraw.
  function useZoomsDropped(isZoomed) {
    const [dropped, setDropped] = useState(0);
    useLayoutEffect(() => {
      if (isZoomed.current) setDropped(dropped + 1);
      isZoomed.current = false;
    }, [tuner.useValue("opened")]);
    return dropped;
  }

  // After a tap, a browser tells of its parked mouse again, which would take the reading away. Returns the undoing.
  function holdTappedReading(node) {
    let isTapped = false;
    const press = ({ pointerType, target }) => {
      const isHere = node.contains(target);
      if (isTapped && !isHere) Plotly.Fx.unhover(node);
      isTapped = isHere && pointerType === "touch";
    };
    node.addEventListener("pointermove", ({ pointerType }) => { isTapped &&= pointerType === "touch"; });
    node.addEventListener("mouseout", (event) => isTapped && event.stopPropagation(), true);
    addEventListener("pointerdown", press, true);
    return () => removeEventListener("pointerdown", press, true);
  }

  function Chart(props) {
    const { name, title, caption, figure, look, perHour, children } = props;
    const coarse = tuner.useValue("coarse");
    const isZoomed = useRef(false);
    const zoomsDropped = useZoomsDropped(isZoomed);
    const plot = useRef();
    const cursor = useRef();
    const latest = useRef();
    const drawnForm = useRef();
    const catchUp = useRef(null); // draws the figure at once, while Plotly still holds the one before
    latest.current = props;

    useLayoutEffect(() => {
      const node = plot.current;
      const count = () => { node.dataset.drawn = Number(node.dataset.drawn ?? 0) + 1; };
      // Plotly writes into what it is given, and Dash's copy must stay as the server sent it.
      const { data, layout } = structuredClone(figure);
      if (perHour) layout.yaxis.fixedrange = true;
      for (const axis of [layout.xaxis, layout.yaxis]) axis.uirevision = `${layout.uirevision} ${zoomsDropped}`;
      const [before, form] = [drawnForm.current, formOf({ data, layout })];
      const draw = () => {
        Plotly.react(node, data, layout, CONFIG);
        drawnForm.current = form;
        catchUp.current = null;
        count();
        tuner.behind(node, false);
      };
      if (!before || (isInView(node) && (form !== before || !data.every(({ type }) => type === "scatter")))) return draw();
      if (isInView(node)) { // the axes, the markers and the hover follow at rest
        for (const trace of data) sketch(node, trace);
        count();
      }
      tuner.behind(node, true);
      const timer = setTimeout(draw, AT_REST_MS);
      catchUp.current = () => { clearTimeout(timer); draw(); };
      return () => { clearTimeout(timer); catchUp.current = null; tuner.behind(node, false); };
    }, [figure, zoomsDropped]);

    useLayoutEffect(() => {
      const node = plot.current;
      // Plotly would take a swipe for a zoom. A tap still reaches it, as the browser's mouse events.
      node.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
      node.on("plotly_relayout", (change) => {
        isZoomed.current ||= Object.keys(change).some((key) => key.includes("range"));
        if (latest.current.perHour) shareZoom(change, latest.current.perHour);
      });
      node.on("plotly_click", ({ points: [point] }) => {
        const { onPoint } = latest.current;
        if (onPoint) tuner.act({ name: onPoint, x: point.x, y: point.y });
      });
      let hours = Number.NaN;
      const placeCursor = () => {
        const axis = node._fullLayout.xaxis;
        const x = axis.l2p(hours * latest.current.perHour);
        const { t: top, h: height } = node._fullLayout._size;
        cursor.current.hidden = !(x >= 0 && x <= axis._length);
        Object.assign(cursor.current.style, { left: `${axis._offset + x}px`, top: `${top}px`, height: `${height}px` });
      };
      const moveCursor = ({ detail }) => {
        hours = detail;
        placeCursor();
      };
      node.on("plotly_afterplot", placeCursor); // a resize or a zoom moves the axis under a paused cursor
      addEventListener("playback", moveCursor);
      let size = `${node.clientWidth} ${node.clientHeight}`;
      const watcher = new ResizeObserver(() => {
        const before = size;
        size = `${node.clientWidth} ${node.clientHeight}`;
        if (size !== before && node.offsetParent) Plotly.Plots.resize(node);
      });
      watcher.observe(node);
      return () => { removeEventListener("playback", moveCursor); watcher.disconnect(); Plotly.purge(node); };
    }, []);

    useLayoutEffect(() => holdTappedReading(plot.current), []);

    const exporter = (format) => h("button", {
      className: "quiet", disabled: Boolean(coarse), "aria-label": `Download ${title} as ${format.toUpperCase()}`,
      onClick: () => {
        catchUp.current?.();
        Plotly.downloadImage(plot.current, { format, filename: name, width: 900, height: 480, scale: format === "png" ? 2 : 1 });
      },
    }, format.toUpperCase());

    function getFigure() {
      catchUp.current?.();
      return { data: plot.current.data, layout: plot.current.layout };
    }

    return h("figure", { className: `card chart ${look ?? ""}`, "data-chart": name },
      h("div", { className: "heading" }, h("h2", null, tuner.explained(title)), exporter("png"), exporter("svg"),
        h(window.toll_tuner.JournalExport, { name, title, getFigure }),
        coarse && h("span", { className: "coarse" }, coarse)),
      children,
      h("div", { className: "canvas" },
        h("div", { className: "plot", ref: plot, role: "img", "aria-label": `${title} chart` }),
        h("div", { className: "cursor", ref: cursor, hidden: true })),
      h("figcaption", null, tuner.explained(caption)));
  }

  window.toll_tuner.Chart = Chart;
})();
