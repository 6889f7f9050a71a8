// See the evidence: a drawer beside the charts, with the verdicts, the overlays and the charts' downloads.
import { JournalExport } from "../print/journal.mjs";
import { useValue } from "../store/hooks.mjs";
import { amend, get } from "../store/store.mjs";
import { useConcealed } from "./canvas.mjs";
import { chartsToExport } from "./choices.mjs";

const { createElement: h, useEffect, useLayoutEffect, useRef } = React;

// The server writes the drawer's contents only while it is open.
const setOpen = (isOpen) => amend({ "options.evidence": isOpen });

export function EvidenceButton() {
  const isOpen = useValue("options.evidence");
  return h("button", {
    type: "button", id: "see-evidence", className: "quiet", "aria-expanded": isOpen, "aria-controls": "evidence-drawer",
    onClick: () => setOpen(!isOpen),
  }, "See the evidence");
}

function Download({ chart, format }) {
  const options = { format, filename: chart.name, width: 900, height: 480, scale: format === "png" ? 2 : 1 };
  return h("button", {
    type: "button", className: "quiet", disabled: Boolean(useValue("coarse")),
    "aria-label": `Download ${chart.title} as ${format.toUpperCase()}`,
    // Plotly writes into what it is given.
    onClick: () => Plotly.downloadImage(structuredClone(chart.figure), options),
  }, format.toUpperCase());
}

function close() {
  setOpen(false);
  document.getElementById("see-evidence")?.focus();
}

export function Evidence({ children }) {
  const isConcealed = useConcealed();
  const isOpen = useValue("options.evidence") && !isConcealed;
  const charts = chartsToExport.useValue();
  const pinned = useValue("options.pinned");
  const drawer = useRef();

  useLayoutEffect(() => {
    if (pinned && !get("options.evidence")) setOpen(true);
  }, [pinned]);
  useEffect(() => {
    if (isOpen && document.activeElement?.id === "see-evidence") drawer.current.focus();
  }, [isOpen]);

  return h("section", {
    id: "evidence-drawer", className: "card evidence", ref: drawer, hidden: !isOpen, tabIndex: 0, "aria-label": "The evidence",
    onKeyDown: (event) => event.key === "Escape" && close(),
  },
  h("div", { className: "side-heading" },
    h("h2", null, "What this run shows"),
    h("button", { type: "button", className: "quiet", onClick: close }, "Close")),
  isOpen && children,
  isOpen && charts.map((chart) => h("div", { key: chart.name, className: "evidence-chart" },
    h("div", { className: "side-heading" },
      h("h3", null, chart.title), h(Download, { chart, format: "png" }), h(Download, { chart, format: "svg" }),
      h(JournalExport, { name: chart.name, title: chart.title, getFigure: () => chart.figure })),
    h("p", { className: "note" }, chart.caption))));
}
