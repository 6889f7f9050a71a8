// A list in the scenario as a table to type or paste into. See components/entry/sheets.py.
(() => {
  "use strict";
  const { createElement: h } = React;
  const tuner = window.tollTuner;
  const LONGEST_PASTE = 200000; // characters, as in components/entry/actions.py

  const two = (number) => String(number).padStart(2, "0");
  const clock = (hours) => `${two(Math.floor(Math.round(hours * 60) / 60))}:${two(Math.round(hours * 60) % 60)}`;

  const tidy = (number) => String(Number(number.toPrecision(6))).replace(".", tuner.DECIMAL_MARK);
  const isGiven = (value) => value !== undefined && value !== null;

  // A ramp in veh/h is stored under a key of its own. See components/entry/ramps.py.
  function storedKey(values, key, kind) {
    if (kind !== "ramp") return key;
    return [`${key}_flow`, "flow"].find((each) => isGiven(values[each])) ?? key;
  }

  function shown(value, kind, demand, isFlow) {
    if (Array.isArray(value)) return "by hour";
    if (typeof value !== "number") return kind === "flow" ? "" : value;
    if (kind === "flow") return typeof demand === "number" ? Math.round(value * demand) : "";
    if (kind === "ramp" && isFlow) return `${tidy(value)} veh/h`;
    if (kind === "ramp") return value && `${tidy(100 * value)}%`;
    return kind === "clock" ? clock(value) : value;
  }

  function Flag({ path, label, value, entry }) {
    const entering = tuner.useEntering(path);
    const checked = entering ? entering === "yes" : value === true;
    const onChange = () => tuner.act({ ...entry, text: checked ? "no" : "yes" }, path);
    return h("input", { type: "checkbox", checked, "aria-label": label, "aria-invalid": tuner.useIsWrong(path), "data-path": path, onChange });
  }

  function Choice({ path, label, value, entry, choices }) {
    const chosen = tuner.useEntering(path) ?? value ?? "";
    const options = chosen in choices ? choices : { [chosen]: chosen, ...choices };
    const onChange = (event) => tuner.act({ ...entry, text: event.target.value }, path);
    return h("select", { value: chosen, "aria-label": label, "aria-invalid": tuner.useIsWrong(path), "data-path": path, onChange },
      Object.entries(options).map(([key, text]) => h("option", { key, value: key }, text)));
  }

  // The columns with their places. Until follows the hour, and only in a table that has intervals.
  function inView(columns, rows) {
    const [first, ...others] = columns.map((column, place) => ({ column, place }));
    const isUntil = ({ column }) => column.key === "until";
    const ends = rows.some((values) => isGiven(values.until)) ? others.filter(isUntil) : [];
    return [first, ...ends, ...others.filter((each) => !isUntil(each))];
  }

  function Sheet({ sheet }) {
    const { label, columns, most, fallback, fresh: numbered } = sheet;
    const flows = tuner.useValue(`scenario.${sheet.path}_flow`);
    const path = `scenario.${sheet.path}${isGiven(flows) ? "_flow" : ""}`;
    const stored = tuner.useValue(path);
    const demand = tuner.useValue("scenario.highway.demand");
    const rows = Array.isArray(stored) && stored.length ? stored : fallback ?? [{ hour: 0, [isGiven(flows) ? "flow" : "factor"]: stored }];
    const placed = inView(columns, rows);

    const paste = (event, row, place) => {
      const text = event.clipboardData.getData("text");
      if (!/[\t\r\n]/.test(text.trim())) return;
      event.preventDefault();
      event.target.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape", bubbles: true })); // it replaces what was typed
      if (text.length > LONGEST_PASTE) tuner.refuse(`That is too much for a table of at most ${most} rows. Nothing was changed.`);
      else tuner.act({ name: "paste", sheet, row, place, text });
    };

    const cell = (values, row, column, place) => {
      const { label: heading, kind = "number", scale, otherwise, choices } = column;
      const key = storedKey(values, column.key, kind);
      const own = { path: `${path}.${row}.${key}`, entry: { name: "enter_cell", sheet, row, place } };
      const name = `${label} ${row + 1}: ${heading}`;
      const value = key.split(".").reduce((node, part) => node?.[part], values);
      if (kind === "flag") return h(Flag, { ...own, label: name, value });
      if (kind === "choice") return h(Choice, { ...own, label: name, value, choices });
      // A list may stop short of its columns, where its last value stands for the rest.
      const list = values[key.split(".")[0]];
      const inherited = Array.isArray(list) ? list.at(-1) : undefined;
      return h(tuner.Box, {
        ...own, value: shown(value, kind, demand, key !== column.key), scale, className: kind, "aria-label": name,
        placeholder: otherwise ? tuner.get(`scenario.${otherwise}`) : inherited, onPaste: (event) => paste(event, row, place),
      });
    };
    const rowButton = (text, spoken, disabled, name, row) =>
      h("button", { className: "quiet", "aria-label": spoken, title: spoken, disabled, onClick: () => tuner.act({ name, sheet, row }) }, text);

    return h("div", { className: "scroller sheet", role: "group", "aria-label": `${label} table` },
      h("table", null,
        h("thead", null, h("tr", null,
          numbered && h("th", { scope: "col" }, "#"),
          placed.map(({ column, place }) => h("th", { key: place, scope: "col" }, column.label)),
          h("th", { scope: "col" }, h("span", { className: "unseen" }, "Rows")))),
        h("tbody", null, rows.map((values, row) => h("tr", { key: row },
          numbered && h("th", { scope: "row" }, row + 1),
          placed.map(({ column, place }) => h("td", { key: place }, cell(values, row, column, place))),
          h("td", { className: "rows" },
            rowButton("+", `Add a row after ${label} ${row + 1}`, rows.length >= most, "add_row", row),
            rowButton("−", `Remove ${label} ${row + 1}`, rows.length === 1, "remove_row", row)))))));
  }

  tuner.clock = clock;
  window.toll_tuner.Sheet = Sheet;
})();
