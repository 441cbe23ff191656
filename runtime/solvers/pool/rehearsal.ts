import { type Lp, RowList } from "../../problem/matrix/lp.js";
import { solveSubMip } from "../branching/sub-mip.js";

const UNITS = 6;
const STEPS = 16;

/** Units with a status, a start and an output, which serve a load that rises and falls. */
function smallCommitment(): Lp {
  const columns = 3 * UNITS * STEPS;
  const lp = {
    lower: new Float64Array(columns),
    upper: new Float64Array(columns).fill(1),
    cost: new Float64Array(columns),
    integer: new Uint8Array(columns).fill(1),
    offset: 0,
  };
  const statusOf = (unit: number, step: number): number => 3 * (unit * STEPS + step);
  const units = [...Array(UNITS).keys()];
  const rows = new RowList();
  for (let step = 0; step < STEPS; step++) {
    const load = 300 + 170 * Math.sin(step / 2);
    rows.add(
      load,
      load,
      units.flatMap((unit) => [statusOf(unit, step), statusOf(unit, step) + 2]),
      units.flatMap(() => [30, 1]),
    );
  }
  for (const unit of units) {
    for (let step = 0; step < STEPS; step++) {
      const on = statusOf(unit, step);
      lp.cost.set([900 - 40 * unit, 700, 10 + unit], on);
      lp.upper[on + 2] = 70;
      lp.integer[on + 2] = 0;
      rows.add(-Infinity, 0, [on + 2, on], [1, -70]);
      if (step === 0) continue;
      rows.add(-Infinity, 0, [on, on - 3, on + 1], [1, -1, -1]);
      rows.add(-35, 35, [on + 2, on - 1], [1, -1]);
    }
  }
  return { ...lp, ...rows.view() };
}

/** Has the engine compile the simplex method while the model is still being read, which saves a third of a second. */
export function rehearse(): void {
  const budget = { diveWork: 1e6, treeWork: 3e6 };
  solveSubMip(smallCommitment(), {
    coupling: [...Array(STEPS).keys()],
    cutoff: Infinity,
    allowance: 0,
    gap: 0,
    enough: -Infinity,
    ...budget,
  });
}
