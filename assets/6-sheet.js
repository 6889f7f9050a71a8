// A list in the scenario as a table to type or paste into. See components/entry/sheets.py.
(() => {
  "use strict";
  const { createElement: h } = React;
  const tuner = window.tollTuner;
  const LONGEST_PASTE = 200000; // characters, as in components/entry/actions.py

  const two = (number) => String(number).padStart(2, "0");
  const clock = (hours) => `${two(Math.floor(Math.round(hours * 60) / 60))}:${two(Math.round(hours * 60) % 60)}`;

  function shown(value, kind, demand) {
    if (Array.isArray(value)) return "by hour";
    if (typeof value !== "number") return kind === "flow" ? "" : value;
    if (kind === "flow") return typeof demand === "number" ? Math.round(value * demand) : "";
    return kind === "clock" ? clock(value) : value;
  }

  function Flag({ path, label, value, entry }) {
    const entering = tuner.useEntering(path);
    const checked = entering ? entering === "yes" : value === true;
    const onChange = () => tuner.act({ ...entry, text: checked ? "no" : "yes" }, path);
    return h("input", { type: "checkbox", checked, "aria-label": label, "aria-invalid": tuner.useIsWrong(path), "data-path": path, onChange });
  }

  function Sheet({ sheet }) {
    const { label, columns, most, fallback, fresh: numbered } = sheet;
    const path = `scenario.${sheet.path}`;
    const stored = tuner.useValue(path);
    const demand = tuner.useValue("scenario.highway.demand");
    const rows = Array.isArray(stored) && stored.length ? stored : fallback ?? [{ hour: 0, factor: stored }];

    const paste = (event, row, place) => {
      const text = event.clipboardData.getData("text");
      if (!/[\t\r\n]/.test(text.trim())) return;
      event.preventDefault();
      event.target.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape", bubbles: true })); // it replaces what was typed
      if (text.length > LONGEST_PASTE) tuner.refuse(`That is too much for a table of at most ${most} rows. Nothing was changed.`);
      else tuner.act({ name: "paste", sheet, row, place, text });
    };

    const cell = (values, row, { key, label: heading, kind = "number", scale, otherwise }, place) => {
      const own = { path: `${path}.${row}.${key}`, entry: { name: "enter_cell", sheet, row, place } };
      const name = `${label} ${row + 1}: ${heading}`;
      const value = key.split(".").reduce((node, part) => node?.[part], values);
      if (kind === "flag") return h(Flag, { ...own, label: name, value });
      return h(tuner.Box, {
        ...own, value: shown(value, kind, demand), scale, className: kind, "aria-label": name,
        placeholder: otherwise && tuner.get(`scenario.${otherwise}`), onPaste: (event) => paste(event, row, place),
      });
    };
    const rowButton = (text, spoken, disabled, name, row) =>
      h("button", { className: "quiet", "aria-label": spoken, title: spoken, disabled, onClick: () => tuner.act({ name, sheet, row }) }, text);

    return h("div", { className: "scroller sheet", role: "group", "aria-label": `${label} table` },
      h("table", null,
        h("thead", null, h("tr", null,
          numbered && h("th", { scope: "col" }, "#"),
          columns.map((column, place) => h("th", { key: place, scope: "col" }, column.label)),
          h("th", { scope: "col" }, h("span", { className: "unseen" }, "Rows")))),
        h("tbody", null, rows.map((values, row) => h("tr", { key: row },
          numbered && h("th", { scope: "row" }, row + 1),
          columns.map((column, place) => h("td", { key: place }, cell(values, row, column, place))),
          h("td", { className: "rows" },
            rowButton("+", `Add a row after ${label} ${row + 1}`, rows.length >= most, "add_row", row),
            rowButton("−", `Remove ${label} ${row + 1}`, rows.length === 1, "remove_row", row)))))));
  }

  tuner.clock = clock;
  window.toll_tuner.Sheet = Sheet;
})();
