import { fixedProgram, solveLinear, type LinearOptimum } from "../../methods/duals.js";
import { pointOf, type Result } from "../../methods/result.js";
import type { LazyRow } from "../../problem/lazy/family.js";
import { keyOf } from "../../problem/matrix/blocks.js";
import type { Lp } from "../../problem/matrix/lp.js";
import { buildProblem, type Problem } from "../../problem/problem.js";
import { cleaned, Solution } from "../../solution/solution.js";
import { refusal, UcmcError } from "../../support/errors.js";
import { tableAt, type SolutionTable } from "../../support/json/solution-table.js";
import { aelmpInstance, assertAelmpApplies, type AelmpOptions } from "./aelmp.js";
import { LMP, RESERVE_KINDS, settle } from "./settle.js";
import { idleModes, usesBothModes, withModesFree } from "./storage-modes.js";

export interface PriceOptions extends AelmpOptions {
  /** `lmp` by default. */
  method?: "lmp" | "aelmp";
  signal?: AbortSignal;
}

const BUS_ROW = "eq_net_injection";
const CURTAIL = "Loads.curtail";
/** In MW: far above a solver's tolerance, and far below any limit. */
const NUDGE = 1e-3;

/** Refuses, before a solve, prices that cannot be had after it. */
export function assertPriceable(problem: Problem, { method = "lmp" }: PriceOptions): void {
  if (method !== "lmp" && method !== "aelmp")
    throw refusal("bad-option", `there are no prices called ${JSON.stringify(method)}`);
  if (!problem.matrix.rowBlocks.some(({ origin }) => origin.name === BUS_ROW))
    throw refusal("prices", `prices are the duals of ${BUS_ROW}, which this model does not have`);
  if (method === "aelmp") assertAelmpApplies(problem);
}

/** Finds the column that curtails a bus's load at a step, if one more MW of load could be curtailed too. */
function curtailments(
  { evaluators, ir, lp, matrix }: Problem,
  scenario: number,
): (bus: number, step: number) => number | undefined {
  if (!ir.definitions.some(({ id }) => id === CURTAIL)) return () => undefined;
  const [columns, loads] = [
    evaluators[scenario].variable(CURTAIL),
    evaluators[scenario].data.table("Bus").column("load"),
  ];
  return (bus, step) => {
    const column = columns.find(bus, step);
    const followsLoad = lp.lower[column] === 0 && lp.upper[column] === loads.get(bus, step);
    return followsLoad && !matrix.fixedBy.has(column) ? column : undefined;
  };
}

/** With a little more load everywhere. At a kink in the cost, that picks the dual of one MW more and not one less. */
function withMoreLoad(problem: Problem, lp: Lp): Lp {
  const more = { ...lp, rowLower: lp.rowLower.slice(), rowUpper: lp.rowUpper.slice(), upper: lp.upper.slice() };
  for (const block of problem.matrix.rowBlocks.filter(({ origin }) => origin.name === BUS_ROW)) {
    const curtailmentAt = curtailments(problem, block.scenario);
    for (let row = block.first; row < block.first + block.count; row++) {
      const [bus, step] = keyOf(block, row);
      const column = curtailmentAt(bus, step);
      for (const limits of [more.rowLower, more.rowUpper]) limits[row] += NUDGE;
      if (column !== undefined) more.upper[column] += NUDGE;
    }
  }
  return more;
}

function solveAtMargin(problem: Problem, lp: Lp, known: LazyRow[], signal?: AbortSignal): Promise<LinearOptimum> {
  return solveLinear(problem, withMoreLoad(problem, lp), known, signal).catch((error: unknown) => {
    if (!(error instanceof UcmcError)) throw error;
    return solveLinear(problem, lp, known, signal);
  });
}

async function solveCommitted(result: Result, signal?: AbortSignal): Promise<LinearOptimum> {
  const { problem, lazyRows } = result;
  const fixed = fixedProgram(result);
  // Without a validation it is a relaxation, in which nothing is fixed.
  for (let modes = result.validation ? idleModes(problem, pointOf(result)) : []; ;) {
    const optimum = await solveAtMargin(problem, withModesFree(problem, fixed, modes), lazyRows, signal);
    const sound = modes.filter((each) => !usesBothModes(each, optimum.x));
    if (sound.length === modes.length) return optimum;
    modes = sound;
  }
}

function addPrices(tables: SolutionTable[], problem: Problem, { duals, reducedCosts }: LinearOptimum): void {
  const { matrix, scenarios, evaluators } = problem;
  const keys = new Map([[BUS_ROW, LMP], ...RESERVE_KINDS.map(({ row, price }) => [row, price] as const)]);
  for (const block of matrix.rowBlocks) {
    const [key, data] = [keys.get(block.origin.name), scenarios[block.scenario]];
    const curtailmentAt = key === LMP ? curtailments(problem, block.scenario) : undefined;
    for (let row = block.first; key !== undefined && row < block.first + block.count; row++) {
      const [member, step] = keyOf(block, row);
      const [byName, name] = [tableAt(tables[block.scenario], [key]), data.label(block.indexTypes[0], member)];
      const series = (byName.get(name) as number[] | undefined) ?? new Array<number>(data.steps).fill(0);
      // More load also raises the most that can be curtailed, which is worth something where all of it is.
      const column = curtailmentAt?.(member, step);
      const relief = column === undefined ? 0 : Math.min(0, reducedCosts[column]);
      series[step - 1] = cleaned((duals[row] + relief) / data.probability);
      byName.set(name, series);
    }
  }
  evaluators.forEach(({ data, network }, scenario) => {
    const table = tables[scenario];
    const { names } = data.table("Bus");
    const pricesAt = (bus: number): number[] => (tableAt(table, [LMP]).get(names[bus]) as number[] | undefined) ?? [];
    network.grid.topology.reference.forEach((reference, bus) => {
      tableAt(table, ["Energy price"]).set(names[bus], [...pricesAt(reference)]);
      tableAt(table, ["Congestion price"]).set(
        names[bus],
        pricesAt(bus).map((price, at) => cleaned(price - pricesAt(reference)[at])),
      );
    });
  });
}

/** The result's solution with prices, revenues and uplift added. A price is in $/MW for a step, in its own scenario. */
export async function computePrices(result: Result, options: PriceOptions = {}): Promise<Solution> {
  assertPriceable(result.problem, options);
  pointOf(result);
  const scenarios = new Map(
    [...(result.solution as Solution).scenarios].map(([name, table]) => [name, new Map(table)]),
  );
  const tables = [...scenarios.values()];
  const isExtended = options.method === "aelmp";
  const problem = isExtended
    ? buildProblem(result.problem.model, aelmpInstance(result.problem, tables[0], options))
    : result.problem;
  const { signal } = options;
  addPrices(
    tables,
    problem,
    await (isExtended ? solveAtMargin(problem, problem.lp, [], signal) : solveCommitted(result, signal)),
  );
  result.problem.scenarios.forEach((data, scenario) => settle(tables[scenario], data));
  return new Solution(scenarios);
}
