// The dialog that gives the code for an embedded chart, and the embedded page's link to the whole one.
import { EMBEDDED_PAGE } from "../browser/embedding.mjs";
import { useValue } from "../store/hooks.mjs";
import { link } from "../store/store.mjs";
import { Dialog } from "../widgets/dialog.mjs";
import { register } from "../widgets/registry.mjs";

const { createElement: h, useRef, useState } = React;
const CHART_PIXELS = 400;
const SLIDER_ROW_PIXELS = 50;
const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];

function useLink() {
  useValue("lastGood");
  useValue("shown");
  return link();
}

const WholePageLink = () => h("a", { className: "whole-page", href: useLink(), target: "_blank", rel: "noopener" }, "Open this in Toll Tuner");

function codeOf(attributes) {
  const frame = document.createElement("iframe");
  for (const [name, value] of Object.entries(attributes)) frame.setAttribute(name, value);
  frame.style.border = "0";
  return frame.outerHTML;
}

// Who will be able to see the chart.
function Audience({ sites, setting, hasPassword }) {
  if (!sites.length) {
    return h("p", { className: "note caution" },
      "No other site may show this server's charts yet. Its operator must list your site in the setting ", h("code", null, setting),
      " and restart it, for example ", h("code", null, `${setting}=https://courses.example.edu`), ". The code below will then work.");
  }
  const said = [`These sites may show it: ${sites.join(", ")}. The server's operator can add others to ${setting}.`];
  if (LOOPBACK.includes(location.hostname)) said.push("This address opens on this computer only.");
  if (hasPassword) said.push("Readers need the server's password, and some browsers will not ask for it inside a frame.");
  return h("p", { className: said.length > 1 ? "note caution" : "note" }, said.join(" "));
}

function SliderChoices({ groups, most, chosen, onChange }) {
  function box([path, label]) {
    const isChosen = chosen.includes(path);
    const toggle = () => onChange(isChosen ? chosen.filter((each) => each !== path) : [...chosen, path]);
    return h("label", { key: path, className: "switch" },
      h("input", { type: "checkbox", checked: isChosen, disabled: !isChosen && chosen.length >= most, onChange: toggle }),
      h("span", null, label.split("_").map((part, index) => (index ? h("sub", { key: part }, part) : part))));
  }
  return h("fieldset", { className: "embed-choices" },
    h("legend", null, `Sliders (${chosen.length} of at most ${most})`),
    h("div", null, Object.entries(groups).map(([group, names]) =>
      h("div", { key: group }, h("h3", null, group), Object.entries(names).map(box)))));
}

function Code({ code }) {
  const box = useRef();
  const [outcome, setOutcome] = useState({});
  async function copy() {
    try {
      await navigator.clipboard.writeText(code);
      setOutcome({ code, text: "Copied." });
    } catch {
      box.current.select();
      setOutcome({ code, text: "The browser would not copy. The code is selected, so press Ctrl+C." });
    }
  }
  return h("div", { className: "embed-code" },
    h("textarea", { ref: box, readOnly: true, rows: 3, value: code, "aria-label": "Code for your page", onFocus: () => box.current.select() }),
    h("button", { type: "button", className: "primary", onClick: copy }, "Copy the code"),
    h("span", { role: "status", className: "note" }, outcome.code === code && outcome.text));
}

function EmbedDialog({ offer, onClose, ...audience }) {
  const { charts, sliders: groups, most_sliders: most } = offer;
  const [chart, setChart] = useState("toll" in charts ? "toll" : Object.keys(charts)[0]);
  const [chosen, setChosen] = useState(() => Object.values(groups).flatMap(Object.keys).slice(0, 1));
  const query = new URLSearchParams({ chart, sliders: chosen.join(","), theme: useValue("options.theme") });
  const src = `${EMBEDDED_PAGE}?${query}${new URL(useLink()).hash}`;
  const height = CHART_PIXELS + SLIDER_ROW_PIXELS * Math.ceil(chosen.length / 2);
  return h(Dialog, { title: "Embed a chart in a course page or a slide", className: "embed", onClose },
    h(Audience, audience),
    h("div", { className: "embed-parts" },
      h("div", { className: "embed-form" },
        h("label", { className: "choice" }, "Chart",
          h("select", { value: chart, "aria-label": "Chart", onChange: (event) => setChart(event.target.value) },
            Object.entries(charts).map(([name, title]) => h("option", { key: name, value: name }, title)))),
        h(SliderChoices, { groups, most, chosen, onChange: setChosen })),
      // A new frame each time, since a changed one would add to the browser's history.
      h("iframe", { key: src, src, height, title: "Preview" })),
    h(Code, { code: codeOf({ src, title: `Toll Tuner: ${charts[chart]}`, width: "100%", height, loading: "lazy" }) }));
}

// It opens whenever the server answers the action `offer_embedding`.
function Embedder(audience) {
  const offer = useValue("embeddable");
  const [closed, setClosed] = useState(null);
  return offer !== closed && h(EmbedDialog, { ...audience, offer, onClose: () => setClosed(offer) });
}

register({ Embedder, WholePageLink });
