import type { Origin } from "../../../compiler/ir.js";
import type { Problem } from "../../problem/problem.js";

export interface FamilySize {
  name: string;
  /** The component or the model that declares it. */
  owner: string;
  /** Columns or rows. */
  count: number;
  nonzeros: number;
  kind: "continuous" | "integer" | "row" | "lazy row";
  /** There are more lazy rows than were counted. */
  more?: boolean;
}

const MOST_LAZY_ROWS_COUNTED = 1_000_000;

/** The size of what each declaration gives, over all scenarios. A flow in a lazy row counts as one nonzero. */
export function sizesByDeclaration(problem: Problem): Map<Origin, FamilySize> {
  const { matrix, lp, lazy } = problem;
  const sizes = new Map<Origin, FamilySize>();
  const sizeOf = (origin: Origin, kind: FamilySize["kind"]): FamilySize => {
    const size = sizes.get(origin) ?? { name: origin.name, owner: origin.owner, count: 0, nonzeros: 0, kind };
    sizes.set(origin, size);
    return size;
  };
  const uses = new Int32Array(lp.cost.length);
  for (let k = 0; k < lp.index.length; k++) uses[lp.index[k]]++;
  for (const { origin, first, count } of matrix.columnBlocks) {
    const size = sizeOf(origin, lp.integer[first] ? "integer" : "continuous");
    size.count += count;
    size.nonzeros += uses.subarray(first, first + count).reduce((sum, each) => sum + each, 0);
  }
  for (const { origin, first, count } of matrix.rowBlocks) {
    const size = sizeOf(origin, "row");
    size.count += count;
    size.nonzeros += lp.start[first + count] - lp.start[first];
  }
  for (const family of lazy) {
    const [size, { terms }] = [sizeOf(family.statement, "lazy row"), family.evaluator];
    family.each(() => {
      size.more = size.count >= MOST_LAZY_ROWS_COUNTED;
      if (size.more) return false;
      size.count++;
      size.nonzeros += terms.count + terms.flows.length;
      return true;
    });
  }
  return sizes;
}

/** The same by family, as the branches of an `if` may each declare a part of one. Empty families are left out. */
export function familySizes(problem: Problem): FamilySize[] {
  const families = new Map<string, FamilySize>();
  for (const size of sizesByDeclaration(problem).values()) {
    const key = `${size.kind} ${size.owner} ${size.name}`;
    const { count = 0, nonzeros = 0, more } = families.get(key) ?? {};
    if (size.count > 0)
      families.set(key, {
        ...size,
        count: count + size.count,
        nonzeros: nonzeros + size.nonzeros,
        more: more || size.more,
      });
  }
  return [...families.values()];
}
