// A list in the scenario as a table to type or paste into. See components/controls/tables.py.
(() => {
  "use strict";
  const { createElement: h } = React;
  const tuner = window.tollTuner;
  const LARGEST_FACTOR = 10; // more than this can only be a flow

  const two = (number) => String(number).padStart(2, "0");
  const clock = (hours) => `${two(Math.floor(Math.round(hours * 60) / 60))}:${two(Math.round(hours * 60) % 60)}`;
  const demand = () => tuner.get("scenario.highway.demand");
  const ofFlow = (flow) => (typeof flow === "number" ? Number((flow / demand()).toPrecision(6)) : flow);

  function readNumber(text) {
    const digits = text.normalize("NFKC").trim()
      .replace(/^([1-9]\d{0,2})[,\s'](\d{3})(?=$|\.)/, "$1$2")
      .replace(/^([1-9]\d{0,2})[.\s'](\d{3}),(?=\d+$)/, "$1$2.");
    const number = tuner.parsed(digits.replace(/\s*%$/, ""));
    if (typeof number !== "number") return text;
    return digits.endsWith("%") ? Number((number / 100).toPrecision(12)) : number;
  }

  // "6:30", "06:30:00", "6:30 pm", "6.5", or a span such as "06:30-07:00" by its start.
  function readClock(text) {
    const match = /^(\d{1,2})(?:[:h](\d\d)(?::\d\d)?)?\s*(?:([ap])\.?m\.?)?(?:\s*(?:[-–]|to)\s*\d.*)?$/i.exec(text.trim());
    if (!match || match[2] >= 60) return readNumber(text);
    const hour = match[3] ? (match[1] % 12) + (match[3].toLowerCase() === "p" ? 12 : 0) : Number(match[1]);
    return hour + (match[2] ?? 0) / 60;
  }

  const KINDS = {
    number: { read: readNumber, show: (value) => (Array.isArray(value) ? "by hour" : value) },
    text: { read: (text) => text.trim() || null, show: (value) => value },
    flag: { read: (text) => /^(1|x|y|yes|true)$/i.test(text.trim()) },
    clock: { read: readClock, show: (value) => (typeof value === "number" ? clock(value) : value) },
    factor: { read: (text) => { const value = readNumber(text); return value > LARGEST_FACTOR ? ofFlow(value) : value; }, show: (value) => value },
    flow: { read: (text) => ofFlow(readNumber(text)), show: (value) => (typeof value === "number" ? Math.round(value * demand()) : "") },
  };
  const reader = (column) => (text) => ((column.optional || column.otherwise) && !text.trim() ? null : KINDS[column.kind].read(text));
  const valueIn = (row, key) => key.split(".").reduce((node, part) => node?.[part], row);

  function put(row, key, value) {
    const parts = key.split(".");
    const last = parts.pop();
    parts.reduce((node, part) => node[part], row)[last] = value;
  }

  // A cell in quotes may hold the separator.
  function split(line, separator) {
    const cells = new RegExp(`${separator}(?: *"((?:[^"]|"")*)" *(?=${separator}|$)|([^${separator}]*))`, "g");
    return [...(separator + line).matchAll(cells)].map(([, quoted, plain]) => (quoted?.replaceAll('""', '"') ?? plain).trim());
  }

  // A spreadsheet's cells, without blank rows, a total, or the headings above the first row of numbers.
  function cellsOf(text) {
    const separator = ["\t", ";", ","].find((each) => text.includes(each)) ?? "\t";
    const onlyDecimalCommas = separator === "," && text.trim().split(/\r?\n|\r/).every((line) => /^\s*[^,:]*,\d+\s*$/.test(line));
    const rows = text.split(/\r\n|\n|\r/)
      .map((line) => split(line, onlyDecimalCommas ? "\t" : separator))
      .filter((cells) => cells.some(Boolean) && !/^(totals?|sum):?$/i.test(cells[0]));
    const first = rows.findIndex((cells) => cells.some((cell) => typeof readClock(cell) === "number"));
    return rows.slice(Math.max(first, 0));
  }

  function Flag({ path, label, value, onChange }) {
    return h("input", { type: "checkbox", checked: value === true, "aria-label": label, "aria-invalid": tuner.useIsWrong(path), "data-path": path, onChange });
  }

  function Sheet({ label, path, columns, most, fallback, numbered, after, fresh }) {
    const stored = tuner.useValue(path);
    tuner.useValue("scenario.highway.demand"); // flows follow it
    // A ramp that is one number is a profile with one point.
    const rows = Array.isArray(stored) && stored.length ? stored : fallback ?? [{ hour: 0, factor: stored }];
    const change = (edit, details) => {
      const copy = structuredClone(rows);
      edit(copy);
      tuner.set({ [path]: copy }, after && { name: after, ...details });
    };

    const insertAfter = (index) => change((copy) => {
      const row = Object.assign(structuredClone(copy[index]), fresh);
      if ("hour" in row) row.hour = copy[index + 1] ? (row.hour + copy[index + 1].hour) / 2 : Math.min(row.hour + 1, 24);
      copy.splice(index + 1, 0, row);
    }, { row: index, added: 1 });

    const paste = (event, top, left) => {
      const text = event.clipboardData.getData("text");
      if (!/[\t\r\n]/.test(text.trim())) return;
      event.preventDefault();
      const pasted = cellsOf(text);
      const room = columns.length - left;
      if (top + pasted.length > most) return tuner.refuse(`That would make ${top + pasted.length} rows; the limit is ${most}. Nothing was changed.`);
      const widest = Math.max(...pasted.map((cells) => cells.findLastIndex(Boolean) + 1));
      if (widest > room) return tuner.refuse(`That has ${widest} columns, and there are ${room} from this cell on. Nothing was changed.`);
      event.target.blur();
      change((copy) => {
        if (top === 0 && left === 0 && widest > 1) copy.length = Math.min(copy.length, pasted.length);
        pasted.forEach((cells, index) => {
          const row = (copy[top + index] ??= Object.assign(structuredClone(copy.at(-1)), fresh));
          cells.slice(0, widest).forEach((cell, place) => {
            const column = columns[left + place];
            const value = tuner.units.stored(reader(column)(cell), column.scale, valueIn(row, column.key));
            if (cell !== "by hour") put(row, column.key, cell || !fresh || !(column.key in fresh) ? value : fresh[column.key]);
          });
        });
      });
    };

    const cell = (row, index, column, place) => {
      const own = `${path}.${index}.${column.key}`;
      const name = `${label} ${index + 1}: ${column.label}`;
      const value = valueIn(row, column.key);
      const commit = (next) => change((copy) => put(copy[index], column.key, next));
      if (column.kind === "flag") return h(Flag, { path: own, label: name, value, onChange: () => commit(!value) });
      return h(tuner.Box, {
        path: own, value: KINDS[column.kind].show(value), scale: column.scale, read: reader(column), commit, className: column.kind, "aria-label": name,
        placeholder: column.otherwise && tuner.get(`scenario.${column.otherwise}`), onPaste: (event) => paste(event, index, place),
      });
    };
    const rowButton = (text, spoken, disabled, onClick) => h("button", { className: "quiet", "aria-label": spoken, title: spoken, disabled, onClick }, text);

    return h("div", { className: "scroller sheet", role: "group", "aria-label": `${label} table` },
      h("table", null,
        h("thead", null, h("tr", null,
          numbered && h("th", { scope: "col" }, "#"),
          columns.map((column, place) => h("th", { key: place, scope: "col" }, column.label)),
          h("th", { scope: "col" }, h("span", { className: "unseen" }, "Rows")))),
        h("tbody", null, rows.map((row, index) => h("tr", { key: index },
          numbered && h("th", { scope: "row" }, index + 1),
          columns.map((column, place) => h("td", { key: place }, cell(row, index, column, place))),
          h("td", { className: "rows" },
            rowButton("+", `Add a row after ${label} ${index + 1}`, rows.length >= most, () => insertAfter(index)),
            rowButton("−", `Remove ${label} ${index + 1}`, rows.length === 1,
              () => change((copy) => copy.splice(index, 1), { row: index, added: -1 }))))))));
  }

  tuner.clock = clock;
  window.toll_tuner.Sheet = Sheet;
})();
