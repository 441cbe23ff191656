// What the data format says of a standard device's power, for those who show a schedule against it.
import type { Table } from "../../data/instance/data.js";
import { type SolutionTable, looseGet } from "../../support/json/solution-table.js";

/** The least and the most that a device puts into the grid at a step while it runs. Undefined if it is of another kind. */
export function operatingRange(table: Table, member: number, step: number): [least: number, most: number] | undefined {
  const data = (field: string): number => table.column(field).get(member, step);
  switch (table.entity.id) {
    case "ThermalUnit": {
      const curve = table.column("curve_power").list(member, step);
      return [curve[0], curve[curve.length - 1]];
    }
    case "ProfiledUnit":
      return [data("min_power"), data("max_power")];
    case "StorageUnit":
      return [-data("max_charge"), data("max_discharge")];
    case "PriceSensitiveLoad":
      return [-data("demand"), 0];
    default:
      return undefined;
  }
}

/** 1 for a virtual offer, -1 for a virtual bid, and 0 for a transaction between two buses. Undefined for other devices. */
export function virtualSign(table: Table, member: number): number | undefined {
  if (table.entity.id !== "VirtualTransaction") return undefined;
  const kinds = table.column("kind");
  return { INC: 1, DEC: -1 }[kinds.texts[kinds.get(member)]] ?? 0;
}

/** What a line's limit is multiplied by: the circuits of a candidate that are built, or else 1. */
export function circuitsOf(solution: SolutionTable, line: string): number {
  const built = looseGet(looseGet(solution, "Circuits built"), line);
  return typeof built === "number" ? built : 1;
}
