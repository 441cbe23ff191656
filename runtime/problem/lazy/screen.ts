import type { Flows, FlowTerm } from "../../data/network/network.js";
import { type FlowWindow, screenOutages, worstOutages } from "../../data/network/screen-outages.js";
import { UcmcError } from "../../support/errors.js";
import { ANY_CONTINGENCY } from "../codegen/builtins.js";
import type { Evaluator } from "../evaluate/evaluator.js";
import { rowEmitter } from "../evaluate/row-emitter.js";
import { activity } from "../matrix/lp.js";
import type { Scaling } from "../matrix/scaling.js";
import { type LazyFamily, type LazyRow, type LazyRows, scaleOfLazyRow } from "./family.js";

/** A row is violated if it is off by more than this, times its scale. */
const TOLERANCE = 1e-6;

export interface ViolatedRow {
  row: LazyRow;
  /** Positive above the upper limit, negative below the lower. */
  excess: number;
}

export function excessOf(value: number, lower: number, upper: number, scale: number): number {
  return value > upper + TOLERANCE * scale ? value - upper : value < lower - TOLERANCE * scale ? value - lower : 0;
}

/** Keeps the worst few violations of one family for each line and step, and all that are not about a line. */
class Worst {
  private readonly groups = new Map<number, ViolatedRow[]>();

  constructor(private readonly perLine: number) {}

  wants(group: number, excess: number): boolean {
    const kept = this.groups.get(group);
    return (
      !kept || group < 0 || kept.length < this.perLine || Math.abs(excess) > Math.abs(kept[kept.length - 1].excess)
    );
  }

  add(group: number, violation: ViolatedRow): void {
    const kept = this.groups.get(group) ?? [];
    this.groups.set(group, kept);
    kept.push(violation);
    if (group >= 0) kept.sort(worstFirst).splice(this.perLine);
  }

  all(): ViolatedRow[] {
    return [...this.groups.values()].flat();
  }
}

export function worstFirst(a: ViolatedRow, b: ViolatedRow): number {
  return Math.abs(b.excess) - Math.abs(a.excess);
}

/** For each line and step, a row of an outage pattern is `lower <= coefficient * flow <= upper`. */
interface Pattern {
  family: LazyFamily;
  window: FlowWindow;
  scale: Float32Array;
}

/** Finds the lazy rows of one scenario that a point violates. */
class Screening {
  private flows?: Flows;
  private readonly worst = new Map<LazyFamily, Worst>();
  private readonly steps: number;

  constructor(
    private readonly evaluator: Evaluator,
    private readonly scaling: Scaling,
    private readonly x: Float64Array,
    private readonly perLine: number,
  ) {
    this.steps = evaluator.last - evaluator.offset;
  }

  /** Where a line and a step stand, as in `Flows.base`. */
  private cellOf(line: number, step: number): number {
    return line * this.steps + step - this.evaluator.offset - 1;
  }

  run(families: LazyFamily[]): ViolatedRow[] {
    const patterns: Pattern[] = [];
    for (const family of families) {
      this.worst.set(family, new Worst(this.perLine));
      if (family.count(1) === 0) continue;
      const pattern = this.patternOf(family);
      if (pattern) patterns.push(pattern);
      else this.scan(family);
    }
    if (patterns.length > 0) this.scanOutages(patterns);
    return [...this.worst.values()].flatMap((worst) => worst.all());
  }

  private flowValue(term: FlowTerm): number {
    return (this.flows ??= this.evaluator.flowsAt(this.x)).value(term);
  }

  /** Gives the scale of the row that `family` is emitting. */
  private scaleIn(family: LazyFamily): (lower: number, upper: number) => number {
    const { scaling } = this;
    return scaling.isKept(family.statement)
      ? (): number => 1
      : (lower, upper): number => scaleOfLazyRow(scaling, family.capture(lower, upper));
  }

  private scan(family: LazyFamily, pins?: number[]): void {
    const { terms, key } = this.evaluator;
    const { lineAxis, stepAxis } = family;
    const worst = this.worst.get(family) as Worst;
    const scaleOf = this.scaleIn(family);
    family.each((lower, upper) => {
      let value = activity(terms, this.x, terms.count);
      for (const flow of terms.flows) value += this.flowValue(flow);
      if (value >= lower && value <= upper) return;
      const excess = excessOf(value, lower, upper, scaleOf(lower, upper));
      if (excess === 0) return;
      const group = lineAxis < 0 || stepAxis < 0 ? -1 : key[lineAxis] * (this.evaluator.data.steps + 1) + key[stepAxis];
      if (worst.wants(group, excess)) worst.add(group, { row: family.capture(lower, upper), excess });
    }, pins);
  }

