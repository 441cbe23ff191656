// Scaling in the manner of Curtis and Reid, J. Inst. Maths Applics 10 (1972): exponents are fitted so that every number
// comes near a good size. A change of unit shifts the fit by just that change, so solvers see the same program.
import { isFromLibrary, type ModelIr, type Origin } from "../../../compiler/ir.js";
import type { Matrix } from "../instantiate/builder.js";
import { withFlowsAsInjections, type LazyFamily } from "../lazy/family.js";
import type { Block } from "../matrix/blocks.js";
import { rowOf, type Lp, type Row } from "../matrix/lp.js";
import { scaleFor, Scaling } from "../matrix/scaling.js";
import { LARGEST } from "../matrix/terms.js";
import { ANCHOR, LeastDeviation } from "./least-deviation.js";

/** As powers of two, the sizes that a model in MW and $ has, and that the methods are tuned for. */
const GOOD_QUANTITY = 6;
const GOOD_COST = 5;
/** A coefficient between two quantities says more of their units than a bound, a limit or a cost does. */
const HINT_WEIGHT = 0.25;
/** Instances whose typical bound lies in this range are in MW, as the format says. */
const ORDINARY_DATA = { least: 2 ** -6, most: 2 ** 16 };
/** Costs in this range are clear of the solvers' dual tolerance, and of their infinity. */
const ORDINARY_COSTS = { least: 2 ** -10, most: 2 ** 27 };
/** No scale may make a column's bounds, or what a row demands of it, smaller than this, or its cost larger than that. */
const SMALLEST_QUANTITY = 2 ** -10;
const LARGEST_COST = 2 ** 24;
/** Beside the largest, a cost this small cannot be kept in sight anyway. */
const NEGLIGIBLE_COST = 1e-12;
const SAMPLE = 200;
const MOST_LAZY_ROWS = 200_000;

/** The median of the finite sizes, other than 0, in a sample of a block. */
function typicalSize({ first, count }: Block, valueOf: (id: number) => number): number[] {
  const sizes: number[] = [];
  for (let at = 0; at < count; at += count / SAMPLE) sizes.push(Math.abs(valueOf(first + Math.floor(at))));
  return median(sizes.filter((size) => size > 0 && size < LARGEST));
}

/** As a list of one, or of none. */
function median(values: number[]): number[] {
  return values.length === 0 ? [] : [values.sort((a, b) => a - b)[values.length >> 1]];
}

function costScaleFor(typicalCosts: number[]): number {
  const most = typicalCosts.reduce((a, b) => Math.max(a, b), 0);
  const least = typicalCosts.reduce((a, b) => (b < NEGLIGIBLE_COST * most ? a : Math.min(a, b)), Infinity);
  if (least >= ORDINARY_COSTS.least && most <= ORDINARY_COSTS.most) return 1;
  return scaleFor(Math.log2(least * most) / 2 - GOOD_COST);
}

/** What the numbers of a problem say about the units of the columns that are not kept. */
class Evidence {
  private readonly fit = new LeastDeviation();
  private readonly unknowns: Int32Array;
  /** For each column, the largest exponent at which solvers would still feel all that is asked of it. */
  private readonly ceilings: Float64Array;

  constructor(
    private readonly lp: Lp,
    blocks: Block[],
    costScale: number,
  ) {
    const { fit } = this;
    this.unknowns = new Int32Array(lp.cost.length).fill(ANCHOR);
    this.ceilings = new Float64Array(lp.cost.length).fill(Infinity);
    for (const { first, count } of blocks) {
      for (let column = first; column < first + count; column++) {
        const unknown = (this.unknowns[column] = fit.addUnknown());
        const cost = Math.abs(lp.cost[column]) / costScale;
        const range = Math.max(Math.abs(lp.lower[column]), Math.abs(lp.upper[column])) || Infinity;
        fit.wish(
          unknown,
          ANCHOR,
          Math.log2(finiteSize(lp.lower[column], lp.upper[column])) - GOOD_QUANTITY,
          HINT_WEIGHT,
        );
        fit.wish(unknown, ANCHOR, GOOD_COST - Math.log2(cost), HINT_WEIGHT);
        this.ceilings[column] = Math.log2(Math.min(range / SMALLEST_QUANTITY, LARGEST_COST / cost));
      }
    }
  }

