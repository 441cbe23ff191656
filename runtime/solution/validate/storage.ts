import { amount, Audit, Member, TOLERANCE } from "./audit.js";
import type { Holder } from "./reserves.js";

/** Checks the rates one way, and gives the steps at which the unit works that way. */
function auditRates(audit: Audit, unit: Member, way: "charge" | "discharge", rates: number[]): boolean[] {
  const doing = way === "charge" ? "charging" : "discharging";
  const stated = unit.optional(`Is ${doing}`);
  const active = stated ? unit.binary(`Is ${doing}`, stated) : rates.map((rate) => rate > TOLERANCE);
  for (const t of audit.steps) {
    const what = `the ${way} rate${active[t] ? "" : `, while not ${doing},`}`;
    unit.atLeast("storage-rate", t, what, rates[t], active[t] ? unit.data(`min_${way}`, t) : 0);
    unit.atMost("storage-rate", t, what, rates[t], active[t] ? unit.data(`max_${way}`, t) : 0);
    const cost = unit.data(`${way}_cost`, t) * rates[t];
    audit.charge(`storage_${doing}`, cost);
    unit.stated("stated-cost", `Storage ${doing} cost ($)`, t, cost);
    audit.injection[t][unit.data("bus")] += way === "charge" ? -rates[t] : rates[t];
  }
  return active;
}

export function auditStorageUnit(audit: Audit, { unit, reserve, down }: Holder): void {
  const [level, charge, discharge] = [
    "Storage level (MWh)",
    "Storage charging rates (MW)",
    "Storage discharging rates (MW)",
  ].map((key) => unit.required(key));
  if (!level || !charge || !discharge) return;
  const [charging, discharging] = [
    auditRates(audit, unit, "charge", charge),
    auditRates(audit, unit, "discharge", discharge),
  ];
  const { stepHours, steps } = audit.data;
  const built = unit.built("Storage built", "storage_investment");
  const inflow = unit.orZero("Storage inflow (MW)");
  level[0] = built * unit.data("initial_level");
  for (const t of audit.steps) {
    if (charging[t] && discharging[t] && !unit.data("simultaneous", t))
      unit.flag("storage-simultaneous", t, "it charges and discharges at once");
    if (!built)
      unit.atMost(
        "investment",
        t,
        "the rate of a store that is not built",
        charge[t] + discharge[t] + reserve[t] + down[t],
        0,
      );
    unit.atLeast("storage-inflow", t, "the inflow", inflow[t], 0);
    unit.atMost("storage-inflow", t, "the inflow", inflow[t], unit.data("inflow", t));
    const drawn = discharge[t] > 1e-9 ? discharge[t] / unit.data("discharge_efficiency", t) : 0;
    const expected =
      (1 - unit.data("loss", t)) * level[t - 1] +
      stepHours * (unit.data("charge_efficiency", t) * charge[t] + inflow[t] - drawn);
    if (Math.abs(level[t] - expected) > TOLERANCE) {
      unit.flag("storage-balance", t, `the level is ${amount(level[t])}, but its rates lead to ${amount(expected)}`);
    }
    unit.atLeast("storage-level", t, "the level", level[t], built * unit.data("min_level", t));
    unit.atMost("storage-level", t, "the level", level[t], built * unit.data("max_level", t));
    const given = discharge[t] - charge[t];
    const canGive = (unit.data("discharge_efficiency", t) * (level[t] - built * unit.data("min_level", t))) / stepHours;
    const canTake = (unit.data("max_level", t) - level[t]) / (stepHours * unit.data("charge_efficiency", t));
    if (reserve[t] > 0)
      unit.atMost(
        "reserve",
        t,
        "its spinning reserve",
        reserve[t],
        Math.min(unit.data("max_discharge", t) - given, canGive),
      );
    if (down[t] > 0)
      unit.atMost("reserve", t, "its down reserve", down[t], Math.min(unit.data("max_charge", t) + given, canTake));
  }
  // A limit that is not given is NaN, which no level breaks.
  unit.atLeast("storage-final-level", steps, "the last level", level[steps], built * unit.data("final_min_level"));
  unit.atMost("storage-final-level", steps, "the last level", level[steps], unit.data("final_max_level"));
}
