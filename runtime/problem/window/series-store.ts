import type { IndexType } from "../../../compiler/ir.js";
import type { ScenarioData } from "../../data/instance/data.js";
import { hasStep, stepOf } from "../evaluate/frame.js";

/** Some steps of a store, as JSON: each name with its value for no step, and then with those for the steps. */
export type StoredSteps = [name: string, values: number[]][];

/** Time indices are counted from the member's step, so that one name serves a whole series. */
export function seriesName(family: string, types: IndexType[], key: ArrayLike<number>, data: ScenarioData): string {
  const step = stepOf(types, key, data.steps);
  const labels = types.map((type, axis) => (type.kind === "time" ? key[axis] - step : data.label(type, key[axis])));
  return `${family}\n${JSON.stringify(labels)}`;
}

interface Branch {
  next: Map<number, Branch>;
  series?: Float64Array | null;
}

/**
 * A number for each member of some variables or rows, in one scenario. Members are known by their names, as they may
 * stand elsewhere in another file. Position 0 of a series serves a member without a step, and what is absent is 0.
 */
export class SeriesStore {
  readonly series = new Map<string, Float64Array>();

  constructor(readonly steps: number) {}

  seriesFor(name: string): Float64Array {
    const series = this.series.get(name) ?? new Float64Array(this.steps + 1);
    this.series.set(name, series);
    return series;
  }

  /** Finds the series of a family's members, remembering the way to each. Those that are added later may be missed. */
  finder(family: string, types: IndexType[], data: ScenarioData): (key: ArrayLike<number>) => Float64Array | undefined {
    const root: Branch = { next: new Map() };
    return (key) => {
      const step = stepOf(types, key, data.steps);
      let branch = root;
      for (let axis = 0; axis < types.length; axis++) {
        const index = types[axis].kind === "time" ? key[axis] - step : key[axis];
        const next = branch.next.get(index);
        if (next) branch = next;
        else branch.next.set(index, (branch = { next: new Map() }));
      }
      if (branch.series === undefined) branch.series = this.series.get(seriesName(family, types, key, data)) ?? null;
      return branch.series ?? undefined;
    };
  }

  reader(family: string, types: IndexType[], data: ScenarioData): (key: ArrayLike<number>) => number {
    const find = this.finder(family, types, data);
    return (key) => find(key)?.[stepOf(types, key, data.steps)] ?? 0;
  }

  /** The indices of a family's members whose number is not 0, among the steps after `offset` up to `last`. */
  *keysOf(family: string, types: IndexType[], data: ScenarioData, offset: number, last: number): Generator<number[]> {
    for (const [name, series] of this.series) {
      if (!name.startsWith(`${family}\n`)) continue;
      const labels: (string | number)[] = JSON.parse(name.slice(family.length));
      const keyAt = (step: number): number[] =>
        types.map((type, axis) =>
          type.kind === "entity"
            ? (data.table(type.entity).index.get(String(labels[axis])) ?? -1)
            : Number(labels[axis]) + (type.kind === "time" ? step : 0),
        );
      if (!hasStep(types)) yield keyAt(0);
      else for (let step = offset + 1; step <= last; step++) if (series[step] !== 0) yield keyAt(step);
    }
  }

  /** Forgets what has no step, and the steps after `offset` up to `end`. */
  clear(offset: number, end: number): void {
    for (const series of this.series.values()) series.fill(0, offset + 1, end + 1)[0] = 0;
  }

  save(offset: number, end: number): StoredSteps {
    const all: StoredSteps = [...this.series].map(([name, series]) => [
      name,
      [series[0], ...series.subarray(offset + 1, end + 1)],
    ]);
    return all.filter(([, values]) => values.some((value) => value !== 0));
  }

  restore(stored: StoredSteps, offset: number, end: number): void {
    this.clear(offset, end);
    for (const [name, [stepless, ...values]] of stored) {
      const series = this.seriesFor(name);
      series[0] = stepless;
      series.set(values, offset + 1);
    }
  }
}
