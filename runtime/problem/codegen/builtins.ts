import type { DefinitionOf } from "../../../compiler/ir.js";
import { BASE_CASE } from "../../data/network/network.js";
import type { Writer } from "./writer.js";

/** Stands for every contingency at once, in the row that is the pattern for all of them. */
export const ANY_CONTINGENCY = -2;

export const OUTAGE_FLOW = "dc_outage_flow";

/** What the standard library declares `builtin`. A linear one takes its factor after `site`. */
export function builtinFunction(w: Writer, name: string, { id }: DefinitionOf<"builtin">): string {
  const network = w.link("network", (target) => target.network);
  const inHorizon = "t >= 1 && t <= T";
  switch (id) {
    case "steps_before":
      return `function ${name}() { return 0; }`;
    case "reference_bus":
      return `function ${name}(site, b) { return ${network}.grid.topology.reference[b]; }`;
    case "splits_grid":
      return `function ${name}(site, c) { return ${network}.splits(c); }`;
    case "outage_factor":
      return `function ${name}(site, c, l, k) {
        return ${network}.splits(c) ? fail(site, c, l, k) : ${network}.outageFactor(c, l, k);
      }`;
    case "shift_factor":
      return `function ${name}(site, l, b) { return ${network}.shiftFactor(l, b); }`;
    case "detour_reactance":
      return `function ${name}(site, l) { return ${network}.detours.reactance(l); }`;
    case "detour_angle":
      return `function ${name}(site, l) { return ${network}.detours.angle(l); }`;
    case "dc_flow":
      return `function ${name}(site, factor, l, t) {
        if (${inHorizon}) terms.addFlow(${BASE_CASE}, l, t, factor); else fail(site, l, t);
      }`;
    case OUTAGE_FLOW:
      return `function ${name}(site, factor, c, l, t) {
        if (${inHorizon} && (c === ${ANY_CONTINGENCY} || !${network}.splits(c))) terms.addFlow(c, l, t, factor);
        else fail(site, c, l, t);
      }`;
    default:
      return `function ${name}(site) { fail(site); }`;
  }
}
