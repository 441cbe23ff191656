import type { ModelIr } from "../../../compiler/ir.js";
import type { ScenarioData } from "../../data/instance/data.js";
import { lookUp, looseGet, type SolutionTable } from "../../support/json/solution-table.js";
import { cleaned } from "../../support/numbers.js";
import { otherInjectionsIn } from "../other-injections.js";
import type { Solution } from "../solution.js";
import { Audit, type OnOverstated, type Violation } from "./audit.js";
import {
  auditBus,
  auditHvdcLink,
  auditPriceSensitiveLoad,
  auditProfiledUnit,
  auditShunt,
  auditVirtualTransaction,
} from "./devices.js";
import { auditGeneratorOutages } from "./generator-outages.js";
import { auditNetwork } from "./network.js";
import { auditReserves, holdersOf } from "./reserves.js";
import { auditStorageUnit } from "./storage.js";
import { auditThermalUnit, readUnit, type UnitSchedule } from "./thermal.js";

export interface Validation {
  valid: boolean;
  /** The expected cost, worked out from the schedule and the instance. */
  objective: number;
  costs: Record<string, number>;
  violations: Violation[];
}

const namedBy: Record<string, string[]> = {
  ThermalUnit: ["Is on", "Thermal production (MW)"],
  ProfiledUnit: ["Profiled production (MW)"],
  StorageUnit: ["Storage level (MWh)"],
  PriceSensitiveLoad: ["Price-sensitive loads (MW)"],
  Bus: ["Load curtail (MW)"],
  VirtualTransaction: ["Virtual cleared (MW)"],
};

function countOtherInjections({ solution, data, steps, injection }: Audit): void {
  for (const { bus, values } of otherInjectionsIn(solution)) {
    const position = data.table("Bus").index.get(bus);
    if (position !== undefined) for (const t of steps) injection[t][position] += values[t - 1] ?? 0;
  }
}

function auditScenario(audit: Audit): UnitSchedule[] {
  for (const [entity, keys] of Object.entries(namedBy)) for (const key of keys) audit.onlyMembersOf(entity, key);
  const units = audit.members("ThermalUnit").flatMap((unit) => readUnit(unit) ?? []);
  const holders = {
    thermal: units,
    storage: holdersOf(audit, "StorageUnit"),
    profiled: holdersOf(audit, "ProfiledUnit"),
  };
  auditReserves(audit, holders);
  for (const unit of units) auditThermalUnit(audit, unit);
  for (const unit of holders.profiled) auditProfiledUnit(audit, unit);
  for (const unit of holders.storage) auditStorageUnit(audit, unit);
  for (const load of audit.members("PriceSensitiveLoad")) auditPriceSensitiveLoad(audit, load);
  for (const bus of audit.members("Bus")) auditBus(audit, bus);
  for (const link of audit.members("HvdcLink")) auditHvdcLink(audit, link);
  for (const shunt of audit.members("Shunt")) auditShunt(audit, shunt);
  for (const transaction of audit.members("VirtualTransaction")) auditVirtualTransaction(audit, transaction);
  // With a part of the schedule missing, every step would be out of balance too.
  if (!audit.violations.some(({ kind }) => kind === "shape"))
    auditNetwork(audit, auditGeneratorOutages(audit, holders));
  return units;
}

/** What is built is built for all scenarios. */
function auditSameBuilding({ solution, violations, data }: Audit, first: SolutionTable): void {
  for (const key of ["Thermal built", "Profiled built", "Storage built", "Circuits built"]) {
    const built = looseGet(solution, key);
    for (const [name, count] of built instanceof Map ? built : []) {
      if (!(Math.abs(Number(count) - Number(looseGet(looseGet(first, key), name))) > 0.5)) continue;
      const message = `"${key}" of ${JSON.stringify(name)} differs from that in the first scenario`;
      violations.push({ kind: "first-stage", scenario: data.name, name, message });
    }
  }
}

/**
 * Walks a schedule as an operator would. It knows the instance's data, and nothing of any formulation.
 * A solver that stops early may have paid more than its schedule needs, which `overstated` can correct or let pass.
 */
export function validateSchedule(
  ir: ModelIr,
  scenarios: ScenarioData[],
  solution: Solution,
  overstated: "flag" | "correct" | "allow" = "flag",
): Validation {
  const movesStages = ir.statements.some(({ kind }) => kind === "stage");
  const costs = new Map<string, number>();
  const commitments = new Map<string, { scenario: string; on: boolean[] }>();
  const [firstTable] = solution.scenarios.values();
  const violations = scenarios.flatMap((data) => {
    const table = solution.scenarios.get(data.name) ?? new Map();
    const correct: OnOverstated = (key, name, step, cost) => {
      if (overstated === "correct") (lookUp(table, [key, name]) as number[])[step - 1] = cleaned(cost);
    };
    const audit = new Audit(ir, data, table, overstated === "flag" ? undefined : correct);
    // The standard problem has no other devices, whatever a file says.
    if (!ir.standard || overstated === "allow") countOtherInjections(audit);
    for (const { unit, on } of auditScenario(audit)) {
      const first = commitments.get(unit.name) ?? { scenario: data.name, on };
      commitments.set(unit.name, first);
      const step = !movesStages && audit.steps.find((t) => on[t] !== first.on[t]);
      if (step)
        unit.flag(
          "first-stage",
          step,
          `its commitment differs from that in scenario ${JSON.stringify(first.scenario)}`,
        );
    }
    if (!movesStages) auditSameBuilding(audit, firstTable);
    for (const [term, cost] of audit.costs) costs.set(term, (costs.get(term) ?? 0) + data.probability * cost);
    return audit.violations;
  });
  return {
    valid: violations.length === 0,
    objective: cleaned([...costs.values()].reduce((sum, cost) => sum + cost, 0)),
    costs: Object.fromEntries([...costs].map(([term, cost]) => [term, cleaned(cost)])),
    violations,
  };
}

/** Whether a model's cost is meant to fall a little short of the true one. */
export function approximatesCosts({ components }: ModelIr): boolean {
  return components.some(({ name }) => name === "QuadraticCosts");
}