  private patternOf(family: LazyFamily): Pattern | undefined {
    const { evaluator, steps } = this;
    const { terms, key } = evaluator;
    const axes = evaluator.patternOf(family.statement)?.axes;
    if (!axes) return undefined;
    const cells = evaluator.network.grid.lines * steps;
    const window = { lower: new Float64Array(cells).fill(-Infinity), upper: new Float64Array(cells).fill(Infinity) };
    const scale = new Float32Array(cells);
    let fits = true;
    const scaleOf = this.scaleIn(family);
    const take = (lower: number, upper: number): void => {
      let [rest, coefficient] = [activity(terms, this.x, terms.count), 0];
      for (const flow of terms.flows) {
        if (flow.contingency === ANY_CONTINGENCY) coefficient += flow.coefficient;
        else rest += this.flowValue(flow);
      }
      fits &&= coefficient !== 0;
      fits &&= evaluator.covers(key[axes[2]]);
      const cell = this.cellOf(key[axes[1]], key[axes[2]]);
      const tolerance = TOLERANCE * scaleOf(lower, upper);
      const from = (lower - tolerance - rest) / coefficient;
      const to = (upper + tolerance - rest) / coefficient;
      window.lower[cell] = Math.min(from, to);
      window.upper[cell] = Math.max(from, to);
      scale[cell] = Math.abs(coefficient);
    };
    try {
      evaluator.runPattern(family.statement, rowEmitter(evaluator, undefined, take));
    } catch (error) {
      // A condition on the contingency may have been what kept the row sound. Row by row will tell.
      if (error instanceof UcmcError) return undefined;
      throw error;
    }
    return fits ? { family, window, scale } : undefined;
  }

  private scanOutages(patterns: Pattern[]): void {
    const { evaluator } = this;
    const { network, data } = evaluator;
    const pinsOf = ({ statement }: LazyFamily, ...values: number[]): number[] => {
      const pins = [NaN, NaN, NaN];
      values.forEach((value, position) => (pins[evaluator.patternOf(statement)?.axes[position] ?? 0] = value));
      return pins;
    };
    const regular: number[] = [];
    for (let contingency = 0; contingency < data.table("Contingency").size; contingency++) {
      const hasRows = ({ family }: Pattern): boolean => family.count(1, pinsOf(family, contingency)) > 0;
      if (!patterns.some(hasRows)) continue;
      if (network.lost(contingency).length > 0) regular.push(contingency);
      else for (const { family } of patterns) this.scan(family, pinsOf(family, contingency));
    }
    const [{ window: first }, ...others] = patterns;
    const window = {
      lower: first.lower.map((value, cell) =>
        others.reduce((most, other) => Math.max(most, other.window.lower[cell]), value),
      ),
      upper: first.upper.map((value, cell) =>
        others.reduce((least, other) => Math.min(least, other.window.upper[cell]), value),
      ),
    };
    let isRowMissing = false;
    const found = (contingency: number, line: number, step: number, flow: number): void => {
      const cell = this.cellOf(line, step);
      for (const { family, window: own, scale } of patterns) {
        const beyond = scale[cell] * Math.max(flow - own.upper[cell], own.lower[cell] - flow);
        const worst = this.worst.get(family) as Worst;
        if (!(beyond > 0) || !worst.wants(cell, beyond + TOLERANCE)) continue;
        const row = family.find(pinsOf(family, contingency, line, step));
        isRowMissing ||= !row;
        if (!row) continue;
        const flowOf = (term: FlowTerm): number =>
          term.contingency === contingency && term.line === line && term.step === step
            ? term.coefficient * flow
            : this.flowValue(term);
        const excess = excessOf(
          row.flows.reduce((sum, term) => sum + flowOf(term), activity(row, this.x)),
          row.lower,
          row.upper,
          scaleOfLazyRow(this.scaling, row),
        );
        if (excess !== 0) worst.add(cell, { row, excess });
      }
    };
    const flows = (this.flows ??= evaluator.flowsAt(this.x));
    if (this.perLine === 1) worstOutages(flows, regular, window, found);
    // Where the worst outage has no row, the next may have one.
    if (this.perLine > 1 || isRowMissing) screenOutages(flows, regular, window, found);
  }
}

/** The lazy rows that `x` violates, by exact flows: for each family, line and step the worst `perLine`, and all others. */
export function screen({ lazy: families, scaling }: LazyRows, x: Float64Array, perLine = 1): ViolatedRow[] {
  return [...new Set(families.map(({ evaluator }) => evaluator))].flatMap((evaluator) =>
    new Screening(evaluator, scaling, x, perLine).run(families.filter((family) => family.evaluator === evaluator)),
  );
}
