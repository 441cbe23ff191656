import { looseGet } from "../../support/json/solution-table.js";
import { amount, TOLERANCE, type Audit, type Member } from "./audit.js";
import { outputRange, type UnitSchedule } from "./thermal.js";

function checkRequirement(
  audit: Audit,
  product: Member,
  key: string,
  held: number[],
  steps: number[],
  term: string,
): void {
  const stated = product.orZero(key.replace(" (MW)", " shortfall (MW)"));
  for (const t of steps) {
    const [shortfall, penalty] = [Math.max(0, product.data("amount", t) - held[t]), product.data("penalty", t)];
    if (penalty >= 0) audit.charge(term, penalty * shortfall);
    if (shortfall > (penalty >= 0 ? stated[t] : 0) + TOLERANCE) {
      const allowance = penalty >= 0 ? `the solution admits ${amount(stated[t])}` : "none is allowed";
      product.flag("reserve", t, `"${key}" falls short by ${amount(shortfall)} MW, and ${allowance}`);
    }
  }
}

/** The lowest and highest output that a unit can have at `t + 1`, given its output at `t` and its commitment. */
function reach({ unit, on, output }: UnitSchedule, t: number): [number, number] {
  if (!on[t + 1]) return [0, output[t]];
  const [least, most] = outputRange(unit, t + 1);
  const ceiling = Math.min(most, on[t + 2] === false ? unit.data("shutdown_limit") : Infinity);
  if (!on[t]) return [least, Math.min(ceiling, unit.data("startup_limit"))];
  return [Math.max(least, output[t] - unit.data("ramp_down")), Math.min(ceiling, output[t] + unit.data("ramp_up"))];
}

/** Each unit's offers under `key`, checked for eligibility, and their sum by step. */
function collect(
  audit: Audit,
  product: Member,
  key: string,
  units: UnitSchedule[],
  check: (schedule: UnitSchedule, offers: number[]) => void,
): number[] {
  const held = [0, ...audit.steps].fill(0);
  audit.onlyMembersOf("Reserve", key);
  if (product.entryIn(looseGet(audit.solution, key)) === undefined) return held;
  audit.onlyMembersOf("ThermalUnit", key, product.name);
  for (const schedule of units) {
    const offers = schedule.unit.optional(key, product.name);
    if (!offers) continue;
    const step = offers.findIndex((offer) => Math.abs(offer) > TOLERANCE);
    if (schedule.unit.list("reserves").includes(product.position)) {
      check(schedule, offers);
      offers.forEach((offer, t) => (held[t] += offer));
    } else if (step > 0) {
      schedule.unit.flag(
        "reserve-eligibility",
        step,
        `it offers ${JSON.stringify(product.name)}, which it is not eligible for`,
      );
    }
  }
  return held;
}

/** Checks each product, and adds each unit's spinning reserve to its schedule. */
export function auditReserves(audit: Audit, units: UnitSchedule[]): void {
  for (const product of audit.members("Reserve")) {
    if (product.table.column("kind").text(product.position) === "spinning") {
      const key = "Spinning reserve (MW)";
      const held = collect(audit, product, key, units, ({ unit, reserve }, offers) => {
        for (const t of audit.steps) {
          unit.atLeast("reserve", t, "its reserve", offers[t], 0);
          reserve[t] += offers[t];
        }
      });
      checkRequirement(audit, product, key, held, audit.steps, "spinning_shortfall");
      continue;
    }
    const steps = audit.steps.slice(0, -1);
    for (const [key, direction] of [
      ["Up-flexiramp (MW)", 1],
      ["Down-flexiramp (MW)", -1],
    ] as const) {
      const held = collect(audit, product, key, units, (schedule, offers) => {
        for (const t of steps) {
          const [lowest, highest] = reach(schedule, t);
          const [what, target] = [`the output that "${key}" leads to`, schedule.output[t] + direction * offers[t]];
          schedule.unit.atLeast("flexiramp", t, what, target, lowest);
          schedule.unit.atMost("flexiramp", t, what, target, highest);
        }
      });
      checkRequirement(audit, product, key, held, steps, "flexiramp_shortfall");
    }
  }
}
