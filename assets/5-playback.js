// The road, played from a computed run. See components/views/playback.py.
(() => {
  "use strict";
  const { createElement: h, useEffect, useMemo, useRef, useState } = React;
  const RUN_SECONDS = 30;
  const SCRUB_STEPS = 1000;
  const PIXELS_A_MILE = 1400; // along the road: a vehicle's spacing is this over the density
  const PIXELS_A_SECOND_AT_ONE_MPH = 2;
  const ARRAYS = ["hours", "toll", "density", "speed", "generalSpeed", "generalDensity"];

  const { floats, units: { money, measure } } = window.tollTuner;
  const pace = (mph, units) => (Number.isFinite(mph) ? measure(mph, "mph", 0, units) : "speed not modelled");

  function clock(hours, horizon) {
    const time = new Date(Math.round(hours * 60) * 60_000);
    return `${horizon > 24 ? `day ${Math.floor(time / 86_400_000) + 1}, ` : ""}${time.toISOString().slice(11, 16)}`;
  }

  function frameAt(run, hours, segments) {
    const bin = Math.max(0, run.hours.findLastIndex((time) => time <= hours));
    return Array.from({ length: segments }, (_, segment) =>
      Object.fromEntries(ARRAYS.slice(1).map((name) => [name, run[name][bin * segments + segment]])));
  }

  // Vehicles keep their own places, so a change in density adds or removes some and moves none.
  function drawLane(pen, { left, width, top, height }, density, travelled, seed, colour) {
    const count = Math.min(Math.round((width * density) / PIXELS_A_MILE), Math.floor(width / 11));
    pen.fillStyle = colour;
    pen.strokeStyle = "#39414d";
    for (let vehicle = 0; vehicle < count; vehicle += 1) {
      const x = ((vehicle * 0.618034 + seed * 0.37) * width + travelled) % width;
      pen.beginPath();
      pen.roundRect(left + x, top + height / 2 - 4, Math.min(13, width - x), 8, 2);
      pen.fill();
      pen.stroke();
    }
  }

  function draw(canvas, frame, travelled, { lengths, lanes, units }, colour) {
    const [width, height, scale] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    Object.assign(canvas, { width: width * scale, height: height * scale });
    const pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    const line = parseFloat(style.fontSize) * 2;
    const laneHeight = (height - 2 * line) / (lanes + 1);
    const shares = lengths.map((length) => Math.max(length, Math.max(...lengths) / 2));
    const total = shares.reduce((sum, share) => sum + share);
    pen.scale(scale, scale);
    pen.font = `600 ${style.fontSize} ${style.fontFamily}`;
    pen.textBaseline = "middle";
    let left = 0;
    frame.forEach((now, segment) => {
      const span = (width * shares[segment]) / total - 3;
      const write = (text, x, y, ink = style.color) => { pen.fillStyle = ink; pen.fillText(text, left + x, y, span - x); };
      pen.fillStyle = "#39414d";
      pen.fillRect(left, line, span, height - 2 * line);
      for (let lane = 0; lane <= lanes; lane += 1) {
        const box = { left, width: span, top: line + lane * laneHeight, height: laneHeight };
        pen.fillStyle = lane === 1 ? "#fff" : "#8b94a3";
        if (lane) pen.fillRect(left, box.top - 1, span, lane === 1 ? 3 : 1);
        else { pen.fillStyle = `${colour}66`; pen.fillRect(left, box.top, span, laneHeight); }
        drawLane(pen, box, lane ? now.generalDensity : now.density, travelled[segment][lane ? 1 : 0], lane, lane ? "#c9cfd8" : "#fff");
      }
      const sign = Number.isFinite(now.toll) ? money(now.toll, units) : "stopped";
      const signWidth = pen.measureText(sign).width + 14;
      pen.fillStyle = "#000";
      pen.fillRect(left, 2, signWidth, line - 5);
      write(sign, 7, line / 2, "#ffc933");
      if (Number.isFinite(now.toll)) {
        write(`Express ${pace(now.speed, units)}`, signWidth + 8, line / 2);
        write(`General ${pace(now.generalSpeed, units)}`, 0, height - line / 2);
      }
      left += span + 3;
    });
  }

  function Playback(props) {
    const { horizon, unit, perHour, startHour, lengths, runs, units } = props;
    const [chosen, choose] = useState(0);
    const [playing, setPlaying] = useState(false);
    const [share, setShare] = useState(0);
    const canvas = useRef();
    const travelled = useRef(Array.from({ length: 4 }, () => [0, 0]));
    const shown = runs[Math.min(chosen, runs.length - 1)];
    const run = useMemo(() => Object.fromEntries(ARRAYS.map((name) => [name, floats(shown[name])])), [shown]);
    const frame = frameAt(run, share * horizon, lengths.length);

    useEffect(() => {
      const paint = () => {
        draw(canvas.current, frame, travelled.current, props, shown.colour);
        dispatchEvent(new CustomEvent("playback", { detail: share * horizon }));
      };
      paint();
      addEventListener("resize", paint);
      const since = performance.now();
      const request = playing && requestAnimationFrame(() => {
        const seconds = Math.min(Math.max((performance.now() - since) / 1000, 0.001), 0.1);
        frame.forEach((now, segment) => [now.speed, now.generalSpeed || now.speed].forEach((speed, group) => {
          travelled.current[segment][group] += (speed || 0) * PIXELS_A_SECOND_AT_ONE_MPH * seconds;
        }));
        setShare(Math.min(share + seconds / RUN_SECONDS, 1));
        if (share >= 1) setPlaying(false);
      });
      return () => { cancelAnimationFrame(request); removeEventListener("resize", paint); };
    });

    const toggle = () => { if (share >= 1) setShare(0); setPlaying(!playing); };
    const time = startHour === null ? `${(share * horizon * perHour).toFixed(1)} ${unit}` : clock(startHour + share * horizon, horizon);
    const described = frame.map((now) => `toll ${money(now.toll, units)}, express ${pace(now.speed, units)}, general ${pace(now.generalSpeed, units)}`);
    return h("section", { className: "card wide playback" },
      h("div", { className: "row" },
        h("h2", null, "Playback"),
        h("select", { "aria-label": "Controller to play", value: runs.indexOf(shown), onChange: (event) => choose(Number(event.target.value)) },
          runs.map((each, index) => h("option", { key: index, value: index }, each.label))),
        h("button", { className: "primary", onClick: toggle }, playing ? "Pause" : "Play"),
        h("input", {
          type: "range", max: SCRUB_STEPS, value: Math.round(share * SCRUB_STEPS), "aria-label": "Time", "aria-valuetext": time,
          onChange: (event) => setShare(event.target.value / SCRUB_STEPS),
        }),
        h("output", { "aria-live": "off" }, time)),
      h("canvas", { ref: canvas, role: "img", "aria-label": `The road at ${time}: ${described.join("; ")}` }));
  }

  window.toll_tuner.Playback = Playback;
})();
