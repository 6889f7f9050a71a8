// Opens the manual over the page, at the topic of the open tab.
import { get } from "../store/store.mjs";
import { Dialog } from "../widgets/dialog.mjs";
import { register } from "../widgets/registry.mjs";

const { createElement: h, Fragment, useState } = React;

function topicAddress() {
  const config = JSON.parse(document.getElementById("_dash-config").textContent);
  const topic = new URLSearchParams({ workspace: get("workspace"), view: get("options.view") });
  return `${config.requests_pathname_prefix}help/?${topic}`;
}

// A key that is pressed inside the frame does not reach the dialog.
function closeOnEscape({ target: frame }) {
  frame.contentWindow.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") frame.closest("dialog").close();
  });
}

function ManualButton({ label }) {
  const [address, setAddress] = useState(null);
  const frame = h("iframe", { src: address, title: "The manual", onLoad: closeOnEscape });
  return h(Fragment, null,
    h("button", { type: "button", className: "primary", onClick: () => setAddress(topicAddress()) }, label),
    address && h(Dialog, { title: "Help", className: "manual", onClose: () => setAddress(null) }, frame));
}

register({ ManualButton });
