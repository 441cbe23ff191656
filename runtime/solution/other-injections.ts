import { isFromLibrary, type ModelIr, type Statement } from "../../compiler/ir.js";
import { nounOf } from "../data/instance/data.js";
import { BUS, BUS_ROW, INJECTION } from "../data/network/names.js";
import { blockOf, keyOf } from "../problem/matrix/blocks.js";
import { variableOf } from "../problem/participants.js";
import type { Problem } from "../problem/problem.js";
import { talliesAt, type Tally } from "../problem/tally.js";
import {
  lookUp,
  looseGet,
  tableAt,
  type SolutionSeries,
  type SolutionTable,
  type SolutionValue,
} from "../support/json/solution-table.js";
import { cleaned } from "../support/numbers.js";

/** What the standard library's keys do not show: by kind of participant, then by name, then by bus. */
export const OTHER_INJECTION = "Other injection (MW)";
const BY_PROGRAM = "Program";

/** The contributions to `injection` that a user has written. */
function ownInjections(ir: ModelIr): Statement[] {
  return ir.statements.filter((each) => each.kind === "add" && each.id === INJECTION && !isFromLibrary(ir, each));
}

function seriesAt(table: SolutionTable, path: string[], bus: string, steps: number): number[] {
  const byBus = tableAt(table, [OTHER_INJECTION, ...path]);
  if (!byBus.has(bus)) byBus.set(bus, new Array<number>(steps).fill(0));
  return byBus.get(bus) as number[];
}

/** Writes what a user's statements put into the grid, in place of what the table had for them. */
export function tallyInjections(table: SolutionTable, tally: Tally): void {
  const { evaluator, participants } = tally;
  const { data, key, offset, last, ir } = evaluator;
  const byProgram = lookUp(table, [OTHER_INJECTION, BY_PROGRAM]);
  table.delete(OTHER_INJECTION);
  if (byProgram) tableAt(table, [OTHER_INJECTION]).set(BY_PROGRAM, byProgram);
  for (const statement of ownInjections(ir)) {
    const payeeOf = participants.finder(statement, evaluator);
    tally.run(statement, () => {
      const [bus, step] = key;
      if (!evaluator.covers(step)) return;
      tally.eachAmount(payeeOf(), step, (owner, _, amount) => {
        const { entity = "Model", name = statement.owner } = participants.all[owner] ?? {};
        const series = seriesAt(table, [kindOf(entity), name], data.table(BUS).names[bus], last - offset);
        series[step - offset - 1] = cleaned(series[step - offset - 1] + amount);
      });
    });
  }
}

/** "Thermal" for `ThermalUnit`, as it stands at the start of a key. */
export function kindOf(entity: string): string {
  const words = nounOf(entity).replace(/ unit$/, "");
  return words[0].toUpperCase() + words.slice(1);
}

function addProgramInjections(tables: SolutionTable[], problem: Problem, x: Float64Array): void {
  const { matrix, scenarios, lp, offset, steps } = problem;
  for (const row of matrix.changedRows) {
    const block = blockOf(matrix.rowBlocks, row);
    const [bus, step] = keyOf(block, row);
    for (let k = lp.start[row]; block.origin.name === BUS_ROW && k < lp.start[row + 1]; k++) {
      if (variableOf(blockOf(matrix.columnBlocks, lp.index[k]))) continue;
      const busName = scenarios[block.scenario].table(BUS).names[bus];
      const series = seriesAt(tables[block.scenario], [BY_PROGRAM, "added variables"], busName, steps);
      series[step - offset - 1] = cleaned(series[step - offset - 1] + lp.value[k] * x[lp.index[k]]);
    }
  }
}

/** Adds what a user's devices put into the grid at a point, so that the validator and the report can count it. */
export function addOtherInjections(tables: SolutionTable[], problem: Problem, x: Float64Array): void {
  if (ownInjections(problem.ir).length > 0)
    talliesAt(problem, x).forEach((tally, scenario) => tallyInjections(tables[scenario], tally));
  addProgramInjections(tables, problem, x);
}

/** Each series of the key, with whose it is and where. */
export function* otherInjectionsIn(
  table: SolutionTable,
): Generator<{ kind: string; name: string; bus: string; values: SolutionSeries }> {
  const entries = (value?: SolutionValue): Iterable<[string, SolutionValue]> => (value instanceof Map ? value : []);
  for (const [kind, members] of entries(looseGet(table, OTHER_INJECTION)))
    for (const [name, buses] of entries(members))
      for (const [bus, values] of entries(buses)) if (Array.isArray(values)) yield { kind, name, bus, values };
}
