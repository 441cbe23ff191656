import type { ModelIr } from "../../compiler/ir.js";
import { kindOf } from "./other-injections.js";

export const LMP = "Locational marginal price";
export const LOAD_PAYMENT = "Load payment ($)";
export const LOAD_LOST_OPPORTUNITY = "Load lost opportunity ($)";
export const OPERATOR_LOST_OPPORTUNITY = "Market operator lost opportunity ($)";
/** A solution holds only numbers, so the rule is the one name under this key. */
export const PRICING_RULE = "Pricing rule";
export const HULL_BOUND = "Convex hull bound ($)";
export const HULL_DISTANCE = "Convex hull distance ($)";

/** The keys under which an entity's members are settled. They make way for an output of the same name. */
export function accountKeys(
  entity: string,
  { statements }: ModelIr,
): Record<"revenue" | "cost" | "uplift" | "lostOpportunity", string> {
  const keyFor = (what: string): string => {
    const key = `${kindOf(entity)} ${what} ($)`;
    const isTaken = statements.some(({ kind, name }) => kind === "output" && name === key);
    return isTaken ? `${kindOf(entity)} settled ${what} ($)` : key;
  };
  return {
    revenue: keyFor("revenue"),
    cost: keyFor("total cost"),
    uplift: keyFor("uplift"),
    lostOpportunity: keyFor("lost opportunity"),
  };
}

/** The code of the warning that convex hull prices are only the best so far. */
export const HULL_UNPROVED = "hull-unproved";
