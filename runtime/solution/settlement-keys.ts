import type { ModelIr } from "../../compiler/ir.js";
import { kindOf } from "./other-injections.js";

export const LMP = "Locational marginal price";
export const LOAD_PAYMENT = "Load payment ($)";

/** The keys under which an entity's members are settled. They make way for an output of the same name. */
export function accountKeys(entity: string, { statements }: ModelIr): Record<"revenue" | "cost" | "uplift", string> {
  const keyFor = (what: string): string => {
    const key = `${kindOf(entity)} ${what} ($)`;
    const isTaken = statements.some(({ kind, name }) => kind === "output" && name === key);
    return isTaken ? `${kindOf(entity)} settled ${what} ($)` : key;
  };
  return { revenue: keyFor("revenue"), cost: keyFor("total cost"), uplift: keyFor("uplift") };
}
