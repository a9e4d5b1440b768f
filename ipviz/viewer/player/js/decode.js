// Arrays travel as base64, which keeps every bit of a double, infinities included.

const ARRAYS = { float64: Float64Array, int32: Int32Array, int16: Int16Array, int8: Int8Array };

/**
 * @param {string} _key
 * @param {any} value
 */
function revive(_key, value) {
  if (typeof value?.base64 !== "string") return value;
  const text = atob(value.base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const array = new ARRAYS[/** @type {keyof typeof ARRAYS} */ (value.array)](bytes.buffer);
  // Integers are narrow only for the journey.
  return array instanceof Float64Array ? array : Int32Array.from(array);
}

/** Reads what `encode` in recording.py wrote. @param {string} json */
export function decode(json) {
  return JSON.parse(json, revive);
}
