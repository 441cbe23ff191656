import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { numberedExport } from "../../emit/exported.js";
import { writeExported } from "../../emit/write-model.js";
import { causeOf, errorCode, refusal } from "../../errors.js";
import { objectiveAt, type Lp } from "../../problem/lp.js";
import { Stopped, type Solver, type SolverAnswer, type SolverOptions } from "../solver.js";
import { adapterFor, MODEL_FILE, SOLUTION_FILE, type Adapter } from "./adapters.js";
import { cbcBinaryPoint, textPoint } from "./solution-file.js";

/** How long a solver gets to write its best schedule once it has to stop. */
const GRACE_MS = 3000;
/** In milliseconds, this still fits the 32 bits in which GLPK keeps it. */
const NO_LIMIT_SECONDS = 2_000_000;
const LOG_KEPT = 1 << 22;

/** Another program, run on an MPS file. When the signal fires it is asked for the best point that it has. */
export class ExternalSolver implements Solver {
  private readonly adapter: Adapter;

  constructor(
    private readonly program: string,
    private readonly signal: AbortSignal,
  ) {
    this.adapter = adapterFor(program);
  }

  async solve(lp: Lp, { gap, seconds }: SolverOptions): Promise<SolverAnswer> {
    if (this.signal.aborted) throw new Stopped();
    const { adapter, program } = this;
    const folder = mkdtempSync(join(tmpdir(), "ucmc-"));
    const remove = (): void => rmSync(folder, { recursive: true, force: true });
    process.once("exit", remove);
    try {
      const exported = numberedExport(lp);
      writeExported(join(folder, MODEL_FILE), exported);
      for (const [name, text] of Object.entries(adapter.files?.(gap) ?? {})) writeFileSync(join(folder, name), text);
      const limit = Math.max(0.1, Math.min(seconds, NO_LIMIT_SECONDS));
      const { log, killed } = await this.run(adapter.args(gap, limit).map(String), folder, limit);
      const status = (["unbounded", "infeasible", "optimal", "stopped"] as const).find((each) =>
        adapter[each].test(log),
      );
      // A solver that is cut short may call a problem infeasible that is not.
      if (killed || (this.signal.aborted && status !== "stopped" && status !== "optimal")) throw new Stopped();
      if (status === "unbounded" || status === "infeasible") return { status, bound: -Infinity };

      const path = join(folder, SOLUTION_FILE);
      const bytes = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
      const x =
        cbcBinaryPoint(bytes, lp.cost.length) ??
        textPoint(bytes.toString("latin1"), exported.columnNames, lp.cost.length);
      if (!status || (status === "optimal" && !x)) {
        throw refusal(
          "solver",
          `${program} ended without an answer`,
          `its last words: ${log
            .trim()
            .split(/\s*\n\s*/)
            .slice(-3)
            .join(" | ")}`,
        );
      }
      const logged = Number([...log.matchAll(adapter.bound)].at(-1)?.[1]) + lp.offset;
      const cost = x && status === "optimal" ? objectiveAt(lp, x) : -Infinity;
      const implied = cost === -Infinity ? cost : cost - gap * Math.abs(cost - lp.offset);
      return { status, x, bound: Number.isFinite(logged) ? Math.max(logged, implied) : implied };
    } finally {
      process.off("exit", remove);
      remove();
    }
  }

  close(): void {
    // No process outlives its call.
  }

  private run(args: string[], cwd: string, seconds: number): Promise<{ log: string; killed: boolean }> {
    const { program, signal } = this;
    const deadline = performance.now() + 1000 * seconds;
    const child = spawn(basename(program) === program ? program : resolve(program), args, {
      cwd,
      stdio: ["ignore", "pipe", "pipe"],
    });
    let log = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (chunk: Buffer) => (log = (log + chunk.toString()).slice(-LOG_KEPT)));
    const timers: NodeJS.Timeout[] = [];
    const kill = (): boolean => child.kill("SIGKILL");
    const stop = (): void => {
      // At its own time limit it is about to stop anyway, and not every solver survives an interrupt.
      const wait = deadline - performance.now() < GRACE_MS ? GRACE_MS : 0;
      timers.push(
        setTimeout(() => child.kill("SIGINT"), wait),
        setTimeout(kill, wait + GRACE_MS),
      );
    };
    signal.addEventListener("abort", stop);
    process.once("exit", kill);
    return new Promise<{ log: string; killed: boolean }>((done, fail) => {
      child.on("close", (_, by) => done({ log, killed: by !== null && signal.aborted }));
      child.on("error", (error) => {
        const cause = errorCode(error) === "ENOENT" ? "there is no such program" : causeOf(error);
        fail(
          refusal(
            "solver",
            `cannot run ${program}: ${cause}`,
            "put it on the PATH or give its path, or leave out --solver to use the built-in HiGHS",
          ),
        );
      });
    }).finally(() => {
      timers.forEach(clearTimeout);
      signal.removeEventListener("abort", stop);
      process.off("exit", kill);
    });
  }
}
