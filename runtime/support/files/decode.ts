import { Gunzip } from "fflate";

/** Why some bytes cannot be read as text. */
export class Unreadable extends Error {}

export function tooLarge(limit: number): Unreadable {
  return new Unreadable(`it holds more than ${limit / 1e6} MB, which is the limit`);
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

function gunzip(bytes: Uint8Array, limit: number): Uint8Array {
  const chunks: Uint8Array[] = [];
  let size = 0;
  let lastMember = 0;
  const stream = new Gunzip((chunk) => {
    size += chunk.length;
    if (size > limit) throw tooLarge(limit);
    chunks.push(chunk);
  });
  stream.onmember = (): number => (lastMember = size);
  const damaged = new Unreadable("its gzip data is damaged or cut short");
  // Small pieces, so that one that unpacks to a great size is caught early.
  const PIECE = 1 << 16;
  try {
    for (let at = 0; at < bytes.length; at += PIECE)
      stream.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
  } catch (error) {
    throw error instanceof Unreadable ? error : damaged;
  }
  const whole = new Uint8Array(size);
  chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
  // fflate does not verify the checksum, and a flipped bit could change a number.
  const trailer = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < 18 || trailer.getUint32(bytes.length - 8, true) !== crc32(whole.subarray(lastMember)))
    throw damaged;
  return whole;
}

const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? "utf-16be" : "utf-8";
}

/** The text in a file's bytes: gzipped or not, in UTF-8, UTF-16 or Windows-1252, less any byte-order mark. */
export function decode(stored: Uint8Array, limit: number): string {
  const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? gunzip(stored, limit) : stored;
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3)
    throw new Unreadable("it is a zip archive; unpack it first");
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\uFEFF+/, "");
  } catch {
    if (encoding !== "utf-8" || bytes[0] === 0xef)
      throw new Unreadable(`it is not valid ${encoding.toUpperCase()} text`);
    // Some versions of Node decode this encoding as Latin-1, which differs in this range.
    return new TextDecoder("latin1").decode(bytes).replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);
  }
}
