import { PARAMETERS } from "../../../compiler/ir.js";
import { amount, TOLERANCE, type Audit, type Member } from "./audit.js";
import type { Holder } from "./reserves.js";

export function auditProfiledUnit(audit: Audit, { unit, reserve, down }: Holder): void {
  const output = unit.required("Profiled production (MW)");
  if (!output) return;
  for (const t of audit.steps) {
    unit.atLeast(
      "profile",
      t,
      down[t] > 0 ? "output less down reserve" : "output",
      output[t] - down[t],
      unit.data("min_power", t),
    );
    unit.atMost(
      "profile",
      t,
      reserve[t] > 0 ? "output with reserve" : "output",
      output[t] + reserve[t],
      unit.data("max_power", t),
    );
    audit.charge("profiled_production", unit.data("price", t) * output[t]);
    unit.stated("stated-cost", "Profiled production cost ($)", t, unit.data("price", t) * output[t]);
    audit.injection[t][unit.data("bus")] += output[t];
  }
}

export function auditPriceSensitiveLoad(audit: Audit, load: Member): void {
  const served = load.orZero("Price-sensitive loads (MW)");
  for (const t of audit.steps) {
    load.atLeast("price-sensitive-load", t, "what is served", served[t], 0);
    load.atMost("price-sensitive-load", t, "what is served", served[t], load.data("demand", t));
    audit.charge("price_sensitive_loads", -load.data("revenue", t) * served[t]);
    audit.injection[t][load.data("bus")] -= served[t];
  }
}

export function auditBus(audit: Audit, bus: Member): void {
  const allowsSurplus = audit.uses("Surplus");
  const [curtailed, surplus] = [bus.orZero("Load curtail (MW)"), bus.orZero("Surplus (MW)")];
  const penalty = audit.data.table(PARAMETERS).column("balance_penalty");
  for (const t of audit.steps) {
    const load = bus.data("load", t);
    bus.atLeast("curtailment", t, "curtailment", curtailed[t], 0);
    bus.atMost("curtailment", t, "curtailment", curtailed[t], Math.max(0, load));
    bus.atLeast("surplus", t, "the surplus", surplus[t], 0);
    if (allowsSurplus) audit.charge("surplus_penalty", penalty.get(0, t) * surplus[t]);
    else bus.atMost("surplus", t, "the surplus, in a model without the component Surplus,", surplus[t], 0);
    audit.charge("curtailment", penalty.get(0, t) * curtailed[t]);
    audit.injection[t][bus.position] += curtailed[t] - load - surplus[t];
  }
}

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
  level[0] = unit.data("initial_level");
  for (const t of audit.steps) {
    if (charging[t] && discharging[t] && !unit.data("simultaneous", t))
      unit.flag("storage-simultaneous", t, "it charges and discharges at once");
    const drawn = discharge[t] > 1e-9 ? discharge[t] / unit.data("discharge_efficiency", t) : 0;
    const expected =
      (1 - unit.data("loss", t)) * level[t - 1] + stepHours * (unit.data("charge_efficiency", t) * charge[t] - drawn);
    if (Math.abs(level[t] - expected) > TOLERANCE) {
      unit.flag("storage-balance", t, `the level is ${amount(level[t])}, but its rates lead to ${amount(expected)}`);
    }
    unit.atLeast("storage-level", t, "the level", level[t], unit.data("min_level", t));
    unit.atMost("storage-level", t, "the level", level[t], unit.data("max_level", t));
    const given = discharge[t] - charge[t];
    const canGive = (unit.data("discharge_efficiency", t) * (level[t] - unit.data("min_level", t))) / stepHours;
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
  unit.atLeast("storage-final-level", steps, "the last level", level[steps], unit.data("final_min_level"));
  unit.atMost("storage-final-level", steps, "the last level", level[steps], unit.data("final_max_level"));
}

export function auditHvdcLink(audit: Audit, link: Member): void {
  const flow = link.required("HVDC flow (MW)");
  if (!flow) return;
  const [source, target] = [link.data("source"), link.data("target")];
  for (const t of audit.steps) {
    const [least, most] = [link.data("min_flow", t), link.data("max_flow", t)];
    link.atLeast("hvdc-flow", t, "the flow", flow[t], Number.isNaN(least) ? -most : least);
    link.atMost("hvdc-flow", t, "the flow", flow[t], most);
    const sent = Math.abs(flow[t]);
    audit.charge("hvdc_transfer", link.data("price", t) * sent);
    audit.injection[t][flow[t] > 0 ? source : target] -= sent;
    audit.injection[t][flow[t] > 0 ? target : source] += (1 - link.data("loss")) * sent;
    audit.injection[t][target] -= link.data("fixed_loss");
  }
}
