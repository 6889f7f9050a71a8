// A button that opens a list of controls beneath it.
import { register } from "../widgets/registry.mjs";

const { createElement: h, useEffect, useId, useRef, useState } = React;
const ARROW_STEPS = { ArrowDown: 1, ArrowUp: -1 };

function moveFocus(list, step) {
  const items = [...list.querySelectorAll("button:enabled, a, select, input:not([hidden])")];
  const place = items.indexOf(document.activeElement);
  const next = place < 0 ? Math.min(step, 0) : (place + step) % items.length;
  items.at(next)?.focus();
}

function useClosingFromOutside(menu, isOpen, close) {
  useEffect(() => {
    if (!isOpen) return undefined;
    const listening = new AbortController();
    const closeIfOutside = ({ target }) => menu.current.contains(target) || close();
    addEventListener("pointerdown", closeIfOutside, { signal: listening.signal });
    addEventListener("focusin", closeIfOutside, { signal: listening.signal });
    return () => listening.abort();
  }, [isOpen]);
}

// A press on one of its buttons closes it, unless that button has `data-keeps-menu`.
// The items stay on the page while it is closed, so that "Open" still hears of the file that was chosen.
export function Menu({ label, spoken, look = "", current, children }) {
  const [isOpen, setOpen] = useState(false);
  const id = useId();
  const menu = useRef();
  const opener = useRef();
  const list = useRef();
  useClosingFromOutside(menu, isOpen, () => setOpen(false));

  function closeAndReturn() {
    setOpen(false);
    opener.current.focus();
  }

  function onKeyDown(event) {
    if (!isOpen) return;
    if (event.key === "Escape") {
      event.preventDefault(); // so that it does not also leave Present
      closeAndReturn();
    } else if (event.key in ARROW_STEPS && !event.target.matches("select, textarea")) {
      event.preventDefault();
      moveFocus(list.current, ARROW_STEPS[event.key]);
    }
  }

  function onClick({ target }) {
    const button = target.closest("button");
    if (button && list.current.contains(button) && !button.closest("[data-keeps-menu]")) closeAndReturn();
  }

  const openerProps = {
    ref: opener,
    className: "opener",
    "aria-label": spoken ?? label,
    "aria-expanded": isOpen,
    "aria-controls": id,
    "aria-current": current,
    onClick: () => setOpen(!isOpen),
  };
  return h("div", { className: `menu ${look}`, ref: menu, onKeyDown },
    h("button", openerProps, label),
    h("div", { className: "menu-items", id, ref: list, hidden: !isOpen, onClick }, children));
}

register({ Menu });
