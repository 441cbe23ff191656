import type { IndexType } from "../../../compiler/ir.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Block } from "../matrix/blocks.js";

export type FileFormat = "mps" | "lp";

/** CBC reads no longer name, and an LP file's ranged row adds a suffix. */
const LONGEST = 94;

/** Words of the LP format, and what its readers would take for the start of a number. */
const RESERVED =
  /^([_.\d]|e\d|e$|inf|nan|(free|bin|binary|binaries|gen|generals?|int|integers?|st|end|bounds?|subject|such|semis?|sos\d?|(min|max)(imi[sz]e|imum)?)$)/i;

/** Only letters, digits, `_` and `.` stand for themselves, so no two names become one. */
function escaped(label: string): string {
  return label.replace(/[^A-Za-z0-9_.]/g, (character) => {
    const code = character.charCodeAt(0).toString(16).toUpperCase();
    return code.length <= 2 ? `%${code.padStart(2, "0")}` : `%u${code.padStart(4, "0")}`;
  });
}

/** Copies ASCII eight bytes at a time, so both buffers need that much to spare. Gives where it ends in `target`. */
export function copyText(source: DataView, from: number, to: number, target: DataView, at: number): number {
  // ASCII never spells a NaN, whose bits a copy might change.
  for (let k = 0; k < to - from; k += 8) target.setFloat64(at + k, source.getFloat64(from + k, true), true);
  return at + to - from;
}

/** A piece of a name, ready to copy. */
class Piece {
  readonly words: DataView;
  readonly size: number;

  constructor(text: string) {
    this.size = Math.min(text.length, LONGEST + 1);
    this.words = new DataView(new TextEncoder().encode(text.slice(0, this.size) + " ".repeat(8)).buffer);
  }
}

const [COMMA, CLOSE] = [44, 41];

/** The names of all columns, or all rows, in one buffer: number `i` is from `start[i]` to `start[i + 1]`. */
export class Names {
  readonly words: DataView;
  readonly start: Uint32Array;
  private readonly labels = new Map<unknown, Piece[]>();

  constructor(
    blocks: Block[],
    private readonly scenarios: ScenarioData[],
    private readonly format: FileFormat = "mps",
  ) {
    this.start = new Uint32Array(blocks.reduce((count, block) => count + block.count, 1));
    // Pages that are never written cost no memory, so there is room for the longest names and no need to grow.
    this.words = new DataView(new ArrayBuffer(Math.min(LONGEST * (this.start.length + 4), 2 ** 32 - 1)));
    for (const block of blocks) this.addBlock(block);
  }

  text(id: number): string {
    return Buffer.from(this.words.buffer, this.start[id], this.start[id + 1] - this.start[id]).toString("latin1");
  }

  private labelsOf(type: IndexType, data: ScenarioData): Piece[] {
    const table = type.kind === "entity" ? data.table(type.entity) : undefined;
    const labels = this.labels.get(table) ?? table?.names.map((name) => new Piece(escaped(name))) ?? [];
    this.labels.set(table, labels);
    return labels;
  }

  private prefixOf({ origin, indexTypes, scenario, shared }: Block): Piece {
    // CPLEX may read an `e` at the start of a name in an LP file as an exponent.
    const isUnsafe = RESERVED.test(origin.name) || (this.format === "lp" && /^e/i.test(origin.name));
    const family = (isUnsafe ? "_" : "") + escaped(origin.name);
    const hasIndices = indexTypes.length > 0;
    if (this.scenarios.length <= 1 || shared) return new Piece(hasIndices ? `${family}(` : family);
    return new Piece(`${family}(${escaped(this.scenarios[scenario].name)}${hasIndices ? "," : ")"}`);
  }

  private addBlock(block: Block): void {
    const { indexTypes, scenario, first, count, keys } = block;
    const { words, start } = this;
    const [prefix, arity] = [this.prefixOf(block), indexTypes.length];
    const labels = indexTypes.map((type) => this.labelsOf(type, this.scenarios[scenario]));
    for (let position = 0; position < count; position++) {
      const from = start[first + position];
      let end = copyText(prefix.words, 0, prefix.size, words, from);
      for (let axis = 0; axis < arity && end - from <= LONGEST; axis++) {
        const value = keys[position * arity + axis];
        const label = (labels[axis][value] ??= new Piece(escaped(String(value))));
        end = copyText(label.words, 0, label.size, words, end);
        words.setUint8(end++, axis + 1 < arity ? COMMA : CLOSE);
      }
      if (end - from > LONGEST) {
        const suffix = new Piece(`~${first + position}`);
        end = copyText(suffix.words, 0, suffix.size, words, from + LONGEST - 12);
      }
      start[first + position + 1] = end;
    }
  }
}
