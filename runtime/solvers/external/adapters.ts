import { basename } from "node:path";
import { refusal } from "../../support/errors.js";

/** A solver runs in a folder of its own, so that no command line holds a user's text. */
export const MODEL_FILE = "model.mps";
export const SOLUTION_FILE = "model.sol";
/** Where a solver that an interrupt kills outright keeps each better point. */
export const INCUMBENTS_FILE = "incumbents.sol";

/** `either` is infeasible or unbounded. `exact` is optimal with no gap left, where `optimal` may be within the gap. */
export type Ending = "either" | "unbounded" | "infeasible" | "exact" | "optimal" | "stopped";

export interface Adapter {
  /** `seconds` is finite. */
  args(gap: number, seconds: number): (string | number)[];
  files?(gap: number): Record<string, string>;
  /** The lines in which the solver gives its verdict. Only the last one in the log counts. */
  verdict: RegExp;
  /** The same for a linear program, where those differ. A mixed-integer run may print them of its root. */
  linearVerdict?: RegExp;
  /** What such a line means, by the first that matches. Any other means that the solver stopped. */
  endings: Partial<Record<Ending, RegExp>>;
  /** The last match holds the lower bound, in its last group that matched. */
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
    verdict: /^(Result - |Problem is (infeasible|unbounded)|Pre-processing says ).*/gm,
    linearVerdict:
      /^(Result - |Optimal objective|(Primal|Dual) ?infeasible|Stopped|Problem is (infeasible|unbounded)|Pre-processing says ).*/gim,
    endings: {
      either: /infeasible or unbounded|dual ?infeasible/i,
      unbounded: /unbounded/i,
      infeasible: /infeasible/i,
      optimal: /within gap tolerance/,
      exact: /Optimal/,
    },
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
    verdict: /^(INTEGER OPTIMAL|RELATIVE MIP GAP|TIME LIMIT|(PROBLEM|LP|LP RELAXATION) HAS ).*/gm,
    linearVerdict: /^(OPTIMAL |TIME LIMIT|(PROBLEM|LP) HAS ).*/gm,
    endings: {
      either: /NO DUAL FEASIBLE/,
      unbounded: /UNBOUNDED/,
      infeasible: /NO .*FEASIBLE/,
      optimal: /GAP TOLERANCE/,
      exact: /OPTIMAL/,
    },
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
    files: (gap) => ({
      "options.txt": `mip_rel_gap = ${gap}\nmip_improving_solution_save = true\nmip_improving_solution_file = ${INCUMBENTS_FILE}\n`,
    }),
    // Its "Solution status" is about the point, and not about the model.
    verdict: /^ *(Status|Model +status *:) +(?!Lower|Upper).*/gm,
    endings: {
      either: /infeasible or unbounded/i,
      unbounded: /unbounded/i,
      infeasible: /infeasible/i,
      optimal: /Optimal/,
    },
    // Its report has the bound, and so has each line of progress, after the share of the tree.
    bound: /^ *Dual bound +(\S+)|^ *[A-Za-z]?(?: +\d+[km]?){3} +[\d.]+% +(\S+)/gm,
  },
  scip: {
    args: (gap, seconds) => [
      "-c",
      `read ${MODEL_FILE} set limits gap ${gap} set limits time ${seconds} optimize write solution ${SOLUTION_FILE} quit`,
    ],
    verdict: /^SCIP Status.*/gm,
    endings: {
      either: /\[infeasible or unbounded/,
      unbounded: /\[unbounded/,
      infeasible: /\[infeasible/,
      optimal: /\[gap limit/,
      exact: /\[optimal/,
    },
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
    verdict: /^(Optimal solution found|Model is (infeasible|unbounded)|.* limit reached|Solve interrupted).*/gm,
    linearVerdict:
      /^(Optimal objective|(Infeasible|Unbounded).* model|Model is (infeasible|unbounded)|.* limit reached|Solve interrupted).*/gm,
    endings: {
      either: /infeasible or unbounded/i,
      unbounded: /unbounded/i,
      infeasible: /infeasible/i,
      optimal: /^Optimal/,
    },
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
    verdict: /^(MIP|Presolve) - .*/gm,
    linearVerdict: /^(.*simplex|Barrier|Presolve) - .*/gim,
    endings: {
      stopped: /limit|Aborted|Error/i,
      either: /infeasible or unbounded|unbounded or infeasible/i,
      unbounded: /unbounded/i,
      infeasible: /infeasible/i,
      optimal: /tolerance/,
      exact: /optimal/i,
    },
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

/** How a run ended, by the solver's last verdict, and the bound that it states. */
export function readLog(adapter: Adapter, log: string, isLinear: boolean): { ending?: Ending; bound: number } {
  const line = log.match((isLinear && adapter.linearVerdict) || adapter.verdict)?.at(-1);
  const [ending = "stopped"] = Object.entries(adapter.endings).find(([, words]) => words.test(line ?? "")) ?? [];
  const stated = Number([...log.matchAll(adapter.bound)].at(-1)?.findLast((group) => group !== undefined));
  return {
    ending: line === undefined ? undefined : (ending as Ending),
    bound: Number.isFinite(stated) ? stated : -Infinity,
  };
}
