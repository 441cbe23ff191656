import type { Audit, Member } from "./audit.js";
import type { Holder } from "./reserves.js";

export function auditProfiledUnit(audit: Audit, { unit, reserve, down }: Holder): void {
  const output = unit.required("Profiled production (MW)");
  if (!output) return;
  const built = unit.built("Profiled built", "profiled_investment");
  for (const t of audit.steps) {
    unit.atLeast(
      "profile",
      t,
      down[t] > 0 ? "output less down reserve" : "output",
      output[t] - down[t],
      built * unit.data("min_power", t),
    );
    unit.atMost(
      "profile",
      t,
      reserve[t] > 0 ? "output with reserve" : "output",
      output[t] + reserve[t],
      built * unit.data("max_power", t),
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
  const [curtailed, cut, surplus] = ["Load curtail (MW)", "Negative load curtail (MW)", "Surplus (MW)"].map((key) =>
    bus.orZero(key),
  );
  const canCut = audit.parameter("curtails_negative_loads") === 1 && audit.steps.some((t) => bus.data("load", t) < 0);
  for (const t of audit.steps) {
    const load = bus.data("load", t);
    bus.unserved("curtailment", t, "curtailment", curtailed[t], "curtailment");
    bus.atMost("curtailment", t, "curtailment", curtailed[t], Math.max(0, load));
    if (canCut) bus.unserved("curtailment", t, "what is cut of a negative load", cut[t], "negative_curtailment");
    bus.atMost("curtailment", t, "what is cut of a negative load", Math.abs(cut[t]), canCut ? Math.max(0, -load) : 0);
    if (allowsSurplus) bus.unserved("surplus", t, "the surplus", surplus[t], "surplus_penalty");
    else bus.atMost("surplus", t, "the surplus, in a model without the component Surplus,", Math.abs(surplus[t]), 0);
    audit.injection[t][bus.position] += curtailed[t] - cut[t] - load - surplus[t];
  }
}

export function auditShunt(audit: Audit, shunt: Member): void {
  const drawn = shunt.data("conductance") * audit.parameter("base_power");
  for (const t of audit.steps) audit.injection[t][shunt.data("bus")] -= shunt.data("in_service", t) * drawn;
}

export function auditVirtualTransaction(audit: Audit, transaction: Member): void {
  const cleared = transaction.orZero("Virtual cleared (MW)");
  const kind = transaction.table.column("kind").text(transaction.position);
  for (const t of audit.steps) {
    transaction.atLeast("virtual", t, "what clears", cleared[t], 0);
    transaction.atMost("virtual", t, "what clears", cleared[t], transaction.data("quantity", t));
    audit.charge(
      "virtual_transactions",
      (kind === "INC" ? transaction.data("offer", t) : -transaction.data("bid", t)) * cleared[t],
    );
    if (kind !== "DEC") audit.injection[t][transaction.data(kind === "UTC" ? "source" : "bus")] += cleared[t];
    if (kind !== "INC") audit.injection[t][transaction.data(kind === "UTC" ? "sink" : "bus")] -= cleared[t];
  }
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
