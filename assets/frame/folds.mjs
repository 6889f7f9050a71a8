// What folds away in the panel: a group's sliders, and "More settings".
import { register } from "../widgets/registry.mjs";

const { createElement: h, useLayoutEffect, useReducer, useRef } = React;

// The server builds the panel anew whenever its shape changes, so what is open is remembered here.
const openByName = new Map();

function useOpen(name, startsOpen) {
  const [, redraw] = useReducer((count) => count + 1, 0);

  function setOpen(isOpen) {
    openByName.set(name, isOpen);
    redraw();
  }

  return [openByName.get(name) ?? startsOpen, setOpen];
}

// It stands in a group's legend, and the style sheet hides the rest of the group by this mark.
// A `:has` rule could find it, but would make the browser restyle the whole view whenever a node is added there.
function GroupFold({ name, startsOpen }) {
  const [isOpen, setOpen] = useOpen(`group ${name}`, startsOpen);
  const button = useRef();
  useLayoutEffect(() => {
    const { dataset } = button.current.closest(".group");
    dataset.folded = !isOpen;
    return () => delete dataset.folded;
  }, [isOpen]);
  return h("button", { ref: button, className: "fold", "aria-label": `Settings of ${name}`, "aria-expanded": isOpen, onClick: () => setOpen(!isOpen) });
}

function MoreSettings({ children }) {
  const [isOpen, setOpen] = useOpen("more", false);
  const onToggle = (event) => event.target === event.currentTarget && setOpen(event.target.open);
  return h("details", { className: "more-settings", open: isOpen, onToggle }, h("summary", null, "More settings"), isOpen && children);
}

register({ GroupFold, MoreSettings });
