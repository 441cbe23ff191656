import { gridOf } from "../../data/network/grid.js";
import { amount, type Audit, type Member, TOLERANCE } from "./audit.js";
import type { Holders } from "./reserves.js";

/** How the injections change after a contingency that takes generators, by step and then by bus. */
export interface Redispatch {
  contingency: Member;
  change: Float64Array[];
}

function auditRedispatch(
  audit: Audit,
  contingency: Member,
  holders: Holders,
  reference: ArrayLike<number>,
): Redispatch {
  const { texts } = contingency.table.column("generators");
  const lost = contingency.list("generators").map((code) => texts[code]);

  const change = audit.injection.map(({ length }) => new Float64Array(length));
  for (const [kind, units] of [
    ["Thermal", holders.thermal],
    ["Profiled", holders.profiled],
    ["Storage", holders.storage],
  ] as const) {
    for (const { unit, reserve } of units) {
      const isLost = kind !== "Storage" && lost.includes(unit.name);
      const output = isLost ? unit.orZero(`${kind} production (MW)`) : [];
      const made = unit.orZero(`${kind} ${isLost ? "outage shortfall" : "reserve called"} (MW)`, contingency.name);
      const what = `after contingency ${JSON.stringify(contingency.name)}, ${isLost ? "the shortfall" : "the reserve that is called"}`;
      for (const t of audit.steps) {
        if (isLost) unit.unserved("generator-outage", t, what, made[t], `${kind.toLowerCase()}_outage_shortfall`);
        else {
          unit.atLeast("generator-outage", t, what, made[t], 0);
          unit.atMost("generator-outage", t, what, made[t], reserve[t]);
        }
        change[t][unit.data("bus")] += made[t] - (output[t] ?? 0);
      }
    }
  }
  for (const t of audit.steps) {
    const islands = new Float64Array(reference.length);
    change[t].forEach((value, bus) => (islands[reference[bus]] += value));
    const off = islands.find((value) => Math.abs(value) > TOLERANCE);
    if (off)
      contingency.flag(
        "generator-outage",
        t,
        `after it, supply is ${amount(Math.abs(off))} MW ${off > 0 ? "above" : "below"} demand`,
      );
  }
  return { contingency, change };
}

/** Checks that reserve makes up for each loss of generators. Whether the grid delivers it is left to the caller. */
export function auditGeneratorOutages(audit: Audit, holders: Holders): Redispatch[] {
  const { topology } = gridOf(audit.data);
  const isEnforced = (contingency: Member): boolean =>
    contingency.list("generators").length > 0 &&
    (contingency.list("lines").length === 0 || !topology.splits(contingency.list("lines")));
  const enforced = audit.uses("GeneratorContingencies") ? audit.members("Contingency").filter(isEnforced) : [];
  return enforced.map((contingency) => auditRedispatch(audit, contingency, holders, topology.reference));
}
