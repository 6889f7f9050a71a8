// See the evidence: a drawer beside the charts, with the verdicts, the overlays and the charts' downloads.
import { JournalExport } from "../print/journal.mjs";
import { useValue } from "../store/hooks.mjs";
import { useConcealed } from "./canvas.mjs";
import { chartsToExport, evidenceIsOpen } from "./choices.mjs";

const { createElement: h, useEffect, useRef } = React;

export function EvidenceButton() {
  const isOpen = evidenceIsOpen.useValue();
  return h("button", {
    type: "button", id: "see-evidence", className: "quiet", "aria-expanded": isOpen, "aria-controls": "evidence-drawer",
    onClick: () => evidenceIsOpen.set(!isOpen),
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
  evidenceIsOpen.set(false);
  document.getElementById("see-evidence")?.focus();
}

export function Evidence({ children }) {
  const isConcealed = useConcealed();
  const isOpen = evidenceIsOpen.useValue() && !isConcealed;
  const charts = chartsToExport.useValue();
  const pinned = useValue("options.pinned");
  const drawer = useRef();

  useEffect(() => {
    if (pinned) evidenceIsOpen.set(true);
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
