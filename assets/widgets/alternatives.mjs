// The widgets of an alternative's editor. See components/views/freeway/alternative_cards.py.
import { register } from "./registry.mjs";

const { createElement: h, useEffect, useRef } = React;

// A change is stored under a dotted path, so no path of the page's state can address it.
function ChangeBox({ index, change, label, value, storedUnit, scale, usual }) {
  const entry = { name: "enter_change", index, path: change, field: { label, storedUnit, usual, optional: true } };
  const path = `scenario.alternatives.${index}.changes.${change}`;
  return h(window.tollTuner.Box, { path, value, scale, entry, className: "number", "aria-label": label });
}

// Opening an editor may reorder the view's cards, which would leave it out of sight.
function BringIntoView() {
  const marker = useRef();
  useEffect(() => {
    marker.current.parentElement.scrollIntoView({ block: "start" });
  }, []);
  return h("span", { ref: marker, hidden: true });
}

register({ ChangeBox, BringIntoView });
