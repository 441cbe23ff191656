import type { Write } from "../files/write.js";
import type { Names } from "./names.js";

const CAPACITY = 1 << 20;
/** More than any one name or number. */
const MARGIN = 512;
const MOST_CACHED_NUMBERS = 200_000;

/** Writes ASCII text through one buffer, without making a string for each entry. */
export class Output {
  private readonly buffer = new Uint8Array(CAPACITY + MARGIN);
  private readonly words = new DataView(this.buffer.buffer);
  private length = 0;
  private flushed = 0;
  private readonly numbers = new Map<number, string>();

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

  name({ words, start }: Names, id: number): this {
    const from = start[id];
    const size = start[id + 1] - from;
    // Four bytes at a time. What is copied past the name's end is overwritten next.
    for (let k = 0; k < size; k += 4) this.words.setUint32(this.length + k, words.getUint32(from + k, true), true);
    return this.advance(this.length + size);
  }

  /** The shortest digits that read back as the same number. */
  number(value: number): this {
    if (value === 1 || value === -1) return this.text(value > 0 ? "1" : "-1");
    let text = this.numbers.get(value);
    if (text === undefined) {
      if (this.numbers.size >= MOST_CACHED_NUMBERS) this.numbers.clear();
      this.numbers.set(value, (text = String(value)));
    }
    return this.text(text);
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
