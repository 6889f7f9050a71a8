// Explanations by hover, touch and keyboard: of any element with `data-help`, and of the terms in its text.
(() => {
  "use strict";
  const { createElement: h, useEffect, useLayoutEffect, useRef, useState } = React;
  const GAP = 6; // px, from the element and from the window's edges
  let meanings = new Map(), pattern = /($^)/;

  const meaningOf = (term) => meanings.get(term.toLowerCase());
  // The terms are at the odd places.
  const pieces = (text) => text.split(pattern);

  function learn(terms) {
    meanings = new Map(Object.entries(terms).map(([term, meaning]) => [term.toLowerCase(), meaning]));
    const choices = Object.keys(terms).map((term) => term.replace("*", "\\*")).join("|");
    pattern = new RegExp(`(?<![\\w.-])(${choices})(?![\\w-]|\\.\\w)`, "i"); // not inside a path such as dither.eps_a
  }

  const term = (text, help = "", key = undefined) => h("span", {
    key, className: "term", role: "term", tabIndex: 0, "data-help": help, "aria-description": help || meaningOf(text),
  }, text);

  // `text`, with the first use of each term marked.
  function explained(text) {
    if (typeof text !== "string") return text;
    const parts = pieces(text);
    const isFirstUse = (part, place) => parts.findIndex((each) => each.toLowerCase() === part.toLowerCase()) === place;
    return parts.map((part, place) => (place % 2 && isFirstUse(part, place) ? term(part, "", place) : part));
  }

  function linesAbout(node) {
    const words = (node.closest(".slider")?.querySelector("label") ?? node).textContent;
    const terms = pieces(words).filter((_, place) => place % 2);
    return [[null, node.dataset.help], ...terms.map((each) => [each, meaningOf(each)])].filter(([, text]) => text);
  }

  function isOver(node, { clientX: x, clientY: y }) {
    const box = node?.getBoundingClientRect();
    return box && x >= box.left && x <= box.right && y >= box.top - GAP && y <= box.bottom + GAP;
  }

  // It comes first in the frame, so that the terms are known before any text is drawn.
  function Glossary({ terms }) {
    useState(() => learn(terms));
    const [subject, show] = useState(null);
    const tip = useRef();

    useEffect(() => {
      const helped = ({ target }) => target.closest?.("[data-help]:not([type=range])") ?? null;
      const handlers = {
        pointermove: (event) => event.pointerType === "mouse" && !event.buttons && (helped(event) || !isOver(tip.current, event)) && show(helped(event)),
        pointerdown: (event) => show(helped(event)),
        keyup: ({ key, target }) => key === "Tab" && show(target.closest?.("[data-help]") ?? null),
        keydown: () => show(null),
        input: () => show(null),
        wheel: () => show(null),
        pointercancel: () => show(null), // a touch that became a scroll
      };
      const listening = new AbortController();
      for (const [name, handler] of Object.entries(handlers)) addEventListener(name, handler, { signal: listening.signal, passive: true });
      return () => listening.abort();
    }, []);

    useLayoutEffect(() => {
      if (!tip.current) return;
      const { left, top, bottom } = subject.getBoundingClientRect();
      const { offsetWidth: width, offsetHeight: height, style } = tip.current;
      style.left = `${Math.max(GAP, Math.min(left, innerWidth - width - GAP))}px`;
      style.top = `${top > height + 2 * GAP ? top - height - GAP : bottom + GAP}px`;
    }, [subject]);

    const lines = subject ? linesAbout(subject) : [];
    return lines.length > 0 && h("div", { className: "tip", role: "tooltip", ref: tip },
      lines.map(([name, text], place) => h("p", { key: place }, name && h("b", null, name, ": "), text)));
  }

  const Prose = ({ text, look }) => h("p", { className: look }, explained(text));

  // Those of `terms` that the glossary has, spelled out.
  const Definitions = ({ terms }) => h("dl", { className: "definitions" }, terms.filter(([name]) => meaningOf(name)).map(([name, style]) =>
    h("div", { key: name, className: "policy", style }, h("dt", null, name), h("dd", null, meaningOf(name)))));

  Object.assign(window.tollTuner, { explained, term });
  Object.assign(window.toll_tuner, { Glossary, Prose, Definitions });
})();
