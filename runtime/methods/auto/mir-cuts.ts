import type { Row } from "../../problem/matrix/lp.js";
import { isFractional } from "../../solvers/branching/branch-and-bound.js";
import { Decomposition } from "./decomposition.js";

// Mixed-integer rounding cuts from single coupling rows, with variable upper bounds put in for output.
// Marchand and Wolsey, Operations Research 49(3), 2001. They stop a unit behind a tight line from being partly on.

/** A right side this near a whole number gives a weak cut with large numbers. */
const LEAST_FRACTION = 0.02;
/** A cut has to be broken by this share of its divisor. */
const LEAST_VIOLATION = 0.005;
const MOST_DIVISORS = 6;

/** `column <= size * status`. */
interface VariableBound {
  status: number;
  size: number;
}

/** A column of the base row, as its distance from a bound. */
interface Term {
  column: number;
  /** Of that distance. */
  coefficient: number;
  isFromUpper: boolean;
  variableBound?: VariableBound;
}

export class MirSeparator {
  private readonly variableBounds = new Map<number, VariableBound>();

  constructor(private readonly decomposition: Decomposition) {
    const { lp, structure } = decomposition;
    const isCoupled = new Uint8Array(lp.cost.length);
    for (const { columns } of decomposition.coupling)
      for (let k = 0; k < columns.length; k++) isCoupled[columns[k]] = 1;
    for (const { rows } of structure.units) {
      for (const row of rows) {
        if (lp.rowUpper[row] === 0) this.noteVariableBounds(row, 1, isCoupled);
        if (lp.rowLower[row] === 0) this.noteVariableBounds(row, -1, isCoupled);
      }
    }
  }

  /** The cuts that `x` breaks, at most one from each row that has a price. */
  separate(x: Float64Array, prices: Float64Array): Row[] {
    return this.decomposition.coupling.flatMap((row) => {
      if (!prices[row.id] || row.isCut) return [];
      const sides = row.lower === row.upper ? [1, -1] : [prices[row.id] < 0 ? 1 : -1];
      return sides.flatMap((sign) => this.cutFrom(row, sign, x) ?? []);
    });
  }

  /** From `sign * row <= 0` in which one binary has the only negative term. */
  private noteVariableBounds(row: number, sign: number, isCoupled: Uint8Array): void {
    const { start, index, value, lower, upper, integer } = this.decomposition.lp;
    let negative = -1;
    for (let k = start[row]; k < start[row + 1]; k++) {
      if (lower[index[k]] < 0 || (sign * value[k] < 0 && negative >= 0)) return;
      if (sign * value[k] < 0) negative = k;
    }
    if (negative < 0 || !integer[index[negative]] || upper[index[negative]] !== 1) return;
    for (let k = start[row]; k < start[row + 1]; k++) {
      if (integer[index[k]] || !isCoupled[index[k]]) continue;
      const size = -value[negative] / value[k];
      if (size < (this.variableBounds.get(index[k])?.size ?? Infinity))
        this.variableBounds.set(index[k], { status: index[negative], size });
    }
  }

  private cutFrom(row: Row, sign: number, x: Float64Array): Row | undefined {
    const { lower, upper, integer } = this.decomposition.lp;
    let limit = sign > 0 ? row.upper : -row.lower;
    /** What the continuous columns that stay in the cut come to. */
    let relief = 0;
    const kept: Term[] = [];
    const onIntegers = new Map<number, number>();
    const addInteger = (column: number, a: number): void =>
      void onIntegers.set(column, (onIntegers.get(column) ?? 0) + a);
    for (let k = 0; k < row.columns.length; k++) {
      const column = row.columns[k];
      const a = sign * row.coefficients[k];
      if (integer[column]) {
        addInteger(column, a);
        continue;
      }
      const variableBound = this.variableBounds.get(column);
      const above = x[column] - lower[column];
      const below = (variableBound ? variableBound.size * x[variableBound.status] : upper[column]) - x[column];
      const isFromUpper = Math.abs(above - below) < 1e-6 ? a < 0 : below < above;
      if (!isFromUpper) limit -= a * lower[column];
      else if (variableBound) addInteger(variableBound.status, a * variableBound.size);
      else limit -= a * upper[column];
      const coefficient = isFromUpper ? -a : a;
      if (coefficient >= 0) continue;
      kept.push({ column, coefficient, isFromUpper, variableBound: isFromUpper ? variableBound : undefined });
      relief -= coefficient * (isFromUpper ? below : above);
    }
    const open = [...onIntegers].filter(([column, a]) => isFractional(x[column]) && Math.abs(a) > 1e-3);
    if (open.length === 0 || !Number.isFinite(limit)) return undefined;

    const integers = [...onIntegers].map(([column, a]): Term => {
      const isFromUpper = upper[column] - x[column] < x[column] - lower[column];
      limit -= a * (isFromUpper ? upper : lower)[column];
      return { column, coefficient: isFromUpper ? -a : a, isFromUpper };
    });
    const distance = ({ column, isFromUpper }: Term): number =>
      isFromUpper ? upper[column] - x[column] : x[column] - lower[column];
    const moved = integers.filter((term) => distance(term) > 0);
    const violationAt = (divisor: number): number => {
      const rounding = roundingOf(limit, divisor);
      if (!rounding) return -Infinity;
      return (
        moved.reduce((sum, term) => sum + rounding.of(term.coefficient) * distance(term), 0) - relief - rounding.limit
      );
    };
    const divisors = open
      .map(([, a]) => Math.abs(a))
      .sort((a, b) => b - a)
      .slice(0, MOST_DIVISORS);
    const divisor = divisors
      .flatMap((size) => [size, size / 2])
      .reduce((best, next) => (violationAt(next) > violationAt(best) ? next : best));
    const rounding = roundingOf(limit, divisor);
    if (!rounding || !(violationAt(divisor) > LEAST_VIOLATION * divisor)) return undefined;
    return this.onColumns(
      [...kept, ...integers.map((term) => ({ ...term, coefficient: rounding.of(term.coefficient) }))],
      rounding.limit,
    );
  }

  private onColumns(terms: Term[], limit: number): Row {
    const { lower, upper } = this.decomposition.lp;
    const sums = new Map<number, number>();
    const add = (column: number, a: number): void => void (a !== 0 && sums.set(column, (sums.get(column) ?? 0) + a));
    let rest = limit + 1e-9 * (1 + Math.abs(limit));
    for (const { column, coefficient, isFromUpper, variableBound } of terms) {
      add(column, isFromUpper ? -coefficient : coefficient);
      if (variableBound) add(variableBound.status, coefficient * variableBound.size);
      else rest += isFromUpper ? -coefficient * upper[column] : coefficient * lower[column];
    }
    return {
      lower: -Infinity,
      upper: rest,
      columns: Int32Array.from(sums.keys()),
      coefficients: Float64Array.from(sums.values()),
    };
  }
}

/** What rounding does to an integer column's coefficient and to the limit, in the scale that leaves continuous ones as they are. */
function roundingOf(limit: number, divisor: number): { of(coefficient: number): number; limit: number } | undefined {
  const fraction = limit / divisor - Math.floor(limit / divisor);
  if (!(fraction > LEAST_FRACTION && fraction < 1 - LEAST_FRACTION)) return undefined;
  const step = divisor * (1 - fraction);
  return {
    of: (coefficient) => {
      const whole = Math.floor(coefficient / divisor);
      return step * whole + divisor * Math.max(0, coefficient / divisor - whole - fraction);
    },
    limit: step * Math.floor(limit / divisor),
  };
}
