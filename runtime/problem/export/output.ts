import type { Write } from "../../support/files/write.js";
import { copyText, type Names } from "./names.js";

const CAPACITY = 1 << 20;
/** More than any one name or number. */
const MARGIN = 512;
/** Making a number's digits is slow, so recent ones are kept, each in a slot whose last byte is their length. */
const [SLOT_BITS, SLOT] = [16, 32];
const number = new Float64Array(1);
const halves = new Int32Array(number.buffer);

/** Writes ASCII text through one buffer, without making a string for each entry. */
export class Output {
  private readonly buffer = new Uint8Array(CAPACITY + MARGIN);
  private readonly words = new DataView(this.buffer.buffer);
  private length = 0;
  private flushed = 0;
  private readonly numbers = new Float64Array(1 << SLOT_BITS).fill(NaN);
  private readonly digits = new DataView(new ArrayBuffer(SLOT << SLOT_BITS));

  constructor(private readonly write: Write) {}

  /** How many bytes have been put so far. */
  get position(): number {
    return this.flushed + this.length;
  }

  text(text: string): this {
    const { buffer } = this;
    let { length } = this;
    for (let k = 0; k < text.length; k++) buffer[length++] = text.charCodeAt(k);
    return this.advance(length);
  }

  character(code: number): this {
    this.buffer[this.length++] = code;
    return this;
  }

  name({ words, start }: Names, id: number): this {
    return this.advance(copyText(words, start[id], start[id + 1], this.words, this.length));
  }

  /** The shortest digits that read back as the same number. */
  number(value: number): this {
    const { digits } = this;
    number[0] = value;
    const slot = Math.imul(halves[0] ^ halves[1], 0x9e3779b1) >>> (32 - SLOT_BITS);
    const from = slot * SLOT;
    if (this.numbers[slot] !== value) {
      const text = String(value);
      for (let k = 0; k < text.length; k++) digits.setUint8(from + k, text.charCodeAt(k));
      digits.setUint8(from + SLOT - 1, text.length);
      this.numbers[slot] = value;
    }
    return this.advance(copyText(digits, from, from + digits.getUint8(from + SLOT - 1), this.words, this.length));
  }

  /** A line for people. What is not plain ASCII could end the comment, so it is left out. */
  comment(mark: string, text: string): void {
    this.text(`${mark} ${text.replace(/[^ -~]/g, "?").slice(0, 200)}\n`);
  }

  flush(): void {
    this.write(this.buffer.subarray(0, this.length));
    this.flushed += this.length;
    this.length = 0;
  }

  private advance(length: number): this {
    this.length = length;
    if (length >= CAPACITY) this.flush();
    return this;
  }
}
