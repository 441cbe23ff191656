import type { IndexType } from "../../../compiler/ir.js";

/** Which index of an output runs along its series (or -1), and which others name it. */
export function outputAxes(types: IndexType[]): { stepAxis: number; nameAxes: number[] } {
  const stepAxis = types.findLastIndex(({ kind }) => kind === "time");
  return { stepAxis, nameAxes: [...types.keys()].filter((axis) => axis !== stepAxis) };
}
