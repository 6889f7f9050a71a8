// A chart's Journal button, and its dialog: the width of a column, a preview, and the downloads.
import { saveBlob } from "../browser/downloads.mjs";
import { useValue } from "../store/hooks.mjs";
import { Dialog } from "../widgets/dialog.mjs";
import { register } from "../widgets/registry.mjs";
import { drawn, fileOf } from "./pictures.mjs";
import { COLUMNS } from "./restyle.mjs";

const { createElement: h, Fragment, useEffect, useState } = React;
const MM_AN_INCH = 25.4;

function Preview({ figure, column, isGrey }) {
  const [picture, setPicture] = useState(null);
  useEffect(() => {
    let isWanted = true;
    drawn(figure, column, "svg").then((address) => isWanted && setPicture(address));
    return () => { isWanted = false; };
  }, [figure, column]);
  return h("div", { className: "journal-preview" },
    picture && h("img", { src: picture, alt: "The chart as it will print", "data-grey": isGrey }));
}

function JournalDialog({ name, title, figure, onClose }) {
  const [chosen, setChosen] = useState("single");
  const [isGrey, setIsGrey] = useState(false);
  const column = COLUMNS[chosen];
  const widths = Object.entries(COLUMNS).map(([key, { label, width }]) =>
    h("label", { key, className: "switch" },
      h("input", { type: "radio", name: "column", checked: key === chosen, onChange: () => setChosen(key) }),
      `${label}, ${width} in (${Math.round(width * MM_AN_INCH)} mm)`));
  const downloads = ["svg", "png"].map((format) => h("button", {
    key: format, type: "button", className: "primary",
    onClick: async () => saveBlob(`${name}-${chosen}-column.${format}`, await fileOf(figure, column, format)),
  }, `Download ${format.toUpperCase()}`));
  return h(Dialog, { title: `${title}, for a journal`, className: "journal", onClose },
    h("div", { className: "row", role: "radiogroup", "aria-label": "Width" }, widths),
    h(Preview, { figure, column, isGrey }),
    h("p", { className: "note" }, "At this width the type is 8 points, and each named line has a dash pattern of its own. The PNG has 600 dots an inch."),
    h("div", { className: "row" }, downloads,
      h("label", { className: "switch" },
        h("input", { type: "checkbox", checked: isGrey, onChange: () => setIsGrey(!isGrey) }), "Preview in black and white")));
}

// `getFigure` gives the chart as it is shown when the button is pressed.
export function JournalExport({ name, title, getFigure }) {
  const [figure, setFigure] = useState(null);
  return h(Fragment, null,
    h("button", {
      type: "button", className: "quiet", disabled: Boolean(useValue("coarse")),
      "aria-label": `Export ${title} for a journal`, "aria-haspopup": "dialog", onClick: () => setFigure(getFigure()),
    }, "Journal"),
    figure && h(JournalDialog, { name, title, figure, onClose: () => setFigure(null) }));
}

register({ JournalExport });
