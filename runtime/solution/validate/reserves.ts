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
function collect<Offerer extends { unit: Member }>(
  audit: Audit,
  product: Member,
  key: string,
  units: Offerer[],
  check: (schedule: Offerer, offers: number[]) => void,
): number[] {
  const held = [0, ...audit.steps].fill(0);
  audit.onlyMembersOf("Reserve", key);
  if (product.entryIn(looseGet(audit.solution, key)) === undefined) return held;
  if (units.length > 0) audit.onlyMembersOf(units[0].unit.table.entity.id, key, product.name);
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

/** What a unit holds to move up and down, by step. */
export interface Holder {
  unit: Member;
  reserve: number[];
  down: number[];
  standby: number[];
}

export interface Holders {
  thermal: UnitSchedule[];
  storage: Holder[];
  profiled: Holder[];
}

export function holdersOf(audit: Audit, entity: string): Holder[] {
  const zeros = (): number[] => [0, ...audit.steps].fill(0);
  return audit.members(entity).map((unit) => ({ unit, reserve: zeros(), down: zeros(), standby: zeros() }));
}

const CAPACITY_KINDS: Record<string, { key: string; term: string; side: "reserve" | "down" | "standby" }> = {
  spinning: { key: "Spinning reserve (MW)", term: "spinning_shortfall", side: "reserve" },
  down: { key: "Down reserve (MW)", term: "down_shortfall", side: "down" },
  "non-spinning": { key: "Non-spinning reserve (MW)", term: "non_spinning_shortfall", side: "standby" },
};

function kindOf({ table, position }: Member): string {
  return table.column("kind").text(position);
}

/** Adds a product's offers to what each unit holds, and gives their sum by step. */
function offeredTo(audit: Audit, product: Member, { thermal, storage, profiled }: Holders): number[] {
  const { key, side } = CAPACITY_KINDS[kindOf(product)];
  const hold = (holder: Holder, offers: number[]): void => {
    for (const t of audit.steps) {
      holder.unit.atLeast("reserve", t, "its reserve", offers[t], 0);
      holder[side][t] += offers[t];
    }
  };
  return [
    collect(audit, product, key, thermal, hold),
    collect(audit, product, "Storage reserve (MW)", storage, hold),
    collect(audit, product, "Profiled reserve (MW)", profiled, hold),
  ].reduce((sum, part) => sum.map((value, t) => value + part[t]));
}

function auditCapacity(audit: Audit, products: Member[], holders: Holders): void {
  const held = new Map(products.map(({ position }) => [position, [0, ...audit.steps].fill(0)]));
  for (const product of products) {
    const offered = offeredTo(audit, product, holders);
    const parents = product.table.column("parent");
    for (let each = product.position; !Number.isNaN(each); each = parents.get(each))
      held.get(each)?.forEach((_, t, sums) => (sums[t] += offered[t]));
  }
  for (const product of products) {
    const { key, term } = CAPACITY_KINDS[kindOf(product)];
    checkRequirement(audit, product, key, held.get(product.position) as number[], audit.steps, term);
  }
}

function auditResponseTimes(audit: Audit, products: Member[], { unit }: UnitSchedule): void {
  const timed = products.filter(
    (each) => each.data("response_time") < Infinity && unit.list("reserves").includes(each.position),
  );
  for (const product of timed) {
    const [kind, hours] = [kindOf(product), product.data("response_time")];
    const due = timed
      .filter((other) => kindOf(other) === kind && other.data("response_time") <= hours)
      .map((other) => unit.orZero(CAPACITY_KINDS[kind].key, other.name));
    const reach = (unit.data(kind === "down" ? "ramp_down" : "ramp_up") * hours) / audit.data.stepHours;
    const what = `the reserve that is due in ${amount(hours * 60)} minutes`;
    for (const t of audit.steps)
      unit.atMost(
        "reserve",
        t,
        what,
        due.reduce((sum, offers) => sum + offers[t], 0),
        reach,
      );
  }
}

function auditFlexiramp(audit: Audit, products: Member[], units: UnitSchedule[]): void {
  const steps = audit.steps.slice(0, -1);
  const isShared = ({ unit }: UnitSchedule): boolean =>
    products.filter(({ position }) => unit.list("reserves").includes(position)).length > 1;
  for (const [key, direction] of [
    ["Up-flexiramp (MW)", 1],
    ["Down-flexiramp (MW)", -1],
  ] as const) {
    const check = (schedule: UnitSchedule, offers: number[]): void => {
      for (const t of steps) {
        const [lowest, highest] = reach(schedule, t);
        const what = `the output that "${key}" leads to`;
        const target = schedule.output[t] + direction * offers[t];
        // A move that the unit cannot help making need not be offered to each of several products.
        if (direction < 0 || !isShared(schedule)) schedule.unit.atLeast("flexiramp", t, what, target, lowest);
        if (direction > 0 || !isShared(schedule)) schedule.unit.atMost("flexiramp", t, what, target, highest);
      }
    };
    const totals = new Map<UnitSchedule, number[]>();
    for (const product of products) {
      const held = collect(audit, product, key, units, (schedule, offers) => {
        check(schedule, offers);
        if (isShared(schedule))
          totals.set(
            schedule,
            offers.map((offer, t) => offer + (totals.get(schedule)?.[t] ?? 0)),
          );
      });
      checkRequirement(audit, product, key, held, steps, "flexiramp_shortfall");
    }
    for (const [schedule, total] of totals) check(schedule, total);
  }
}

/** Checks each product, and adds what each unit holds to its schedule. */
export function auditReserves(audit: Audit, holders: Holders): void {
  const products = audit.members("Reserve");
  auditCapacity(
    audit,
    products.filter((product) => kindOf(product) !== "flexiramp"),
    holders,
  );
  for (const schedule of holders.thermal) auditResponseTimes(audit, products, schedule);
  auditFlexiramp(
    audit,
    products.filter((product) => kindOf(product) === "flexiramp"),
    holders.thermal,
  );
}
