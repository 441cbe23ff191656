import { isFromLibrary, type ModelIr, type Origin } from "../../../compiler/ir.js";

/** Curtailment's floor is in a conflict only if the load would have to be larger than it is. */
export function oversupplyHint(ir: ModelIr, lowerBounds: Origin[]): string | undefined {
  const isOversupplied = lowerBounds.some((origin) => origin.name === "curtail" && isFromLibrary(ir, origin));
  return isOversupplied
    ? "more power has to be produced than the loads can take; `--use Surplus` lets it be dumped, at the balance penalty"
    : undefined;
}
