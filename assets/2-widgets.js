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

  // What is not clearly a number goes to the server as text, which names the field in its answer.
  function parsed(text) {
    const tidy = text.trim().replace("−", "-").replace(/\p{Sc}/u, "");
    const commaIsDecimal = /^-?(\d*,(\d{1,2}|\d{4,})|0,\d+)$/.test(tidy);
    const number = Number(commaIsDecimal ? tidy.replace(",", ".") : tidy);
    return tidy !== "" && Number.isFinite(number) ? number : text;
  }

  function useIsWrong(path) {
    const fields = tuner.useValue("problem")?.fields ?? [];
    const own = path.replace(/^\w+\./, "");
    return fields.some((field) => own === field || (/(omega|tolls?|peak_hours\.\d+)$/.test(field) && own.startsWith(`${field}.`)));
  }

  function Box({ path, value: stored, scale, read, commit: deliver = (next) => tuner.set({ [path]: next }), ...attributes }) {
    const value = tuner.units.shown(stored, scale);
    const [typed, setTyped] = useState(null);
    const commit = () => {
      if (typed !== null) deliver(tuner.units.stored(read(typed), scale, stored));
      setTyped(null);
    };
    return h("input", {
      type: "text", value: typed ?? value ?? "", "aria-invalid": useIsWrong(path), "data-path": path,
      autoComplete: "off", spellCheck: false,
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
    if (typeof value === "number") lastNumber.current = value;
    return h("div", { className: "slider" },
      h("span", { className: "name" },
        optional && h("input", {
          type: "checkbox", checked: !off, "aria-label": `Use ${label}`,
          onChange: () => tuner.set({ [path]: off ? whenOn : null }),
        }),
        h("label", { htmlFor: id, "data-help": help }, ...title(props))),
      h("input", {
        type: "range", id, min: 0, max: scale.steps, disabled: off, "data-path": path,
        value: scale.position(lastNumber.current * perUnit),
        "aria-valuetext": off ? "off" : `${tuner.units.shown(value, perUnit)} ${unit}`, "aria-description": help, "data-help": help,
        onChange: (event) => tuner.set({ [path]: tuner.units.stored(scale.value(Number(event.target.value)), perUnit) }),
      }),
      h(Box, { path, value: off ? "off" : value, scale: perUnit, disabled: off, read: parsed, "aria-label": `${name}, typed` }),
      h("span", { className: "unit" }, unit));
  }

  function NumberBox({ path, label, placeholder, unit, scale }) {
    const read = (text) => (placeholder && !text.trim() ? null : parsed(text));
    return h(Box, { path, value: tuner.useValue(path), read, placeholder, scale, title: unit || undefined, className: "number", "aria-label": label });
  }

  function TextBox({ path, label, listed }) {
    const names = (text) => text.split(",").map((name) => name.trim()).filter(Boolean);
    const read = (text) => (!text.trim() ? null : listed && text.trim() !== "all" ? names(text) : text.trim());
    const value = tuner.useValue(path);
    const box = h(Box, { path, value: Array.isArray(value) ? value.join(", ") : value, read, maxLength: 200 });
    return h("label", { className: "choice" }, h("span", null, label), box);
  }

  // All the boxes are sent at once, since each answer has the files read again.
  function Positions({ path, stations }) {
    const send = (event) => {
      event.preventDefault();
      const boxes = [...event.target.querySelectorAll("input")];
      tuner.set({ [path]: { ...tuner.get(path), ...Object.fromEntries(boxes.map((box, index) => [stations[index], parsed(box.value)])) } });
    };
    return h("form", { className: "row", onSubmit: send },
      stations.map((name) => h("label", { key: name, className: "choice" }, name, h("input", { type: "text", className: "number", required: true }))),
      h("button", { className: "primary" }, "Use these positions"));
  }

  function Switch(props) {
    const { path, on, off, action, help } = props;
    const value = tuner.useValue(path);
    const checked = action ? props.checked : value === on;
    const onChange = () => (action ? tuner.act(action) : tuner.set({ [path]: checked ? off : on }));
    return h("label", { className: "switch", "data-help": help },
      h("input", { type: "checkbox", role: "switch", checked, onChange, "data-path": path, "aria-description": help || undefined }),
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

  const base64Of = (file) => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
    reader.readAsDataURL(file);
  });

  const DELIVERIES = {
    detectors: (name, [[, content]]) => tuner.set({ upload: { name, content }, "options.answers": {}, "options.calibration": null }),
    corridor: (name, files) => tuner.set({ upload: { name, files }, "options.corridor": {} }),
  };

  function FilePicker({ label, action, accept, maxBytes, look }) {
    const input = useRef();
    const multiple = action === "corridor";
    const deliver = DELIVERIES[action] ?? ((file_name, [[, content]]) => tuner.act({ name: action, content, file_name }));
    const take = (chosen) => {
      const files = [...chosen];
      const bytes = files.reduce((sum, file) => sum + file.size, 0);
      const name = files.length > 1 ? `${files.length} files` : files[0]?.name;
      if (files.length > 1 && !multiple) tuner.refuse("Choose one file here. A corridor's files go to Your data in the Freeway workspace.");
      else if (bytes > maxBytes) tuner.refuse(`${name} ${files.length > 1 ? "come to" : "is"} ${(bytes / 1e6).toFixed(1)} MB; the limit here is ${maxBytes / 1e6} MB.`);
      else if (files.length) {
        Promise.all(files.map(async (file) => [file.name, await base64Of(file)]))
          .then((read) => deliver(name, read), (error) => tuner.refuse(error.message));
      }
    };
    const dropping = {
      onDragOver: (event) => event.preventDefault(),
      onDrop: (event) => { event.preventDefault(); take(event.dataTransfer.files); },
    };
    return h(React.Fragment, null,
      h("button", { className: look, onClick: () => input.current.click(), ...dropping }, label),
      h("input", {
        type: "file", ref: input, accept, multiple, hidden: true, "data-action": action,
        onChange: (event) => { take(event.target.files); event.target.value = ""; },
      }));
  }

  const UploadName = () => h("b", null, tuner.useValue("upload")?.name);

  function Folded({ title: heading, children }) {
    const [open, setOpen] = useState(false);
    return h("details", { open, onToggle: (event) => event.target === event.currentTarget && setOpen(event.target.open) },
      h("summary", null, heading), open && children);
  }

  function CopyLink() {
    const [copied, setCopied] = useState(false);
    useEffect(() => {
      const timer = setTimeout(() => setCopied(false), 1500);
      return () => clearTimeout(timer);
    }, [copied]);
    const copy = async () => {
      try {
        await navigator.clipboard.writeText(tuner.link());
        setCopied(true);
      } catch {
        tuner.refuse("The browser would not copy. The address bar holds the same link.");
      }
    };
    return h("button", { onClick: copy }, copied ? "Copied" : "Copy link");
  }

  Object.assign(tuner, { Box, parsed, useIsWrong });
  Object.assign(window.toll_tuner, { Slider, NumberBox, TextBox, Positions, Switch, Choice, Button, FilePicker, UploadName, Folded, CopyLink });
})();
