import { PARAMETERS } from "../../../compiler/ir.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { member, rewritten } from "../../data/transform/rewrite.js";
import { lookUp, type SolutionTable } from "../../support/json/solution-table.js";
import type { JsonObject } from "../../support/json/tree.js";

/** A schedule so far, and the data whose initial conditions it began from. */
export interface History {
  data: ScenarioData;
  table: SolutionTable;
}

/** Hours on (positive) or off (negative) after `steps` of `on`. */
function statusAfter(initial: number, on: number[], steps: number, stepHours: number): number {
  const isOn = on[steps - 1] > 0.5;
  let run = 0;
  while (run < steps && on[steps - 1 - run] > 0.5 === isOn) run++;
  const earlier = run === steps && initial > 0 === isOn ? Math.abs(initial) : 0;
  return (isOn ? 1 : -1) * (run * stepHours + earlier);
}

export function setInitialState(unit: JsonObject, hours: number, power: number): void {
  unit.replace("Initial status (h)", hours);
  unit.replace("Initial power (MW)", power);
}

/**
 * `instance`, starting where each scenario's schedule stands after `steps`. That is how the validator, which knows only
 * initial conditions, sees a part of a run. A unit that is `tripped` waits for neither a ramp nor a minimum up time.
 */
export function continuing(instance: Instance, histories: History[], steps: number, tripped: string[] = []): Instance {
  return rewritten(instance, (root, position) => {
    const { data, table } = histories[position];
    const series = (key: string, name: string): number[] | undefined =>
      lookUp(table, [key, name]) as number[] | undefined;
    const units = data.table("ThermalUnit");
    units.names.forEach((name, g) => {
      const [unit, on, power] = [
        member(root, "Generators", name),
        series("Is on", name),
        series("Thermal production (MW)", name),
      ];
      const status =
        steps > 0 && on ? statusAfter(units.column("initial_status").get(g), on, steps, data.stepHours) : undefined;
      if (status !== undefined) setInitialState(unit, status, status > 0 ? Math.max(0, power?.[steps - 1] ?? 0) : 0);
      const hours = status ?? units.column("initial_status").get(g);
      const hoursNeeded = (units.column("min_up").get(g) + 1) * data.stepHours;
      if (tripped.includes(name) && hours > 0) setInitialState(unit, Math.max(hours, hoursNeeded), 0);
    });
    for (const [name, unit] of root.object("Storage units")?.members() ?? []) {
      const level = series("Storage level (MWh)", name)?.[steps - 1];
      if (level !== undefined) unit.replace("Initial level (MWh)", level);
    }
  });
}

/** `instance` for a market that takes over what an earlier one built, and so does not pay for it again. */
export function alreadyBuilt(instance: Instance): Instance {
  return rewritten(instance, (root) => root.object(PARAMETERS)?.replace("Investment cost weight", 0));
}
