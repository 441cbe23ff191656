import type { Diagnostic } from "../../compiler/index.js";
import type { ScenarioData } from "../data/instance/data.js";
import { columnIn } from "../problem/edits.js";
import { dataOf } from "../problem/evaluate/bind-instance.js";
import { findColumn } from "../problem/lookup.js";
import { objectiveAt } from "../problem/matrix/lp.js";
import type { Problem } from "../problem/problem.js";
import { costsAt, extractSolution } from "../solution/extract.js";
import type { Solution } from "../solution/solution.js";
import { approximatesCosts, validateSchedule } from "../solution/validate/validate.js";
import { HighsSolver } from "../solvers/highs/highs.js";
import { Stopped } from "../solvers/solver.js";
import { refusal, UcmcError, warning } from "../support/errors.js";
import { cleaned } from "../support/numbers.js";
import { solveAuto } from "./auto/auto.js";
import type { Conflict } from "./conflict/conflict.js";
import { assertSolvable, numericWarnings } from "./numerics.js";
import { outageFitWarnings } from "./outage-fit.js";
import { pointOf, type Outcome, type Result, type Status } from "./result.js";
import { refutes, standing, voidBoundWarning } from "./search/gap.js";
import type { SolveOptions } from "./search/options.js";
import { solvePlain } from "./search/plain.js";
import { Search, type Verdict } from "./search/search.js";
import { tidy } from "./tidy.js";

const CONFLICT_SECONDS = 10;
/** Each takes some tens of megabytes, so far more is a slip. */
const MOST_THREADS = 256;

function checkOptions({
  gap,
  timeLimit,
  maxViolationsPerLine,
  maxViolationsPerStep,
  method,
  threads,
}: SolveOptions): void {
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1 && threads <= MOST_THREADS))
    throw refusal("bad-option", `threads must be a whole number from 1 to ${MOST_THREADS}, but is ${threads}`);
  for (const [name, value, least] of [
    ["gap", gap, 0],
    ["timeLimit", timeLimit, 0],
    ["maxViolationsPerLine", maxViolationsPerLine, 1],
    ["maxViolationsPerStep", maxViolationsPerStep, 1],
  ] as const) {
    if (value !== undefined && !(value >= least))
      throw refusal("bad-option", `${name} must be at least ${least}, but is ${value}`);
  }
  if (method !== undefined && method !== "auto" && method !== "plain")
    throw refusal("bad-option", `there is no method ${JSON.stringify(method)}`);
}

/** Solves for the best output under the start's commitment, which gives the search its first schedule. */
async function warmStart(search: Search, start: Solution, warnings: Diagnostic[]): Promise<void> {
  const { problem, options, signal } = search;
  search.enter("trying the start");
  const { x, lazyRows, status } = await solve(problem, {
    factors: options.factors,
    threads: options.threads,
    deterministic: options.deterministic,
    fixCommitment: start,
    signal,
    conflictSeconds: 0,
  });
  for (const row of lazyRows) search.active.include(row);
  if (x) search.offer(search.scaling.scaledPoint(x));
  else if (status === "infeasible")
    warnings.push(warning("bad-start", "the start's commitment is infeasible for this instance, so it was not used"));
}

async function solveExternally(search: Search, program: string): Promise<Verdict> {
  const { ExternalSolver } = await import("../solvers/external/external.js");
  return solvePlain(search, new ExternalSolver(program, search.signal));
}

async function runMethod(search: Search, warnings: Diagnostic[]): Promise<Verdict> {
  const solver = new HighsSolver(search.signal);
  try {
    assertSolvable(search.problem, search.lp);
    if (search.options.start) await warmStart(search, search.options.start, warnings);
    if (search.options.solver !== undefined) return await solveExternally(search, search.options.solver);
    return await (search.options.method === "plain" ? solvePlain : solveAuto)(search, solver);
  } catch (error) {
    if (error instanceof Stopped) return "exhausted";
    if (!(error instanceof UcmcError && search.best && ["too-large", "solver"].includes(error.diagnostics[0].code)))
      throw error;
    // The solver gave up, but the schedule so far is still good.
    warnings.push({ ...error.diagnostics[0], severity: "warning" });
    return "exhausted";
  } finally {
    solver.close();
    search.close();
  }
}

function statusOf(search: Search, verdict: Verdict): Status {
  if (search.proved) return "optimal";
  if (verdict !== "exhausted") return verdict;
  return search.stoppedBy ?? (search.secondsLeft < 0.1 ? "time-limit" : "unproved");
}

type Schedule = Required<Pick<Outcome, "solution" | "costs">> &
  Pick<Outcome, "validation"> & { x: Float64Array; objective: number };

