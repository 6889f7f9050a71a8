// The controls. Each reads its value from the page's state, so no label can disagree with it.
(() => {
  "use strict";
  const { createElement: h, useEffect, useId, useRef, useState } = React;
  const tuner = window.tollTuner;
  const STEPS = 200;

  const subscripted = (symbol) => {
    const [main, below] = symbol.split("_");
    return h("var", null, main, below && h("sub", null, below));
  };
  const title = ({ label, symbol }) => [label, symbol ? " " : "", symbol ? subscripted(symbol) : ""];

  function scaleOf({ range: [low, high], log, whole }) {
    const [forward, back] = log ? [Math.log, Math.exp] : [Number, Number];
    const steps = whole ? high - low : STEPS;
    const width = forward(high) - forward(low);
    const decimals = Math.max(0, Math.ceil(-Math.log10((high - low) / steps)));
    return {
      steps,
      position: (value) => Math.round((steps * (forward(Math.min(Math.max(value, low), high)) - forward(low))) / width),
      value(position) {
        if (position === 0 || position === steps) return position ? high : low; // exp(log(x)) is not x
        const exact = back(forward(low) + (width * position) / steps);
        return Number(log ? exact.toPrecision(3) : exact.toFixed(decimals));
      },
    };
  }

  function useIsWrong(path) {
    const fields = tuner.useValue("problem")?.fields ?? [];
    const own = (tuner.placeOf(path) ?? path).replace(/^\w+\./, "");
    return fields.some((field) => own === field || (/(omega|tolls?|peak_hours\.\d+)$/.test(field) && own.startsWith(`${field}.`)));
  }

  // The server reads what is typed: see components/entry/. `entry` is the action that carries it.
  function Box({ path, value, scale, field, entry = { name: "enter", path, field }, ...attributes }) {
    const digits = () => String(tuner.units.shown(value, scale)).replace(/\.\d$/, field?.storedUnit === "$" ? "$&0" : "$&");
    const shown = typeof value === "number" ? digits().replace(".", tuner.DECIMAL_MARK) : value;
    const text = tuner.useEntering(path) ?? shown ?? "";
    const [typed, setTyped] = useState(null);
    const commit = () => {
      if (typed !== null && typed !== text) tuner.act({ ...entry, text: typed }, path);
      setTyped(null);
    };
    return h("input", {
      type: "text", value: typed ?? text, "aria-invalid": useIsWrong(path), "data-path": path && tuner.placeOf(path), "data-typing": typed === null ? undefined : "yes",
      autoComplete: "off", spellCheck: false, maxLength: 200,
      onChange: (event) => setTyped(event.target.value),
      onBlur: commit,
      onKeyDown: (event) => (event.key === "Enter" ? commit() : event.key === "Escape" && setTyped(null)),
      ...attributes,
    });
  }

  function Slider(props) {
    const { path, label, symbol, unit, help, whenOn, fallback } = props;
    const value = tuner.useValue(path) ?? fallback;
    const id = useId();
    const { scale: perUnit = 1 } = props;
    const scale = scaleOf({ ...props, range: props.range.map((end) => end * perUnit) });
    const optional = whenOn !== null && whenOn !== undefined;
    const off = optional && (value === null || value === undefined);
    const name = `${label} ${symbol}`.trim();
    const lastNumber = useRef(props.range[0]);
    const drag = useRef(null); // a drag is one step of the history
    const byKey = useRef(false);
    if (typeof value === "number") lastNumber.current = value;
    const position = scale.position(lastNumber.current * perUnit);
    const isMoney = props.storedUnit === "$" && unit.length === 1 && !off; // its sign comes first
    return h("div", { className: "slider" },
      h("span", { className: "name" },
        optional && h("input", {
          type: "checkbox", checked: !off, "aria-label": `Use ${label}`,
          onChange: () => tuner.set({ [path]: off ? whenOn : null }),
        }),
        h("label", { htmlFor: id, "data-help": help }, ...title(props))),
      h("input", {
        type: "range", id, min: 0, max: scale.steps, disabled: off, "data-path": path && tuner.placeOf(path),
        value: position, style: { "--filled": position / scale.steps },
        "aria-valuetext": off ? "off" : `${tuner.units.shown(value, perUnit)} ${unit}`, "aria-description": help, "data-help": help,
        onChange: (event) => tuner.set({ [path]: tuner.units.stored(scale.value(Number(event.target.value)), perUnit) }, drag.current, !byKey.current),
        onPointerDown: () => { drag.current = Math.random(); byKey.current = false; },
        onPointerUp: tuner.fillIn,
        onKeyDown: () => { drag.current = null; byKey.current = true; },
      }),
      h(Box, { path, value: off ? "off" : value, scale: perUnit, disabled: off, field: { label, storedUnit: props.storedUnit, usual: props.range }, "aria-label": `${name}, typed` }),
      h("span", { className: isMoney ? "unit leading" : "unit" }, off ? "" : unit));
  }

  function NumberBox({ path, label, placeholder, unit, storedUnit, scale }) {
    const field = { label, storedUnit, optional: Boolean(placeholder) };
    return h(Box, { path, value: tuner.useValue(path), field, placeholder, scale, title: unit || undefined, className: "number", "aria-label": label });
  }

  function TextBox({ path, label, listed, placeholder }) {
    const value = tuner.useValue(path);
    const box = h(Box, { path, placeholder, value: Array.isArray(value) ? value.join(", ") : value, field: { kind: listed ? "names" : "text" } });
    return h("label", { className: "choice" }, h("span", null, label), box);
  }

  function Switch(props) {
    const { path, on, off, action, help } = props;
    const value = tuner.useValue(path);
    const checked = action ? props.checked : value === on;
    const onChange = () => (action ? tuner.act(action) : tuner.set({ [path]: checked ? off : on }));
    return h("label", { className: "switch", "data-help": help },
      h("input", { type: "checkbox", role: "switch", checked, onChange, "data-path": path && tuner.placeOf(path), "aria-description": help || undefined }),
      h("span", null, ...title(props)));
  }

  function Choice({ label, choices, path, action, value, extra, quiet, groups }) {
    const bound = tuner.useValue(path);
    const id = useId();
    const onChange = (event) => {
      const [chosen] = choices.find(([key]) => String(key) === event.target.value);
      if (action) tuner.act({ name: action, value: chosen, ...extra });
      else tuner.set({ [path]: chosen });
    };
    const current = choices.some(([key]) => key === bound) ? bound : value;
    const optionsIn = (group) => choices.filter(([key]) => groups?.[key] === group)
      .map(([key, text]) => h("option", { key, value: String(key) }, text));
    return h("span", { className: "choice" },
      h("label", { htmlFor: id, className: quiet ? "unseen" : "" }, label),
      h("select", { id, value: String(current ?? choices[0][0]), onChange },
        [...new Set(choices.map(([key]) => groups?.[key]))].flatMap((group) =>
          (group ? h("optgroup", { key: group, label: group }, optionsIn(group)) : optionsIn(group)))));
  }

  function Button({ label, look, title: tip, action, changes, disabled, spoken }) {
    const onClick = () => (action ? tuner.act(action) : tuner.set(changes));
    return h("button", { className: look, title: tip || undefined, "aria-label": spoken, disabled, onClick }, label);
  }

  function Folded({ title: heading, isOpen = false, children }) {
    const [open, setOpen] = useState(isOpen);
    return h("details", { open, onToggle: (event) => event.target === event.currentTarget && setOpen(event.target.open) },
      h("summary", null, heading), open && children);
  }

  function History() {
    const button = (label, steps, keys) => h("button", {
      disabled: !tuner.useValue(`history.${steps}.length`), title: `${label} (${keys})`, "aria-label": label, onClick: () => tuner.act({ name: label.toLowerCase() }),
    }, h("svg", { viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d: "M5.5 2.5 2.5 5.5 5.5 8.5M2.5 5.5H10a3.75 3.75 0 0 1 0 7.5H6" })));
    return h("div", { className: "history" }, button("Undo", "done", "Ctrl+Z"), button("Redo", "undone", "Ctrl+Shift+Z"));
  }

  function CopyLink() {
    const [copied, setCopied] = useState(false);
    useEffect(() => {
      const timer = setTimeout(() => setCopied(false), 1500);
      return () => clearTimeout(timer);
    }, [copied]);
    const copy = async (link) => {
      try {
        await navigator.clipboard.writeText(link);
        setCopied(true);
      } catch {
        tuner.refuse("The browser would not copy. The address bar holds the same link.");
      }
    };
    return h("button", { "data-keeps-menu": true, onClick: () => tuner.withLink(copy) }, copied ? "Copied" : "Copy link");
  }

  Object.assign(tuner, { Box, useIsWrong });
  Object.assign(window.toll_tuner, { Slider, NumberBox, TextBox, Switch, Choice, Button, Folded, CopyLink, History });
})();
