import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeExported } from "../../problem/export/export.js";
import { numberedExport } from "../../problem/export/exported.js";
import { satisfies } from "../../problem/matrix/feasible.js";
import { objectiveAt, type Lp } from "../../problem/matrix/lp.js";
import { refusal } from "../../support/errors.js";
import { Stopped, type Solver, type SolverAnswer, type SolverOptions } from "../solver.js";
import { adapterFor, MODEL_FILE, SOLUTION_FILE, type Adapter } from "./adapters.js";
import { runProgram } from "./run-program.js";
import { cbcBinaryPoint, textPoint } from "./solution-file.js";

/** In milliseconds, this still fits the 32 bits in which GLPK keeps it. */
const NO_LIMIT_SECONDS = 2_000_000;
/** How solvers say that presolve could not tell. */
const EITHER = /infeasible or unbounded|unbounded or infeasible|no dual feasible|dual ?infeasible/i;

interface Attempt {
  log: string;
  status?: SolverAnswer["status"];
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
    const { log, status, x } = await this.attempt(lp, options);
    if (status === "unbounded" || status === "infeasible") {
      if (!EITHER.test(log) || lp.cost.every((cost) => cost === 0)) return { status, bound: -Infinity };
      // Without costs nothing is unbounded, which tells the two apart.
      const free = { ...lp, cost: new Float64Array(lp.cost.length) };
      const second = await this.solve(free, { ...options, seconds: (deadline - performance.now()) / 1000 });
      return { status: second.status === "optimal" ? "unbounded" : second.status, bound: -Infinity };
    }
    if (status ? status === "optimal" && !x : !x || !satisfies(lp, x)) {
      const lastWords = log
        .trim()
        .split(/\s*\n\s*/)
        .slice(-3);
      throw refusal("solver", `${this.program} ended without an answer`, `its last words: ${lastWords.join(" | ")}`);
    }
    const logged = Number([...log.matchAll(this.adapter.bound)].at(-1)?.[1]);
    const cost = x && status === "optimal" ? objectiveAt(lp, x) : -Infinity;
    const implied = cost === -Infinity ? cost : cost - options.gap * Math.abs(cost);
    // Any other ending, such as a memory limit, may still leave a good point.
    return { status: status ?? "stopped", x, bound: Number.isFinite(logged) ? Math.max(logged, implied) : implied };
  }

  close(): void {
    // No process outlives its call.
  }

  private async attempt(lp: Lp, { gap, seconds }: SolverOptions): Promise<Attempt> {
    const { adapter, program, signal } = this;
    if (signal.aborted) throw new Stopped();
    const folder = mkdtempSync(join(tmpdir(), "ucmc-"));
    const remove = (): void => rmSync(folder, { recursive: true, force: true });
    process.once("exit", remove);
    try {
      const exported = numberedExport(lp);
      writeExported(join(folder, MODEL_FILE), exported);
      // Some solvers divide by the bound, which for a negative cost is the larger. This much is `gap` by any measure.
      const asked = 1 / (1 + 1 / gap);
      for (const [name, text] of Object.entries(adapter.files?.(asked) ?? {})) writeFileSync(join(folder, name), text);
      const limit = Math.max(0.1, Math.min(seconds, NO_LIMIT_SECONDS));
      const { log, killed } = await runProgram(program, adapter.args(asked, limit).map(String), folder, limit, signal);
      const status = (["unbounded", "infeasible", "optimal", "stopped"] as const).find((each) =>
        adapter[each].test(log),
      );
      // A solver that is cut short may call a problem infeasible that is not.
      if (killed || (signal.aborted && status !== "stopped" && status !== "optimal")) throw new Stopped();
      const path = join(folder, SOLUTION_FILE);
      const bytes = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
      const columns = exported.lp.cost.length;
      const x = cbcBinaryPoint(bytes, columns) ?? textPoint(bytes.toString("latin1"), exported.columnNames, columns);
      return { log, status, x: x?.slice(0, lp.cost.length) };
    } finally {
      process.off("exit", remove);
      remove();
    }
  }
}