  addRow({ columns, coefficients, lower, upper }: Row, isKept: boolean): void {
    const { fit, unknowns, ceilings } = this;
    let hasUnknown = false;
    for (let k = 0; k < columns.length; k++) hasUnknown ||= unknowns[columns[k]] !== ANCHOR;
    if (!hasUnknown) return;
    const row = isKept ? ANCHOR : fit.addUnknown();
    const demand = Math.max(lower, -upper);
    fit.wish(row, ANCHOR, GOOD_QUANTITY - Math.log2(finiteSize(lower, upper)), HINT_WEIGHT);
    for (let k = 0; k < columns.length; k++) {
      const column = columns[k];
      const octaves = Math.log2(Math.abs(coefficients[k]));
      if (this.lp.integer[column]) fit.wish(row, ANCHOR, GOOD_QUANTITY - octaves, HINT_WEIGHT);
      else fit.wish(row, unknowns[column], -octaves, 1);
      // A demand may be rounding, so it never makes a scale smaller than 1.
      if (demand > 0)
        ceilings[column] = Math.min(ceilings[column], Math.max(0, Math.log2(demand / SMALLEST_QUANTITY) - octaves));
    }
  }

  scales(): Float64Array {
    const exponents = this.fit.solve();
    return this.ceilings.map((ceiling, column) => {
      const unknown = this.unknowns[column];
      return unknown === ANCHOR ? 1 : scaleFor(Math.min(exponents[unknown], ceiling));
    });
  }
}

function finiteSize(lower: number, upper: number): number {
  const sizeOf = (limit: number): number => (Math.abs(limit) < LARGEST ? Math.abs(limit) : 0);
  return Math.max(sizeOf(lower), sizeOf(upper));
}

/** Integer columns keep their scale, and so does all of the standard library if the instance is of an ordinary size. */
export function chooseScaling(ir: ModelIr, matrix: Matrix, lp: Lp, lazy: LazyFamily[]): Scaling {
  const isInteger = ({ first }: Block): boolean => lp.integer[first] === 1;
  const quantities = matrix.columnBlocks.filter((block) => !isInteger(block) && isFromLibrary(ir, block.origin));
  const [typical = 1] = median(quantities.flatMap((block) => typicalSize(block, (column) => lp.upper[column])));
  const isOrdinary = typical >= ORDINARY_DATA.least && typical <= ORDINARY_DATA.most;
  const isKept = (origin: Origin): boolean => isOrdinary && isFromLibrary(ir, origin);

  const keptRows = new Uint8Array(lp.rowLower.length);
  for (const { origin, first, count } of matrix.rowBlocks) if (isKept(origin)) keptRows.fill(1, first, first + count);
  for (const row of matrix.changedRows) keptRows[row] = 0;

  const isOpen = (block: Block): boolean => !isInteger(block) && !isKept(block.origin);
  const open = matrix.columnBlocks.filter(isOpen);
  const knownCosts = matrix.columnBlocks.flatMap((block) =>
    isOpen(block) ? [] : typicalSize(block, (column) => lp.cost[column]),
  );
  const knownScale = costScaleFor(knownCosts);
  if (open.length === 0) return new Scaling(lp.integer, undefined, knownScale, isKept, keptRows);

  const evidence = new Evidence(lp, open, knownScale);
  keptRows.forEach((kept, row) => evidence.addRow(rowOf(lp, row), kept === 1));
  for (const family of lazy.filter(({ statement }) => !isKept(statement))) {
    let count = 0;
    family.each((lower, upper) => {
      evidence.addRow(withFlowsAsInjections(family.capture(lower, upper)), false);
      return ++count < MOST_LAZY_ROWS;
    });
  }
  const scales = evidence.scales();
  const costScale =
    knownCosts.length > 0
      ? knownScale
      : costScaleFor(open.flatMap((block) => typicalSize(block, (column) => lp.cost[column] * scales[column])));
  return new Scaling(
    lp.integer,
    scales.every((scale) => scale === 1) ? undefined : scales,
    costScale,
    isKept,
    keptRows,
  );
}
