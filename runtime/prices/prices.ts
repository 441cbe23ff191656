import { PARAMETERS } from "../../compiler/ir.js";
import { refusal, UcmcError } from "../errors.js";
import { fixedProgram, solveLinear } from "../methods/duals.js";
import { pointOf, type Result } from "../methods/result.js";
import { keyOf } from "../problem/blocks.js";
import type { Lp } from "../problem/lp.js";
import { buildProblem, type Problem } from "../problem/problem.js";
import { cleaned, Solution, tableAt, type SolutionTable } from "../solution/solution.js";
import { aelmpInstance, assertAelmpApplies, type AelmpOptions } from "./aelmp.js";
import { LMP, RESERVE_KINDS, settle } from "./settle.js";

export interface PriceOptions extends AelmpOptions {
  /** `lmp` by default. */
  method?: "lmp" | "aelmp";
  signal?: AbortSignal;
}

const BUS_ROW = "eq_net_injection";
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

/** With a little more load everywhere. At a kink in the cost, that picks the dual of one MW more and not one less. */
function withMoreLoad({ matrix }: Problem, lp: Lp): Lp {
  const more = { ...lp, rowLower: lp.rowLower.slice(), rowUpper: lp.rowUpper.slice(), upper: lp.upper.slice() };
  const raise = (values: Float64Array, blocks: typeof matrix.rowBlocks, name: string): void => {
    for (const { origin, first, count } of blocks)
      for (let id = first; origin.name === name && id < first + count; id++) values[id] += NUDGE;
  };
  for (const limits of [more.rowLower, more.rowUpper]) raise(limits, matrix.rowBlocks, BUS_ROW);
  raise(more.upper, matrix.columnBlocks, "curtail");
  return more;
}

function addPrices(tables: SolutionTable[], problem: Problem, duals: Float64Array): void {
  const { matrix, scenarios, evaluators } = problem;
  const keys = new Map([[BUS_ROW, LMP], ...RESERVE_KINDS.map(({ row, price }) => [row, price] as const)]);
  for (const block of matrix.rowBlocks) {
    const [key, data] = [keys.get(block.origin.name), scenarios[block.scenario]];
    for (let row = block.first; key !== undefined && row < block.first + block.count; row++) {
      const [member, step] = keyOf(block, row);
      const [byName, name] = [tableAt(tables[block.scenario], [key]), data.label(block.indexTypes[0], member)];
      const series = (byName.get(name) as number[] | undefined) ?? new Array<number>(data.steps).fill(0);
      // One more MW of load can be curtailed too, so it never costs more than that.
      const canCurtail =
        key === LMP &&
        data.table("Bus").column("load").get(member, step) >= 0 &&
        problem.ir.components.some(({ name }) => name === "Loads");
      series[step - 1] = cleaned(
        Math.min(
          duals[row] / data.probability,
          canCurtail ? data.table(PARAMETERS).column("balance_penalty").get(0, step) : Infinity,
        ),
      );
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
  const [lp, lazyRows] = isExtended ? [problem.lp, []] : [fixedProgram(result), result.lazyRows];
  const { duals } = await solveLinear(problem, withMoreLoad(problem, lp), lazyRows, options.signal).catch(
    (error: unknown) => {
      if (!(error instanceof UcmcError)) throw error;
      return solveLinear(problem, lp, lazyRows, options.signal);
    },
  );
  addPrices(tables, problem, duals);
  result.problem.scenarios.forEach((data, scenario) => settle(tables[scenario], data));
  return new Solution(scenarios);
}
