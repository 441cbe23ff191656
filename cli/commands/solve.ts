import type { SolveOptions } from "../../runtime/methods/options.js";
import { solve } from "../../runtime/methods/solve.js";
import { writeSolution } from "../../runtime/solution/solution.js";
import { warmUp } from "../../runtime/solvers/highs.js";
import { checkOutputs, loadProblem, type ModelFlags } from "../inputs.js";
import { interruption, progressPrinter } from "../progress.js";
import { exitCodeOf, summaryJson, summaryLines } from "../summary.js";
import { note, print } from "../terminal.js";

interface Flags extends ModelFlags, Omit<SolveOptions, "signal" | "onProgress" | "factors"> {
  output?: string;
  json?: boolean;
}

export async function run(inputs: string[], flags: Flags): Promise<number> {
  warmUp();
  checkOutputs([flags.output], inputs);
  const signal = interruption();
  const problem = await loadProblem(inputs, flags);
  const timeLimit = Math.max(0, (flags.timeLimit ?? Infinity) - process.uptime());
  const result = {
    ...(await solve(problem, { ...flags, timeLimit, signal, onProgress: progressPrinter() })),
    seconds: process.uptime(),
  };
  if (flags.json) print(JSON.stringify(summaryJson(result, problem.standard)));
  else print(...summaryLines(result, problem.standard));
  if (flags.output !== undefined && result.solution && result.status !== "invalid") {
    writeSolution(flags.output, result.solution);
    note(`Wrote ${flags.output}`);
  }
  return exitCodeOf(result.status);
}
