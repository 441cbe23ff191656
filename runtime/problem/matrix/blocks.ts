import type { IndexType, Origin } from "../../../compiler/ir.js";

/** The columns, or rows, that one declaration gives in one scenario. They are numbered without a gap. */
export interface Block {
  origin: Origin;
  indexTypes: IndexType[];
  scenario: number;
  /** It belongs to the first stage, so to no one scenario. */
  shared: boolean;
  /** It lies after a real-time market's last step, and only keeps later commitments within reach. */
  isAhead?: boolean;
  first: number;
  count: number;
  /** Each member's indices, one after another. */
  keys: Int32Array;
}

/** Members that a scenario has in common with an earlier one, and so are not written again. */
export interface Repeats extends Pick<Block, "origin" | "indexTypes" | "scenario" | "keys"> {
  ids: Int32Array;
}

export function keyOf({ keys, indexTypes, first }: Block, id: number): Int32Array {
  return keys.subarray((id - first) * indexTypes.length, (id - first + 1) * indexTypes.length);
}

/** The block that holds a column or a row, among blocks in order. */
export function blockOf(blocks: Block[], id: number): Block {
  let [low, high] = [0, blocks.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (blocks[middle].first <= id) low = middle;
    else high = middle - 1;
  }
  return blocks[low];
}
