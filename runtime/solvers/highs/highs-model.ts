import type { Highs, Model, OptionValue } from "highs";
import { largestOnInteger, rounded, satisfies } from "../../problem/matrix/feasible.js";
import { activity, rowOf, type Lp } from "../../problem/matrix/lp.js";
import type { SolverAnswer, SolverEvent, SolverOptions } from "../solver.js";

export type HighsOptions = Record<string, OptionValue>;

export interface HighsRequest extends SolverOptions {
  highs?: HighsOptions;
  /** Nothing rests on a claim of infeasibility, so it is not worth confirming. */
  heuristic?: boolean;
}

const PROGRESS_INTERVAL_MS = 200;
const FINEST_INTEGRALITY = 1e-10;
/** Feasibility jump spends a fixed effort, which below this size is half of a whole solve. */
const FEWEST_NONZEROS_TO_JUMP = 5000;

export function loadModel(highs: Highs, lp: Lp): Model {
  const [numCols, numRows] = [lp.cost.length, lp.rowLower.length];
  const model = highs.createModel();
  // A row must not feel how far from whole an integer may be. With a unit of 1e9 MW, HiGHS would lose the optimum.
  const integrality = Math.min(1e-6, Math.max(FINEST_INTEGRALITY, 0.01 / largestOnInteger(lp).size));
  model.options.set({ output_flag: false, mip_feasibility_tolerance: integrality });
  model.passModel({
    numCols,
    numRows,
    offset: lp.offset,
    colCost: lp.cost,
    colLower: lp.lower,
    colUpper: lp.upper,
    rowLower: lp.rowLower,
    rowUpper: lp.rowUpper,
    matrix: { format: "csr", numRows, numCols, starts: lp.start, indices: lp.index, values: lp.value },
    integrality: lp.integer.includes(1) ? Int32Array.from(lp.integer) : undefined,
  });
  return model;
}

/** Runs a loaded model once, and words the outcome. */
export function runModel(
  highs: Highs,
  model: Model,
  isMip: boolean,
  emit?: (event: SolverEvent) => void,
): SolverAnswer | "either" {
  const { callbackType, modelStatus, solutionStatus } = highs.constants;
  let reported = 0;
  const callbacks: Parameters<Model["run"]>[0] = {
    [callbackType.mipImprovingSolution]: ({ data }) => void emit?.({ x: data.mip_solution }),
    [callbackType.mipInterrupt]: ({ data }) => {
      if (performance.now() - reported < PROGRESS_INTERVAL_MS) return;
      reported = performance.now();
      emit?.({ bound: data.mip_dual_bound });
    },
  };
  try {
    model.run(isMip && emit ? callbacks : undefined);
  } catch (error) {
    // Numerical trouble ends a run with an error status. Anything else, such as a full heap, is fatal.
    if (!(error instanceof highs.errors.HighsError)) throw error;
    return { status: "stopped", bound: -Infinity };
  }
  const status = model.getModelStatus();
  if (status === modelStatus.unboundedOrInfeasible) return "either";
  if (status === modelStatus.infeasible) return { status: "infeasible", bound: Infinity };
  if (status === modelStatus.unbounded) return { status: "unbounded", bound: -Infinity };
  const isOptimal = status === modelStatus.optimal;
  const hasPoint = isOptimal || model.info.get("primal_solution_status") === solutionStatus.feasible;
  const solution = hasPoint ? model.getSolution() : undefined;
  const linearBound = isOptimal ? model.getObjectiveValue() : -Infinity;
  return {
    status: isOptimal ? "optimal" : "stopped",
    x: solution?.colValue,
    duals: isOptimal && !isMip ? solution?.rowDual : undefined,
    bound: isMip ? Number(model.info.get("mip_dual_bound")) : linearBound,
  };
}

function solveOnce(
  highs: Highs,
  lp: Lp,
  request: HighsRequest,
  emit?: (event: SolverEvent) => void,
): SolverAnswer | "either" {
  const model = loadModel(highs, lp);
  try {
    model.options.set({
      mip_rel_gap: request.gap,
      mip_heuristic_run_feasibility_jump: lp.index.length >= FEWEST_NONZEROS_TO_JUMP,
      time_limit: Math.min(1e9, Math.max(0, request.seconds)),
      ...request.highs,
    });
    const isMip = lp.integer.includes(1);
    if (isMip && request.start) model.setSolution({ colValue: request.start });
    return runModel(highs, model, isMip, emit);
  } finally {
    model.dispose();
  }
}

/** HiGHS calls a program without columns empty, whatever its rows say. */
function solveEmpty(lp: Lp): SolverAnswer {
  const x = new Float64Array(0);
  const holds = lp.rowLower.every(
    (lower, row) => lower <= activity(rowOf(lp, row), x) + 1e-7 && lp.rowUpper[row] >= -1e-7,
  );
  return holds
    ? { status: "optimal", x, duals: new Float64Array(lp.rowLower.length), bound: lp.offset }
    : { status: "infeasible", bound: Infinity };
}

/**
 * Solves `lp`. Presolve has been known to lose a feasible point and to give an infeasible one, so both are confirmed. So
 * is a point that holds only while its integers are not quite whole.
 */
export function solveChecked(
  highs: Highs,
  lp: Lp,
  request: HighsRequest,
  emit?: (event: SolverEvent) => void,
): SolverAnswer {
  if (lp.cost.length === 0) return solveEmpty(lp);
  const deadline = performance.now() + 1000 * request.seconds;
  const first = solveOnce(highs, lp, request, emit);
  if (request.heuristic) return first === "either" ? { status: "infeasible", bound: Infinity } : first;
  if (first !== "either" && (first.x ? satisfies(lp, rounded(lp, first.x)) : first.status === "stopped")) return first;
  const strictly: HighsOptions = first !== "either" && first.x ? { mip_feasibility_tolerance: FINEST_INTEGRALITY } : {};
  const again = (program: Lp, events?: typeof emit): SolverAnswer | "either" =>
    solveOnce(
      highs,
      program,
      {
        ...request,
        seconds: (deadline - performance.now()) / 1000,
        highs: { ...request.highs, ...strictly, presolve: "off" },
      },
      events,
    );
  const second = again(lp, emit);
  if (second !== "either")
    return !second.x || satisfies(lp, second.x) ? second : { status: "stopped", bound: second.bound };
  // Without costs nothing is unbounded, which tells the two apart.
  const feasibility = again({ ...lp, cost: new Float64Array(lp.cost.length) });
  if (feasibility === "either" || feasibility.status === "infeasible") return { status: "infeasible", bound: Infinity };
  return { status: feasibility.x ? "unbounded" : "stopped", bound: -Infinity };
}
