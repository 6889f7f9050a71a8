// Arrays and binary files travel in base64.
export function bytes(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  // `Uint8Array.from` with a callback takes ten times as long as this loop.
  const letters = atob(base64);
  const decoded = new Uint8Array(letters.length);
  for (let index = 0; index < letters.length; index += 1) decoded[index] = letters.charCodeAt(index);
  return decoded;
}

export const floats = (base64) => new Float32Array(bytes(base64).buffer);
