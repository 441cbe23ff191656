import { roundDown, roundUp } from "../../data/instance/data.js";
import type { Audit, Member } from "./audit.js";

const PRODUCTION_COST = "Thermal production cost ($)";

/** A thermal unit's schedule by step, with the initial conditions at 0. */
export interface UnitSchedule {
  unit: Member;
  on: boolean[];
  output: number[];
  /** The sum of its spinning reserves. */
  reserve: number[];
  /** And of its down reserves. */
  down: number[];
  /** And of its non-spinning reserves. */
  standby: number[];
}

export function readUnit(unit: Member): UnitSchedule | undefined {
  const [status, output] = [unit.required("Is on"), unit.required("Thermal production (MW)")];
  if (!status || !output) return undefined;
  const on = unit.binary("Is on", status);
  on[0] = unit.data("initial_status") > 0;
  output[0] = on[0] ? unit.data("initial_power") : 0;
  return { unit, on, output, reserve: output.map(() => 0), down: output.map(() => 0), standby: output.map(() => 0) };
}

export function outputRange(unit: Member, step: number): [number, number] {
  const points = unit.list("curve_power", step);
  return [points[0], points[points.length - 1]];
}

function productionCost(unit: Member, step: number, output: number): number {
  const [power, cost] = [unit.list("curve_power", step), unit.list("curve_cost", step)];
  let total = cost[0];
  for (let k = 1; k < power.length; k++) {
    const used = Math.min(output, power[k]) - power[k - 1];
    if (used > 0) total += ((cost[k] - cost[k - 1]) * used) / (power[k] - power[k - 1]);
  }
  return total;
}

function startupCost(unit: Member, stepsOff: number, stepHours: number): number {
  const category = unit.list("startup_delays").findLastIndex((hours) => roundUp(hours / stepHours) <= stepsOff);
  return unit.list("startup_costs")[Math.max(0, category)];
}

function checkOutput({ unit, on, output, reserve, down }: UnitSchedule, t: number): void {
  const [least, most] = on[t] ? outputRange(unit, t) : [0, 0];
  const raised = output[t] + reserve[t];
  unit.atLeast("minimum-output", t, down[t] > 0 ? "output less down reserve" : "output", output[t] - down[t], least);
  unit.atMost("maximum-output", t, on[t] ? "output with reserve" : "output with reserve, while off,", raised, most);
  if (on[t] && on[t - 1]) {
    unit.atMost("ramp-up", t, "the rise, with reserve,", raised - output[t - 1], unit.data("ramp_up"));
    unit.atMost(
      "ramp-down",
      t,
      down[t] > 0 ? "the fall, with down reserve," : "the fall",
      output[t - 1] - output[t] + down[t],
      unit.data("ramp_down"),
    );
  } else if (on[t]) {
    unit.atMost("startup-limit", t, "output with reserve at the start", raised, unit.data("startup_limit"));
  } else if (on[t - 1]) {
    unit.atMost("shutdown-limit", t, "output before the stop", output[t - 1], unit.data("shutdown_limit"));
  }
}

function checkDecrees({ unit, on }: UnitSchedule, t: number): void {
  if (unit.data("must_run", t) && !on[t]) unit.flag("must-run", t, "it must run, but is off");
  const decreed = unit.data("commitment", t);
  if (decreed === Number(!on[t]))
    unit.flag("commitment-status", t, `it is ${on[t] ? "on" : "off"}, against its commitment status`);
}

export function auditThermalUnit(audit: Audit, schedule: UnitSchedule): void {
  const { unit, on, output, standby } = schedule;
  const built = unit.built("Thermal built", "thermal_investment");
  const { stepHours } = audit.data;
  const quadratic = audit.uses("QuadraticCosts") ? unit.list("quadratic") : [];
  const starts = unit.optional("Switch on");
  const stops = unit.optional("Switch off");
  const charge = (term: string, key: string, t: number, cost: number): void => {
    audit.charge(term, cost);
    unit.stated("stated-cost", key, t, cost);
  };
  let stepsInState = roundDown(Math.abs(unit.data("initial_status")) / stepHours);
  for (const t of audit.steps) {
    const [started, stopped] = [on[t] && !on[t - 1], !on[t] && on[t - 1]];
    checkOutput(schedule, t);
    checkDecrees(schedule, t);
    const needed = Math.max(1, unit.data(started ? "min_down" : "min_up"));
    if ((started || stopped) && stepsInState < needed) {
      const change = started ? `starts after ${stepsInState} steps off` : `stops after ${stepsInState} steps on`;
      unit.flag(started ? "minimum-downtime" : "minimum-uptime", t, `it ${change}, and the minimum is ${needed}`);
    }
    for (const [key, stated, actual] of [
      ["Switch on", starts, started],
      ["Switch off", stops, stopped],
    ] as const) {
      if (stated && Math.abs(stated[t] - Number(actual)) > 1e-4)
        unit.flag("switch", t, `"${key}" does not follow from "Is on"`);
    }
    if (quadratic.length === 0)
      charge("thermal_production", PRODUCTION_COST, t, on[t] ? productionCost(unit, t, output[t]) : 0);
    else {
      const cost = on[t] ? quadratic[0] + quadratic[1] * output[t] + quadratic[2] * output[t] ** 2 : 0;
      audit.charge("thermal_production", cost);
      // The model has only tangents, so after a solve its figure gives way to the true one.
      if (audit.onOverstated) audit.onOverstated(PRODUCTION_COST, unit.name, t, cost);
      else unit.stated("stated-cost", PRODUCTION_COST, t, cost);
    }
    charge("thermal_startup", "Startup cost ($)", t, started ? startupCost(unit, stepsInState, stepHours) : 0);
    if (unit.data("shutdown_cost") !== 0)
      charge("thermal_shutdown", "Shutdown cost ($)", t, stopped ? unit.data("shutdown_cost") : 0);
    if (on[t] && !built) unit.flag("investment", t, "it is on, but is not built");
    stepsInState = started || stopped ? 1 : stepsInState + 1;
    if (standby[t] > 0) {
      const isResting = unit.data("min_down") > 1 && stepsInState <= unit.data("min_down");
      const hindrance = on[t] ? "on" : !built ? "not built" : isResting ? "within its minimum down time" : "";
      const capacity = Math.min(unit.data("non_spinning_capacity"), outputRange(unit, t)[1]);
      unit.atMost(
        "reserve",
        t,
        `its non-spinning reserve${hindrance && `, while ${hindrance},`}`,
        standby[t],
        hindrance ? 0 : capacity,
      );
    }
    audit.injection[t][unit.data("bus")] += output[t];
  }
}
