// Restyles a Plotly figure for a journal's page. isc_core/charts/theme.py leaves what it needs under `meta`.
export const PIXELS_AN_INCH = 96;
const TYPE_PIXELS = (8 * PIXELS_AN_INCH) / 72; // 8 points
const SCREEN_TYPE_PIXELS = 12;
const LINE_SCALE = 0.65;
const MARKER_SCALE = 0.7;
const KEY_PIXELS = 36; // long enough for a legend's key to show its pattern
const SPARE_DASHES = ["12px,2px", "8px,2px,2px,2px", "1px,2px", "4px,2px,4px,7px", "dash", "dot", "longdash", "longdashdot"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "star", "pentagon", "hexagram"];

// The columns of IEEE's journals, in inches. Most other publishers' are within a few percent.
export const COLUMNS = {
  single: { label: "Single column", width: 3.5, height: 2.625 },
  double: { label: "Double column", width: 7.16, height: 3.25 },
};

// A copy in which `change(value, key)` has replaced each plain value.
function rewritten(value, change, key = "") {
  if (Array.isArray(value)) return value.map((item) => rewritten(item, change, key));
  if (value?.bdata !== undefined || ArrayBuffer.isView(value)) return structuredClone(value);
  if (value === null || typeof value !== "object") return change(value, key);
  const entries = Object.entries(value).map(([name, item]) => [name, rewritten(item, change, `${key}.${name}`)]);
  return Object.fromEntries(entries);
}

const channels = (hex) => [1, 3, 5].map((start) => Number.parseInt(hex.slice(start, start + 2), 16)).join(",");

function onWhite(colour, lightColours) {
  for (const [dark, light] of Object.entries(lightColours)) {
    if (colour === dark) return light;
    if (colour.startsWith(`rgba(${channels(dark)},`)) return colour.replace(channels(dark), channels(light));
  }
  return colour;
}

function isNamedLine({ mode, showlegend, fill, line }) {
  const isShading = Boolean(fill) || line?.color?.startsWith("rgba");
  return mode?.includes("lines") && showlegend !== false && line?.width > 0 && !isShading;
}

// A line in ink chooses first, as its dash has a meaning, such as stable or unstable. Controllers come next.
function giveDashes(traces, ink) {
  function turnOf({ meta, line }) {
    if (meta?.printDash) return 1;
    return line.color === ink ? 0 : 2;
  }
  const lines = traces.filter(isNamedLine).sort((one, other) => turnOf(one) - turnOf(other));
  const taken = new Set();
  const displaced = [];
  for (const { meta, line } of lines) {
    line.dash = meta?.printDash ?? line.dash ?? "solid";
    if (taken.has(line.dash)) displaced.push(line);
    taken.add(line.dash);
  }
  for (const line of displaced) {
    line.dash = SPARE_DASHES.find((dash) => !taken.has(dash)) ?? line.dash;
    taken.add(line.dash);
  }
}

function giveSymbols(traces) {
  const isDotted = (trace) => trace.mode === "markers" && trace.showlegend !== false && trace.marker?.symbol === "circle";
  traces.filter(isDotted).forEach((trace, index) => {
    trace.marker.symbol = SYMBOLS[index % SYMBOLS.length];
  });
}

export function forPrint({ data, layout }, column) {
  const lightColours = layout.meta?.lightColours ?? {};
  const enlargement = layout.font.size / SCREEN_TYPE_PIXELS; // by Present
  function change(value, key) {
    if (typeof value === "string") return onWhite(value, lightColours);
    if (typeof value !== "number") return value;
    if (key.endsWith("font.size")) return TYPE_PIXELS;
    if (key.endsWith(".line.width")) return (value * LINE_SCALE) / enlargement ** 2;
    if (key.endsWith(".marker.size")) return (value * MARKER_SCALE) / enlargement;
    if (key.startsWith(".layout.margin.")) return (value * TYPE_PIXELS) / layout.font.size;
    return value;
  }
  const figure = rewritten({ data: data.filter((trace) => trace.visible !== "legendonly"), layout }, change);
  giveDashes(figure.data, figure.layout.font.color);
  giveSymbols(figure.data);
  for (const trace of figure.data) {
    if (trace.meta?.printColourScale) trace.colorscale = trace.meta.printColourScale;
  }
  figure.layout.font.family = "Arial, Helvetica, sans-serif";
  figure.layout.legend = { ...figure.layout.legend, itemwidth: KEY_PIXELS, traceorder: "normal" };
  figure.layout.margin.b += TYPE_PIXELS / 2; // or the axis's title touches the edge
  for (const name of ["xaxis", "yaxis"]) {
    figure.layout[name] = { ...figure.layout[name], showline: true, linecolor: figure.layout.font.color, linewidth: 0.7 };
  }
  figure.layout.width = Math.round(column.width * PIXELS_AN_INCH);
  figure.layout.height = Math.round(column.height * PIXELS_AN_INCH);
  return figure;
}
