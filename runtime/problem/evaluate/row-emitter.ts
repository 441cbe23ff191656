import type { Emit } from "../codegen/program.js";
import { LARGEST } from "../matrix/terms.js";
import { Fault, type Evaluator } from "./evaluator.js";

/** Passes on each row that says something, checked and with its constant moved to its bounds. */
export function rowEmitter(evaluator: Evaluator, isDropped: (() => boolean) | undefined, take: Emit): Emit {
  const { terms } = evaluator;
  return (from, to) => {
    if (isDropped?.()) return;
    evaluator.finishTerms();
    const lower = from === -Infinity ? from : from - terms.constant;
    const upper = to === Infinity ? to : to - terms.constant;
    if (lower === -Infinity && upper === Infinity) return;
    if (!(lower < LARGEST && upper > -LARGEST)) {
      throw new Fault(
        Number.isNaN(lower + upper) ? "a limit is not a number" : "no finite value can meet this row's limit",
      );
    }
    if (lower > upper) throw new Fault(`the row's lower limit ${lower} is above its upper limit ${upper}`);
    if (terms.count > 0 || terms.flows.length > 0 || lower > 1e-9 || upper < -1e-9) take(lower, upper);
  };
}
