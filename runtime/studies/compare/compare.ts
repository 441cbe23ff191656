import { availableParallelism } from "node:os";
import type { Instance } from "../../data/instance/instance.js";
import type { Model } from "../../model/model.js";
import { Stopped } from "../../solvers/solver.js";
import { resultOf, shareModel, shareScenarios, type PoolOptions } from "../jobs/job.js";
import { withPool } from "../jobs/pool.js";
import type { Measurement, MeasureOptions } from "./measure.js";

export interface ComparisonRow extends Measurement {
  instance: string;
  formulation: string;
  /** In a sweep: the values that were set for this row. */
  set?: Record<string, string>;
  /** Says so if this formulation cannot have a schedule that another one found. */
  flag?: string;
}

/** Formulations of one problem have one optimum, so no bound may lie above another's cost. */
function flagCutOffs(rows: ComparisonRow[]): ComparisonRow[] {
  return rows.map((row) => {
    const bound = row.status === "infeasible" ? Infinity : Math.max(row.bound ?? -Infinity, row.lpBound ?? -Infinity);
    // A schedule that breaks the standard limits proves nothing against a formulation that keeps them.
    const rivals = rows.filter(
      (other) =>
        other.instance === row.instance &&
        JSON.stringify(other.set) === JSON.stringify(row.set) &&
        other !== row &&
        (other.standard || row.standard === false),
    );
    const [cheapest] = rivals
      .filter(({ objective }) => objective !== null)
      .sort((a, b) => Number(a.objective) - Number(b.objective));
    const cost = cheapest?.objective ?? Infinity;
    if (!(bound > cost + 1e-4 + 1e-6 * Math.abs(cost))) return row;
    const claim =
      bound === Infinity ? "it is infeasible, but there is a schedule at" : `its bound ${bound.toFixed(2)} exceeds`;
    return {
      ...row,
      flag: `cuts off the optimum: ${claim} the cost ${cost.toFixed(2)} that ${cheapest.formulation} found`,
    };
  });
}

export interface CompareOptions extends MeasureOptions, PoolOptions {
  /** Ends the run, which then gives the rows that are finished. */
  signal?: AbortSignal;
  onRow?(row: ComparisonRow): void;
}

/** A formulation, with the values that a sweep has set in it. */
export interface Variant {
  formulation: string;
  model: Model;
  set?: Record<string, string>;
}

/** Runs each formulation on each instance. Both are given by name. */
export function compare(
  models: Map<string, Model>,
  instances: Map<string, Instance>,
  options: CompareOptions = {},
): Promise<ComparisonRow[]> {
  return compareVariants(
    [...models].map(([formulation, model]) => ({ formulation, model })),
    instances,
    options,
  );
}

export async function compareVariants(
  variants: Variant[],
  instances: Map<string, Instance>,
  options: CompareOptions,
): Promise<ComparisonRow[]> {
  const { gap, method, threads, deterministic, signal, onRow } = options;
  const timeLimit = Number.isFinite(options.timeLimit) ? options.timeLimit : undefined;
  const rows: (ComparisonRow | undefined)[] = [];
  const pairs = [...instances].flatMap((instance) => variants.map((variant) => [instance, variant] as const));
  // A solve uses two cores, and more solves than fit would spoil each other's times.
  await withPool(options, Math.max(1, availableParallelism() >> 1), signal, (pool) =>
    Promise.all(
      pairs.map(async ([[instance, { scenarios }], { formulation, model, set }], position) => {
        const keys = { model: await shareModel(pool, model), instance: await shareScenarios(pool, scenarios) };
        const measured = await resultOf<Measurement>(
          pool.run({ kind: "measure", ...keys, task: { gap, timeLimit, method, threads, deterministic } }),
          model,
        );
        const row = (rows[position] = { instance, formulation, ...(set && { set }), ...measured });
        onRow?.(row);
      }),
    ),
  ).catch((error: unknown) => {
    if (!(error instanceof Stopped)) throw error;
  });
  return flagCutOffs(rows.filter((row) => row !== undefined));
}
