import type { Diagnostic } from "../../../compiler/index.js";
import { placeOf, subject } from "../../data/instance/bind.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { member, rewritten, seriesOf } from "../../data/transform/rewrite.js";
import type { Problem } from "../../problem/problem.js";
import { refusal } from "../../support/errors.js";
import { Report, throwIfAnyError } from "../../support/json/report.js";
import { lookUp, type SolutionTable } from "../../support/json/solution-table.js";

export interface AelmpOptions {
  /** Whether units that are never on may set the price. True by default. */
  allowOfflineParticipation?: boolean;
  /** Whether start-up costs are spread over the offers. True by default. */
  considerStartupCosts?: boolean;
}

function brokenAssumptions(data: ScenarioData): Diagnostic[] {
  const units = data.table("ThermalUnit");
  const report = new Report(data.source.file, data.source.places);
  const assumptions: [field: string, holds: (values: number[]) => boolean, wanted: string][] = [
    ["min_up", ([steps]) => steps <= 1, "a minimum up time of at most one step"],
    ["min_down", ([steps]) => steps <= 1, "a minimum down time of at most one step"],
    ["initial_status", ([hours]) => hours < 0, "every unit to start off"],
    ["startup_costs", (costs) => new Set(costs).size === 1, "a start-up cost that does not vary with the time off"],
  ];
  for (const [field, holds, wanted] of assumptions) {
    const { key } = units.column(field).field;
    for (const g of units.names.keys()) {
      if (!holds(units.column(field).list(g)))
        report.error({
          code: "aelmp",
          message: `${subject(units, g, key)}: AELMP needs ${wanted}`,
          at: placeOf(units, g, key),
          kind: field,
        });
    }
  }
  return report.diagnostics();
}

/**
 * AELMP is for fast-start units in one scenario. Says which unit breaks which assumption.
 * @internal
 */
export function assertAelmpApplies({ scenarios, sources }: Pick<Problem, "scenarios" | "sources">): void {
  if (scenarios.length > 1) throw refusal("aelmp", "AELMP needs a single scenario");
  throwIfAnyError(brokenAssumptions(scenarios[0]), sources);
}

/** The curve with a first segment up to the minimum, and `startup` spread over the whole output. */
function extendedCurve(power: number[], cost: number[], startup: number): [power: number[], cost: number[]] {
  const [points, costs] = [
    [0, ...power],
    [power[0] > 0 ? 0 : cost[0], ...cost],
  ];
  const extra = startup / power[power.length - 1];
  const segments = power.map((point, k) => ({
    width: point - points[k],
    slope: point > points[k] ? (cost[k] - costs[k]) / (point - points[k]) + extra : 0,
  }));
  // The new segment may be dearer than later ones. A linear program takes the cheapest first wherever they stand.
  const curve: [number[], number[]] = [[0], [costs[0]]];
  segments
    .sort((a, b) => a.slope - b.slope)
    .forEach(({ width, slope }, k) => {
      curve[0].push(curve[0][k] + width);
      curve[1].push(curve[1][k] + width * slope);
    });
  return curve;
}

/** A unit's largest output, with reserve, at a start after step 1, and its largest before a stop. */
function largestSwings(schedule: SolutionTable, unit: string): { ramp_up: number; ramp_down: number } {
  const series = (...path: string[]): number[] => [lookUp(schedule, path) ?? []].flat() as number[];
  const [on, output] = [series("Is on", unit), series("Thermal production (MW)", unit)];
  const products = schedule.get("Spinning reserve (MW)");
  const reserves = [...(products instanceof Map ? products.keys() : [])].map((product) =>
    series("Spinning reserve (MW)", product, unit),
  );
  const swings = { ramp_up: 0, ramp_down: 0 };
  for (let at = 1; at < on.length; at++) {
    const reach = reserves.reduce((sum, reserve) => sum + (reserve[at] ?? 0), output[at]);
    if (on[at] > on[at - 1]) swings.ramp_up = Math.max(swings.ramp_up, reach);
    if (on[at] < on[at - 1]) swings.ramp_down = Math.max(swings.ramp_down, output[at - 1]);
  }
  return swings;
}

/**
 * The instance whose linear relaxation gives the approximate extended prices.
 * @internal
 */
export function aelmpInstance(
  instance: Instance,
  data: ScenarioData,
  schedule: SolutionTable,
  options: AelmpOptions,
): Instance {
  const { allowOfflineParticipation = true, considerStartupCosts = true } = options;
  const units = data.table("ThermalUnit");
  const [power, cost, startup] = ["curve_power", "curve_cost", "startup_costs"].map((field) => units.column(field));
  return rewritten(instance, (root) => {
    units.names.forEach((name, g) => {
      const unit = member(root, "Generators", name);
      const curves = Array.from({ length: data.steps }, (_, at) =>
        extendedCurve(power.list(g, at + 1), cost.list(g, at + 1), considerStartupCosts ? startup.get(g) : 0),
      );
      [power, cost].forEach(({ field }, side) =>
        unit.replace(
          field.key,
          curves[0][side].map((_, k) => seriesOf(data.steps, (t) => curves[t - 1][side][k])),
        ),
      );
      if (considerStartupCosts)
        unit.replace(
          startup.field.key,
          startup.list(g).map(() => 0),
        );
      // A start or a stop may span the minimum and a ramp. With the minimum gone, the ramp has to cover that.
      const minimum = Math.max(...curves.map((_, at) => power.list(g, at + 1)[0]));
      for (const [field, swing] of Object.entries(largestSwings(schedule, name))) {
        const limit = units.column(field);
        if (swing > 0 && swing >= limit.get(g)) unit.replace(limit.field.key, limit.get(g) + minimum);
      }
      if (!allowOfflineParticipation && ![lookUp(schedule, ["Is on", name])].flat().includes(1))
        unit.replace(units.column("commitment").field.key, false);
    });
  });
}
