import { deflateSync, inflateSync } from "fflate";

/** `String.fromCharCode` takes only so many arguments. */
const CHUNK = 8192;

/** Single precision, deflated, in base 64. A missing value is NaN. */
export function packed(values: ArrayLike<number>): string {
  const bytes = deflateSync(new Uint8Array(Float32Array.from(values).buffer), { level: 3, mem: 0 });
  let text = "";
  for (let from = 0; from < bytes.length; from += CHUNK)
    text += String.fromCharCode(...bytes.subarray(from, from + CHUNK));
  return btoa(text);
}

export function unpacked(text: string): Float32Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Float32Array(inflateSync(bytes).slice().buffer);
}
