import { basename } from "node:path";
import { refusal } from "../../support/errors.js";

/** A solver runs in a folder of its own, so that no command line holds a user's text. */
export const [MODEL_FILE, SOLUTION_FILE] = ["model.mps", "model.sol"];

export interface Adapter {
  /** `seconds` is finite. */
  args(gap: number, seconds: number): (string | number)[];
  files?(gap: number): Record<string, string>;
  /** What the log says when the solver ends in each way. They are tried in this order. */
  unbounded: RegExp;
  infeasible: RegExp;
  optimal: RegExp;
  stopped: RegExp;
  /** The last match holds the lower bound. */
  bound: RegExp;
}

export const adapters: Record<string, Adapter> = {
  cbc: {
    // Its text solutions have only eight digits.
    args: (gap, seconds) => [
      MODEL_FILE,
      "timeMode",
      "elapsed",
      "seconds",
      seconds,
      "ratioGap",
      gap,
      "solve",
      "saveSolution",
      SOLUTION_FILE,
    ],
    unbounded: /^(Result - .*|Problem is )unbounded|^Dual ?infeasible/im,
    infeasible: /^(Result - .*|Problem is |Pre-processing says |Primal ?)infeasible/im,
    optimal: /^(Result - Optimal|Optimal objective)/m,
    stopped: /^(Result - (Stopped|User)|Stopped)/m,
    bound: /^Lower bound:\s+(\S+)/gm,
  },
  glpsol: {
    args: (gap, seconds) => [
      "--freemps",
      MODEL_FILE,
      "--cuts",
      "--mipgap",
      gap,
      "--tmlim",
      Math.ceil(seconds),
      "--write",
      SOLUTION_FILE,
    ],
    unbounded: /HAS (UNBOUNDED|NO DUAL FEASIBLE)/,
    infeasible: /HAS NO (PRIMAL |INTEGER )?FEASIBLE/,
    optimal:
      /INTEGER OPTIMAL SOLUTION FOUND|MIP GAP TOLERANCE REACHED|^(?![^]*Integer Optimizer)[^]*OPTIMAL (LP )?SOLUTION FOUND/,
    stopped: /TIME LIMIT EXCEEDED/,
    bound: /^\+.* >= +(\S+)/gm,
  },
  highs: {
    args: (_, seconds) => [
      "--model_file",
      MODEL_FILE,
      "--solution_file",
      SOLUTION_FILE,
      "--options_file",
      "options.txt",
      "--time_limit",
      seconds,
    ],
    files: (gap) => ({ "options.txt": `mip_rel_gap = ${gap}\n` }),
    unbounded: /status[\s:]+Unbounded/i,
    infeasible: /status[\s:]+(Primal )?infeasible/i,
    optimal: /status[\s:]+Optimal/i,
    stopped: /status[\s:]+(Time limit|Interrupted)/i,
    bound: /^\s*Dual bound\s+(\S+)/gm,
  },
  scip: {
    args: (gap, seconds) => [
      "-c",
      `read ${MODEL_FILE} set limits gap ${gap} set limits time ${seconds} optimize write solution ${SOLUTION_FILE} quit`,
    ],
    unbounded: /^SCIP Status.*\[unbounded/m,
    infeasible: /^SCIP Status.*\[infeasible/m,
    optimal: /^SCIP Status.*\[(optimal|gap limit)/m,
    stopped: /^SCIP Status.*interrupted/m,
    bound: /^Dual Bound\s*:\s*(\S+)/gm,
  },
  gurobi_cl: {
    args: (gap, seconds) => [
      `MIPGap=${gap}`,
      `TimeLimit=${seconds}`,
      "DualReductions=0",
      `ResultFile=${SOLUTION_FILE}`,
      MODEL_FILE,
    ],
    unbounded: /^(Model is unbounded|Unbounded model)/m,
    infeasible: /^(Model is infeasible|Infeasible model)/m,
    optimal: /^Optimal (solution found|objective)/m,
    stopped: /^(Time limit reached|Solve interrupted)/m,
    bound: /^Best objective .*, best bound ([^,]+),/gm,
  },
  cplex: {
    args: (gap, seconds) => [
      "-c",
      `read ${MODEL_FILE}`,
      `set mip tolerances mipgap ${gap}`,
      `set timelimit ${seconds}`,
      "optimize",
      `write ${SOLUTION_FILE}`,
      "quit",
    ],
    unbounded: /^(MIP|.*simplex|Presolve) - (Integer )?unbounded[.:]/im,
    infeasible: /^(MIP|.*simplex|Presolve) - (Integer )?(unbounded or )?infeasible/im,
    optimal: /^(MIP|.*simplex|Barrier) - (Integer )?optimal/im,
    stopped: /^(MIP|.*simplex|Barrier) - (Time limit|Aborted)/im,
    bound: /^Current MIP best bound =\s*(\S+)/gm,
  },
};

/** `program` is a solver's name, or a path that ends in it. */
export function adapterFor(program: string): Adapter {
  const name = basename(program).replace(/\.exe$/i, "");
  if (Object.hasOwn(adapters, name)) return adapters[name];
  throw refusal(
    "bad-option",
    `there is no solver called ${JSON.stringify(program)}`,
    `the solvers are ${Object.keys(adapters).join(", ")}, by name or by path`,
  );
}
