import loadHighs from "highs";
import { expect, it } from "vitest";
import { rounded, satisfies } from "../../../runtime/problem/matrix/feasible.js";
import { objectiveAt, packRows, relaxed } from "../../../runtime/problem/matrix/lp.js";
import { restrict } from "../../../runtime/problem/matrix/restrict.js";
import { folded } from "../../../runtime/problem/matrix/symmetry.js";
import { solveSubMip } from "../../../runtime/solvers/branching/sub-mip.js";
import { solveChecked } from "../../../runtime/solvers/highs/highs-model.js";
import { Simplex } from "../../../runtime/solvers/simplex/simplex.js";
import { seeded } from "../../support/instances.js";
import { near } from "../../support/near.js";

const highs = await loadHighs();
const byHighs = (lp) => solveChecked(highs, lp, { gap: 0, seconds: 10 });

/** Sparse and degenerate, with every kind of bound and row. About a third have no optimum. */
function randomProgram(seed, { integers = 0, copies = 1 } = {}) {
  const { whole, chance, pick } = seeded(seed);
  const size = whole(3, 14);
  const columns = Array.from({ length: size }, () => {
    const integer = chance(integers);
    const [lower, upper] = integer
      ? [0, pick([1, 1, 3])]
      : pick([
          [0, 9],
          [0, 400],
          [-5, 5],
          [2, 2],
          [0, Infinity],
          [-Infinity, Infinity],
        ]);
    return {
      lower,
      upper,
      integer,
      cost: pick([0, whole(-9, 20)]),
      value: Math.max(lower, Math.min(upper, whole(0, 3))),
    };
  });
  const rowOn = (share, times) => {
    const used = [...columns.keys()].filter(() => chance(share));
    const coefficients = used.map(() => pick([1, -1, whole(2, 40), -whole(2, 9) / 4]));
    const at =
      times * used.reduce((sum, column, k) => sum + coefficients[k] * columns[column].value, 0) +
      (chance(0.05) ? 30 : 0);
    const [lower, upper] = pick([
      [at, at],
      [at - whole(0, 5), Infinity],
      [-Infinity, at + whole(0, 5)],
      [at - 2, at + 1],
    ]);
    return { columns: used, coefficients, lower, upper };
  };
  const each = (make) => Array.from({ length: copies }, (_, copy) => make(copy * size)).flat();
  const own = Array.from({ length: whole(1, size) }, () => rowOn(0.3, 1));
  const shared = rowOn(0.6, copies);
  const rows = [
    {
      ...shared,
      columns: each((first) => shared.columns.map((column) => first + column)),
      coefficients: each(() => shared.coefficients),
    },
    ...each((first) => own.map((row) => ({ ...row, columns: row.columns.map((column) => first + column) }))),
  ];
  const all = (name) => each(() => columns.map((column) => column[name]));
  const [lower, upper, cost] = ["lower", "upper", "cost"].map((name) => Float64Array.from(all(name)));
  return { ...packRows(rows), lower, upper, cost, integer: Uint8Array.from(all("integer")), offset: 7 };
}

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed + 1);

it("the simplex method agrees with HiGHS, from a cold start and after new costs", () => {
  const seen = new Set();
  for (const seed of seeds(200)) {
    const lp = randomProgram(seed);
    const simplex = new Simplex(lp);
    for (const cost of [lp.cost, lp.cost.toReversed()]) {
      simplex.setCosts(cost);
      const expected = byHighs({ ...lp, cost });
      const status = simplex.solveCleanly() === "optimal" ? simplex.polish() : simplex.solve();
      seen.add(expected.status);
      if (expected.status === "infeasible") expect(status, `seed ${seed}`).not.toBe("optimal");
      else if (expected.status === "unbounded")
        expect([status, simplex.bound()], `seed ${seed}`).toEqual(["optimal", -Infinity]);
      else {
        expect([simplex.bound(), simplex.costAt(simplex.point())], `seed ${seed}`).toEqual(
          near([expected.bound, expected.bound], 4),
        );
        expect(satisfies(lp, simplex.point())).toBe(true);
      }
    }
  }
  expect([...seen].sort()).toEqual(["infeasible", "optimal", "unbounded"]);
});

it("any basis will do as a start, even a singular one", () => {
  for (const seed of seeds(100)) {
    const lp = randomProgram(seed);
    const expected = byHighs(lp);
    if (expected.status !== "optimal") continue;
    const { whole } = seeded(seed);
    const simplex = new Simplex(
      lp,
      new Uint8Array(lp.cost.length + lp.rowLower.length).map(() => whole(0, 2)),
    );
    expect([simplex.solveCleanly(), simplex.polish(), simplex.bound()], `seed ${seed}`).toEqual([
      "optimal",
      "optimal",
      expect.closeTo(expected.bound, 4),
    ]);
  }
});

it("propagation, counts, a dive and the tree bracket the integer optimum", () => {
  let solved = 0;
  for (const seed of seeds(150)) {
    const lp = randomProgram(seed, { integers: 0.6, copies: 1 + (seed % 2) });
    const expected = byHighs(lp);
    if (expected.status !== "optimal") continue;
    const reduced = restrict(lp, lp.lower.slice(), lp.upper.slice(), { keepFirstRows: 1 });
    const request = {
      coupling: [0],
      cutoff: Infinity,
      allowance: 0,
      gap: 0,
      enough: -Infinity,
      diveWork: 1e6,
      treeWork: 1e7,
    };
    const { x, bound, finished } = solveSubMip(reduced.lp, request);
    expect(bound, `seed ${seed}`).toBeLessThanOrEqual(expected.bound + 1e-5);
    if (!finished) continue;
    expect(satisfies(lp, rounded(lp, reduced.lift(x)))).toBe(true);
    expect(objectiveAt(lp, reduced.lift(x)), `seed ${seed}`).toBeCloseTo(expected.bound, 1);
    solved++;
  }
  expect(solved).toBeGreaterThan(60);
});

it("merging like columns keeps the relaxation, and never raises the integer optimum", () => {
  for (const seed of seeds(40)) {
    const lp = randomProgram(seed, { integers: 0.5, copies: 3 });
    const { lp: sums } = folded(lp);
    expect(3 * sums.cost.length).toBeLessThanOrEqual(lp.cost.length);
    const [whole, relaxation] = [byHighs(lp), byHighs(relaxed(lp))];
    if (whole.status !== "optimal") continue;
    expect(byHighs(relaxed(sums)).bound, `seed ${seed}`).toBeCloseTo(relaxation.bound, 4);
    expect(byHighs(sums).bound).toBeLessThanOrEqual(whole.bound + 1e-5);
  }
});
