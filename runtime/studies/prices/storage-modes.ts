import type { Lp } from "../../problem/matrix/lp.js";
import type { Problem } from "../../problem/problem.js";

/** In MW. */
const NOTHING = 1e-6;

/** Flags that say what a storage unit may do at a step, and that the schedule does not depend on. */
export interface IdleModes {
  flags: number[];
  /** The two rates, if only one of them may be used. */
  exclusive?: number[];
}

/** A mode that is not used is on or off at the solver's whim. Holding it so would let a tie set the price. */
export function idleModes({ evaluators, ir, lp }: Problem, x: Float64Array): IdleModes[] {
  const found: IdleModes[] = [];
  if (!ir.definitions.some(({ id }) => id === "Storage.is_charging")) return found;
  for (const evaluator of evaluators) {
    const units = evaluator.data.table("StorageUnit");
    for (const s of units.names.keys()) {
      for (let t = 1; t <= evaluator.data.steps; t++) {
        const column = (name: string): number => evaluator.variable(`Storage.${name}`).find(s, t);
        const rates = ["charge_rate", "discharge_rate"].map(column);
        const isExclusive = units.column("simultaneous").get(s, t) === 0;
        if (isExclusive && rates.some((rate) => x[rate] > NOTHING)) continue;
        // Turning on a mode with a minimum rate is no marginal change.
        const isMarginal = (mode: number): boolean =>
          x[rates[mode]] <= NOTHING && units.column(["min_charge", "min_discharge"][mode]).get(s, t) === 0;
        const flags = ["is_charging", "is_discharging"]
          .map(column)
          .filter((flag, mode) => lp.cost[flag] === 0 && isMarginal(mode));
        found.push({ flags, exclusive: isExclusive ? rates : undefined });
      }
    }
  }
  return found;
}

/** `fixed` with those flags within the problem's own bounds. */
export function withModesFree({ lp }: Problem, fixed: Lp, modes: IdleModes[]): Lp {
  const free = { ...fixed, lower: fixed.lower.slice(), upper: fixed.upper.slice() };
  for (const flag of modes.flatMap(({ flags }) => flags))
    [free.lower[flag], free.upper[flag]] = [lp.lower[flag], lp.upper[flag]];
  return free;
}

export function usesBothModes({ exclusive }: IdleModes, x: Float64Array): boolean {
  return exclusive?.every((rate) => x[rate] > NOTHING) ?? false;
}
