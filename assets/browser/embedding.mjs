// The embedded page is the same application at the address `embed`. Its query names the chart and the sliders.
const config = JSON.parse(document.getElementById("_dash-config").textContent);
const query = new URLSearchParams(location.search);

export const WHOLE_PAGE = location.origin + config.requests_pathname_prefix;
export const EMBEDDED_PAGE = `${WHOLE_PAGE}embed`;
export const IS_EMBEDDED = location.origin + location.pathname === EMBEDDED_PAGE;

// See `Embedding` in components/views/embedded.py.
export const EMBEDDING = IS_EMBEDDED ? { chart: query.get("chart") ?? "", sliders: query.get("sliders") ?? "" } : null;

// It matches the page around it, which its author has seen, and not the reader's system.
export const EMBEDDED_THEME = query.get("theme") === "dark" ? "dark" : "light";
