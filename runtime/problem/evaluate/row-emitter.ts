import type { Emit } from "../codegen/program.js";
import { Fault, type Evaluator } from "./evaluator.js";

/** A row without variables holds if it is off by no more than what rounding leaves of data. */
const ROUNDING = 1e-11;

/** Passes on each row that says something, checked and with its constant moved to its bounds. */
export function rowEmitter(evaluator: Evaluator, isDropped: (() => boolean) | undefined, take: Emit): Emit {
  const { terms } = evaluator;
  return (from, to) => {
    if (isDropped?.()) return;
    evaluator.finishTerms();
    let lower = from === -Infinity ? from : from - terms.constant;
    let upper = to === Infinity ? to : to - terms.constant;
    const { outside } = terms;
    if (outside) {
      // An earlier window has met it, or a later one will.
      if (terms.count === 0 && terms.flows.length === 0) return;
      lower -= outside.past + outside.most;
      upper -= outside.past + outside.least;
    }
    if (lower === -Infinity && upper === Infinity) return;
    if (!(lower < evaluator.largest && upper > -evaluator.largest)) {
      throw new Fault(
        Number.isNaN(lower + upper) ? "a limit is not a number" : "no finite value can meet this row's limit",
      );
    }
    if (lower > upper) throw new Fault(`the row's lower limit ${lower} is above its upper limit ${upper}`);
    if (terms.count > 0 || terms.flows.length > 0 || lower > ROUNDING || upper < -ROUNDING) take(lower, upper);
  };
}
