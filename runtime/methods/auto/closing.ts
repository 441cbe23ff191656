import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { type Context, type Landmarks, turnWork } from "./context.js";
import { NoOptimum } from "./pricing.js";
import { Prover } from "./proof.js";
import { DEPTHS } from "./rens.js";
import { PROBES, ScheduleFinder } from "./schedules.js";

/** After this much, the first dive stops comparing its roundings. */
const ROUNDING_WORK = 4 * WORK_PER_SECOND;
/** The proof waits for so many neighbourhoods, as a better schedule makes its core much smaller. */
const TRIES_BEFORE_PROOF = 2;
/** After so many neighbourhoods without gain, the lanes that search them spend every other turn on the proof. */
const STALLED = 4;

/** Lanes of even number improve the schedule, and the others raise the bound. Ends if they can do no more. */
export async function closeGap(context: Context, finder: ScheduleFinder, marks: Landmarks): Promise<void> {
  const { search, pool } = context;
  search.enter("rounding the relaxation");
  await finder.widen(marks, 1);
  const prover = new Prover(context, finder, marks);
  const isRounded = marks.isSlow && search.best;
  const rounded = isRounded ? Promise.resolve() : finder.round(0, marks, ROUNDING_WORK, 1);
  const widened = rounded.then(() => Promise.all([finder.widen(marks, PROBES.length - 1), prover.exactResponse()]));
  // A failure is met by the lanes too.
  widened.catch(() => undefined);
  let tries = 0;
  const work = async (lane: number): Promise<void> => {
    if (lane > 0 && !isRounded) await finder.solveCore(lane, marks, (lane - 1) % DEPTHS, 2 * turnWork(context));
    if (lane === 0) await rounded;
    if (!search.best) await widened;
    if (!search.best) throw new NoOptimum("rounding the relaxation gave no schedule");
    for (let turn = 0; !prover.isSpent; turn++) {
      const isDue = lane % 2 === 1 ? tries >= TRIES_BEFORE_PROOF : finder.failures >= STALLED && turn % 2 === 0;
      if (isDue && prover.hasWork) {
        search.enter("raising the bound");
        await prover.step(lane);
        continue;
      }
      if (tries++ === 0) search.enter("improving the schedule");
      await finder.improve(lane, marks);
    }
  };
  try {
    await Promise.all(Array.from({ length: pool.lanes }, (_, lane) => work(lane)));
    await prover.finish();
  } finally {
    prover.close();
  }
}
