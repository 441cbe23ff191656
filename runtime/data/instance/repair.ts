import { atStep, type Cell, type Series } from "./data.js";

/** A change of less than this, in $/MW, is rounding in the file and not worth a warning. */
const SLOPE_NOISE = 1e-5;

type Warn = (field: string, message: string, kind: string) => void;

function repairCategories(costs: number[], delays: number[], stepHours: number, warn: Warn): void {
  for (let k = 1; k < delays.length; k++) {
    if (delays[k] > delays[k - 1]) continue;
    warn("startup_delays", `delay ${k + 1} does not rise, so it is raised to ${delays[k - 1] + stepHours} h`, "delay");
    delays[k] = delays[k - 1] + stepHours;
  }
  for (let k = 1; k < costs.length; k++) {
    if (costs[k] >= costs[k - 1]) continue;
    warn("startup_costs", `cost ${k + 1} is below the one before, so it is raised to ${costs[k - 1]}`, "cost");
    costs[k] = costs[k - 1];
  }
}

/** The costs with no slope below the one before it, and the largest rise of a slope. */
function convex(power: number[], cost: number[]): { raised: number[]; change: number } {
  const raised = [cost[0]];
  let [steepest, change] = [-Infinity, 0];
  for (let k = 1; k < power.length; k++) {
    const width = power[k] - power[k - 1];
    const slope = (cost[k] - cost[k - 1]) / width;
    if (width > 0) {
      change = Math.max(change, steepest - slope);
      steepest = Math.max(steepest, slope);
    } else if (cost[k] !== cost[k - 1] && power[power.length - 1] > power[k]) {
      change = Infinity;
    }
    raised.push(raised[k - 1] + (width > 0 ? steepest * width : 0));
  }
  return { raised, change };
}

function repairCurve(power: Series[], cost: Cell, steps: number, warn: Warn): void {
  const varies = [...power, ...cost.items].some((series) => typeof series !== "number");
  const curves = Array.from({ length: varies ? steps : 1 }, (_, position) => {
    const [points, costs] = [power, cost.items].map((items) => items.map((series) => atStep(series, position + 1)));
    return convex(points, costs);
  });
  const change = curves.reduce((most, curve) => Math.max(most, curve.change), 0);
  if (!(change > 1e-9)) return;
  if (change > SLOPE_NOISE) {
    const mend =
      change === Infinity ? "a jump in cost at one output is left out" : "a slope is raised to the one before";
    warn("curve_cost", `the curve is not convex, so ${mend}`, "convex");
  }
  cost.items = cost.items.map((_, k) => (varies ? curves.map(({ raised }) => raised[k]) : curves[0].raised[k]));
}

/** Mends, with a warning, what UnitCommitment.jl mends in a thermal unit, because users' files count on it. */
export function repairThermalUnit(cell: (field: string) => Cell, steps: number, stepHours: number, warn: Warn): void {
  const [costs, delays] = [cell("startup_costs"), cell("startup_delays")];
  repairCategories(costs.items as number[], delays.items as number[], stepHours, warn);
  const [power, cost, limit] = [cell("curve_power").items, cell("curve_cost"), cell("startup_limit").items];
  if (power.length === 0 || power.length !== cost.items.length) return;
  repairCurve(power, cost, steps, warn);
  const minimum = [power[0]].flat().reduce((a, b) => Math.max(a, b));
  if (atStep(limit[0], 1) < minimum) {
    warn("startup_limit", `${limit[0]} MW is below the minimum output, so it is raised to ${minimum} MW`, "limit");
    limit[0] = minimum;
  }
}

export const REPAIRED_ENTITY = "ThermalUnit";

/** How to come by a required key that a file lacks, if there is a way. */
export function waysToGet(entity: string, field: string): string | undefined {
  const isInitial = entity === REPAIRED_ENTITY && ["initial_status", "initial_power"].includes(field);
  return isInitial
    ? "`ucmc instance initialize` works out initial conditions for an instance that has none"
    : undefined;
}
