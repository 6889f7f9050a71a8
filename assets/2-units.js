// Numbers in the visitor's units. The state stays in miles; the server sends the scales.
window.tollTuner.units = (() => {
  "use strict";
  const STORED_DIGITS = 11; // enough to give back what was typed, and to land exactly on a limit
  const TYPED_DIGITS = 7;
  const SHOWN_DIGITS = 5;

  const rounded = (value, digits) => Number(value.toPrecision(digits));

  // A number that is short in the visitor's unit alone was typed in it, and is shown whole.
  function shown(value, scale = 1) {
    if (scale === 1 || typeof value !== "number") return value;
    const scaled = value * scale, typed = rounded(scaled, TYPED_DIGITS);
    if (typed === rounded(scaled, STORED_DIGITS - 2) && value !== rounded(value, SHOWN_DIGITS)) return typed;
    const leadingZeros = (Math.abs(scaled) < 1) + (Math.abs(scaled) < 0.1); // they take room in the box
    return rounded(scaled, SHOWN_DIGITS - leadingZeros);
  }

  const stored = (value, scale = 1) => (scale === 1 ? value : rounded(value / scale, STORED_DIGITS));

  function measure(value, unit, decimals, units) {
    const { unit: name, scale } = units[unit];
    return `${(value * scale).toFixed(decimals)} ${name}`;
  }

  const money = (toll, units) => `${toll < 0 ? "−" : ""}${units.$.unit}${Math.abs(toll).toFixed(2)}`;

  return { shown, stored, measure, money };
})();
