import type { IndexType } from "../../compiler/ir.js";
import type { ScenarioData } from "../instance/data.js";
import type { Block } from "../problem/blocks.js";

/** CBC reads no longer name, and an LP file's ranged row adds a suffix. */
const LONGEST = 94;

/** Words of the LP format, and what its readers would take for the start of a number. */
const RESERVED =
  /^(_|e\d|e$|inf|nan|(free|bin|binary|binaries|gen|generals?|int|integers?|st|end|bounds?|subject|such|semis?|sos\d?|(min|max)(imi[sz]e|imum)?)$)/i;

/** Only letters, digits, `_` and `.` stand for themselves, so no two names become one. */
function escaped(label: string): Uint8Array {
  const units = label.replace(/[^A-Za-z0-9_.]/g, (character) => {
    const code = character.charCodeAt(0).toString(16).toUpperCase();
    return code.length <= 2 ? `%${code.padStart(2, "0")}` : `%u${code.padStart(4, "0")}`;
  });
  return new TextEncoder().encode(units);
}

/** The names of all columns, or all rows, in one buffer: number `i` is from `start[i]` to `start[i + 1]`. */
export class Names {
  readonly words: DataView;
  private bytes = new Uint8Array(1 << 16);
  readonly start: Uint32Array;
  private end = 0;
  private readonly labels = new Map<unknown, Uint8Array[]>();

  constructor(
    blocks: Block[],
    private readonly scenarios: ScenarioData[],
  ) {
    this.start = new Uint32Array(blocks.reduce((count, block) => count + block.count, 1));
    for (const block of blocks) this.addBlock(block);
    this.words = new DataView(this.bytes.buffer);
  }

  text(id: number): string {
    return Buffer.from(this.bytes.subarray(this.start[id], this.start[id + 1])).toString("latin1");
  }

  private labelsOf(type: IndexType, data: ScenarioData): Uint8Array[] {
    const table = type.kind === "entity" ? data.table(type.entity) : undefined;
    const labels = this.labels.get(table) ?? table?.names.map(escaped) ?? [];
    this.labels.set(table, labels);
    return labels;
  }

  private put(piece: Uint8Array): void {
    if (this.end + piece.length + 8 > this.bytes.length) {
      const grown = new Uint8Array(4 * (this.bytes.length + piece.length));
      grown.set(this.bytes);
      this.bytes = grown;
    }
    const { bytes } = this;
    let { end } = this;
    for (let k = 0; k < piece.length; k++) bytes[end++] = piece[k];
    this.end = end;
  }

  private addBlock({ origin, indexTypes, scenario, shared, first, count, keys }: Block): void {
    const data = this.scenarios[scenario];
    const family = (RESERVED.test(origin.name) ? "_" : "") + Buffer.from(escaped(origin.name)).toString();
    const scenarioLabel = this.scenarios.length > 1 && !shared ? Buffer.from(escaped(data.name)).toString() : undefined;
    const arity = indexTypes.length;
    const prefix = new TextEncoder().encode(
      scenarioLabel === undefined
        ? family + (arity > 0 ? "(" : "")
        : `${family}(${scenarioLabel}${arity > 0 ? "," : ")"}`,
    );
    const labels = indexTypes.map((type) => this.labelsOf(type, data));
    for (let position = 0; position < count; position++) {
      const from = this.end;
      this.put(prefix);
      for (let axis = 0; axis < arity; axis++) {
        const value = keys[position * arity + axis];
        this.put((labels[axis][value] ??= escaped(String(value))));
        this.bytes[this.end++] = axis + 1 < arity ? 44 /* , */ : 41; /* ) */
      }
      if (this.end - from > LONGEST) {
        this.end = from + LONGEST - 12;
        this.put(new TextEncoder().encode(`~${first + position}`));
      }
      this.start[first + position + 1] = this.end;
    }
  }
}
