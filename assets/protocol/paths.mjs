// Reading and replacing values inside plain data, which is never changed in place.

export const valueAt = (data, keys) => keys.reduce((node, key) => node?.[key], data);

// A copy of `data` that shares everything off the path. A `value` of undefined removes the key.
export function withValue(data, keys, value) {
  if (!keys.length) return value;
  const [key, ...rest] = keys;
  const copy = Array.isArray(data) ? [...data] : { ...data };
  copy[key] = withValue(copy[key], rest, value);
  if (copy[key] === undefined) delete copy[key];
  return copy;
}

export const pick = (source, keys) => Object.fromEntries(keys.map((key) => [key, source[key]]));
