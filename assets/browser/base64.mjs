// Arrays and binary files travel in base64.
export const bytes = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

export const floats = (base64) => new Float32Array(bytes(base64).buffer);