/** What the validator checks a schedule against. A window of a longer run waits for the whole to be joined. */
function auditedData(problem: Problem): ScenarioData[] | undefined {
  if (!problem.window) return problem.scenarios;
  return problem.window.horizon.isOpenEnded ? dataOf(problem.instance, problem.model) : undefined;
}

function describe(problem: Problem, x: Float64Array, relax = false): Schedule {
  const solution = extractSolution(problem, x);
  const costs = costsAt(problem, x);
  const objective = cleaned(objectiveAt(problem.lp, x), problem.scaling.cost);
  const data = auditedData(problem);
  const validation =
    data && !relax
      ? validateSchedule(problem.ir, data, solution, problem.standard ? "correct" : "allow")
      : { valid: true, objective, costs, violations: [] };
  return { x, solution, validation: relax ? undefined : validation, costs, objective };
}

/** The schedule at `x`. For the standard problem its cost is the validator's, and the model's own must agree. */
export async function scheduleAt(problem: Problem, x: Float64Array, relax = false): Promise<Schedule> {
  let schedule = describe(problem, x, relax);
  const slack = 1e-4 + 1e-7 * Math.abs(schedule.objective);
  if (!problem.standard || !schedule.validation?.valid) return schedule;
  if (schedule.objective > schedule.validation.objective + slack) schedule = describe(problem, tidy(problem, x));
  const { validation, objective } = schedule;
  if (!validation || Math.abs(validation.objective - objective) <= slack) return schedule;
  if (validation.objective > objective + 0.1 + 100 * slack && !approximatesCosts(problem.ir)) {
    const message = `the model's cost of ${objective} is below the validator's ${validation.objective}`;
    validation.violations.push({ kind: "objective", scenario: problem.scenarios[0].name, message });
    validation.valid = false;
  }
  return { ...schedule, objective: validation.objective, costs: validation.costs };
}

async function explainInfeasibility(search: Search): Promise<Conflict | undefined> {
  const seconds = search.options.conflictSeconds ?? Math.min(CONFLICT_SECONDS, Math.max(1, search.secondsLeft));
  if (seconds === 0) return undefined;
  const { findConflict } = await import("./conflict/conflict.js");
  return findConflict(search, seconds);
}

/** Solves a problem and validates the schedule. A limit or a signal ends it with the best valid schedule so far. */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Result> {
  checkOptions(options);

  const search = new Search(problem, options);
  const { warnings } = search;
  const verdict = await runMethod(search, warnings);
  const { point, scaling } = search;
  // Where the validator cannot tell what a schedule should cost, any gap may be a cost that is overstated.
  const mayOverstate = !options.relax && search.progress.gap !== 0 && !(problem.standard && !problem.window);
  const schedule = point && (await scheduleAt(problem, mayOverstate ? tidy(problem, point) : point, options.relax));
  const objective = schedule?.objective ?? null;
  const claimed = cleaned(scaling.cost * (search.voidedBound ?? search.bound), scaling.cost);
  const isVoid = objective !== null && (search.voidedBound !== undefined || refutes(objective, claimed, scaling.cost));
  if (isVoid) warnings.push(voidBoundWarning(objective, claimed));
  const reached = statusOf(search, verdict);
  const isInvalid = problem.standard && schedule?.validation?.valid === false;
  const status = isInvalid ? "invalid" : isVoid && reached === "optimal" ? "unproved" : reached;
  if (options.deterministic && status === "time-limit" && search.shareOfLimit < 1)
    warnings.push(
      warning(
        "not-repeatable",
        "the clock stopped this run before its budget of work did, so another may end elsewhere",
      ),
    );
  warnings.push(...numericWarnings(search, status), ...outageFitWarnings(problem));
  return {
    costs: {},
    ...schedule,
    status,
    ...standing(objective, isVoid || verdict === "infeasible" ? null : claimed, scaling.cost),
    seconds: search.seconds,
    problem,
    warnings,
    instanceWarnings: problem.warnings,
    standard: problem.standard,
    probabilities: problem.scenarios.map(({ probability }) => probability),

    lazyRows: search.active.lazyRows,
    conflict: status === "infeasible" ? await explainInfeasibility(search) : undefined,
    value: (variable, ...index) => {
      const column = typeof variable === "string" ? findColumn(problem, variable, index) : columnIn(problem, variable);
      const x = pointOf({ x: schedule?.x, status });
      if (column >= x.length)
        throw refusal("unknown-name", "this variable was added after the solve, so it has no value");
      return cleaned(x[column], scaling.column(column));
    },
  };
}
