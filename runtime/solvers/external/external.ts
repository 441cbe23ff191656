import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeExported } from "../../problem/export/export.js";
import { numberedExport } from "../../problem/export/exported.js";
import { satisfies } from "../../problem/matrix/feasible.js";
import { objectiveAt, type Lp } from "../../problem/matrix/lp.js";
import { refusal } from "../../support/errors.js";
import { atProcessEnd } from "../../support/process-end.js";
import { Stopped, type Solver, type SolverAnswer, type SolverOptions } from "../solver.js";
import {
  adapterFor,
  INCUMBENTS_FILE,
  MODEL_FILE,
  readLog,
  SOLUTION_FILE,
  type Adapter,
  type Ending,
} from "./adapters.js";
import { runProgram } from "./run-program.js";
import { cbcBinaryPoint, lastIncumbent, textPoint } from "./solution-file.js";

/** In milliseconds, this still fits the 32 bits in which GLPK keeps it. */
const NO_LIMIT_SECONDS = 2_000_000;
interface Attempt {
  log: string;
  ending?: Ending;
  bound: number;
  x?: Float64Array;
}

/** Another program, run on an MPS file. When the signal fires it is asked for the best point that it has. */
export class ExternalSolver implements Solver {
  private readonly adapter: Adapter;

  constructor(
    private readonly program: string,
    private readonly signal: AbortSignal,
  ) {
    this.adapter = adapterFor(program);
  }

  async solve(lp: Lp, options: SolverOptions): Promise<SolverAnswer> {
    const deadline = performance.now() + 1000 * options.seconds;
    const { log, ending, bound, x } = await this.attempt(lp, options);
    if (ending === "unbounded" || ending === "infeasible") return { status: ending, bound: -Infinity };
    if (ending === "either") {
      if (lp.cost.every((cost) => cost === 0)) return { status: "infeasible", bound: -Infinity };
      // Without costs nothing is unbounded, which tells the two apart.
      const free = { ...lp, cost: new Float64Array(lp.cost.length) };
      const second = await this.solve(free, { ...options, seconds: (deadline - performance.now()) / 1000 });
      return { status: second.status === "optimal" ? "unbounded" : second.status, bound: -Infinity };
    }
    const isOptimal = ending === "optimal" || ending === "exact";
    if (ending ? isOptimal && !x : !x || !satisfies(lp, x)) {
      const lastWords = log
        .trim()
        .split(/\s*\n\s*/)
        .slice(-3);
      throw refusal("solver", `${this.program} ended without an answer`, `its last words: ${lastWords.join(" | ")}`);
    }
    const isExact = ending === "exact" || (isOptimal && !lp.integer.includes(1));
    // Any other ending, such as a memory limit, may still leave a good point.
    return { status: isOptimal ? "optimal" : "stopped", x, bound: isExact && x ? objectiveAt(lp, x) : bound };
  }

  close(): void {
    // No process outlives its call.
  }

  private async attempt(lp: Lp, { gap, seconds }: SolverOptions): Promise<Attempt> {
    const { adapter, program, signal } = this;
    if (signal.aborted) throw new Stopped();
    const folder = mkdtempSync(join(tmpdir(), "ucmc-"));
    const remove = (): void => rmSync(folder, { recursive: true, force: true });
    const release = atProcessEnd(remove);
    try {
      const exported = numberedExport(lp);
      writeExported(join(folder, MODEL_FILE), exported);
      // Some solvers divide by the bound, which for a negative cost is the larger. This much is `gap` by any measure.
      const asked = 1 / (1 + 1 / gap);
      for (const [name, text] of Object.entries(adapter.files?.(asked) ?? {})) writeFileSync(join(folder, name), text);
      const limit = Math.max(0.1, Math.min(seconds, NO_LIMIT_SECONDS));
      const { log, killed } = await runProgram(program, adapter.args(asked, limit).map(String), folder, limit, signal);
      const { ending, bound } = readLog(adapter, log, !lp.integer.includes(1));
      const contentOf = (name: string): Buffer =>
        existsSync(join(folder, name)) ? readFileSync(join(folder, name)) : Buffer.alloc(0);
      const columns = exported.lp.cost.length;
      const pointIn = (text: string): Float64Array | undefined =>
        textPoint(text, [exported.columnNames], columns)?.slice(0, lp.cost.length);
      // A solver that is cut short may call a problem infeasible that is not.
      if (killed || (signal.aborted && ending !== "stopped" && ending !== "optimal" && ending !== "exact")) {
        const x = pointIn(lastIncumbent(contentOf(INCUMBENTS_FILE).toString("latin1")));
        if (!x) throw new Stopped();
        return { log, ending: "stopped", bound, x };
      }
      const bytes = contentOf(SOLUTION_FILE);
      return {
        log,
        ending,
        bound,
        x: cbcBinaryPoint(bytes, columns)?.slice(0, lp.cost.length) ?? pointIn(bytes.toString("latin1")),
      };
    } finally {
      release();
      remove();
    }
  }
}
