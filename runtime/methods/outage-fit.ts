import { bodyOf, expanded } from "../../compiler/walk.js";
import type { Diagnostic } from "../../compiler/index.js";
import { BUS, CONTINGENCY, FLOW, LINE } from "../data/network/names.js";
import { OUTAGE_FLOW } from "../problem/codegen/builtins.js";
import type { LazyFamily } from "../problem/lazy/family.js";
import { blockOf, keyOf, type Block } from "../problem/matrix/blocks.js";
import { rowOf } from "../problem/matrix/lp.js";
import { variableOf } from "../problem/participants.js";
import type { Problem } from "../problem/problem.js";
import { warning } from "../support/errors.js";
import { grouped } from "../support/numbers.js";

const MOST_NAMED = 5;

function listed(names: string[]): string {
  const shown = names
    .slice(0, MOST_NAMED)
    .map((name) => JSON.stringify(name))
    .join(", ");
  return names.length > MOST_NAMED ? `${shown} and ${grouped(names.length - MOST_NAMED)} more` : shown;
}

/** The lines whose flow, at some step, does not follow the difference of two angles by their susceptance. */
function linesWithOwnPhysics({ lp, matrix, evaluators }: Problem, flows: Block): number[] {
  const { source, target, susceptance } = evaluators[flows.scenario].network.grid.topology;
  const ratios = new Float64Array(flows.count).fill(NaN);
  for (let row = 0; row < lp.rowLower.length; row++) {
    const { columns, coefficients, lower, upper } = rowOf(lp, row);
    const at =
      lower === upper
        ? Array.from(columns).findIndex((column) => column >= flows.first && column < flows.first + flows.count)
        : -1;
    if (at < 0) continue;
    const [line] = keyOf(flows, columns[at]);
    const coefficientAt = (bus: number): number =>
      coefficients[
        Array.from(columns).findIndex((column) => {
          const block = blockOf(matrix.columnBlocks, column);
          const [type] = block.indexTypes;
          return type?.kind === "entity" && type.entity === BUS && keyOf(block, column)[0] === bus;
        })
      ];
    const from = coefficientAt(source[line]);
    if (from === -coefficientAt(target[line]))
      ratios[columns[at] - flows.first] = from / coefficients[at] / susceptance[line];
  }
  // Angles may be in any unit, so it is enough that all lines agree.
  const known = ratios.filter(Number.isFinite).sort();
  const usual = known[known.length >> 1];
  const odd = [...ratios.keys()].filter((at) => !(Math.abs(ratios[at] / usual - 1) < 1e-9));
  const lines = new Set(odd.map((at) => keyOf(flows, flows.first + at)[0]));
  return [...lines].filter((line) => susceptance[line] !== 0 && source[line] !== target[line]);
}

/** Outage factors are those of the grid in the file. Names the outage rows of a model whose grid is another. */
export function outageFitWarnings(problem: Problem): Diagnostic[] {
  const { matrix, lazy, ir } = problem;
  const flows = matrix.columnBlocks.find((block) => variableOf(block)?.id === FLOW);
  if (ir.standard || !flows) return [];
  const usesFactors = ({ statement }: LazyFamily): boolean =>
    expanded(ir, bodyOf(statement)).some(
      (part) => part.kind === "ref" && (part.id === "outage_factor" || part.id === OUTAGE_FLOW),
    );
  const families = lazy.filter(
    (family) => family.scenario === flows.scenario && usesFactors(family) && family.count(1) > 0,
  );
  const lines = families.length > 0 ? linesWithOwnPhysics(problem, flows) : [];
  if (lines.length === 0) return [];
  const data = problem.scenarios[flows.scenario];
  const hasRows = (contingency: number): boolean =>
    families.some(
      (family) =>
        family.count(
          1,
          family.statement.indexTypes.map((type) =>
            type.kind === "entity" && type.entity === CONTINGENCY ? contingency : NaN,
          ),
        ) > 0,
    );
  const message =
    `the schedule may not survive ${listed(data.table(CONTINGENCY).names.filter((_, contingency) => hasRows(contingency)))}: ` +
    `${families.map(({ statement }) => statement.name).join(" and ")} take every line to be in service with its susceptance, ` +
    `but the model changes how ${listed(lines.map((line) => data.table(LINE).names[line]))} carries flow`;
  const changes = ir.statements.filter(
    (each) => each.kind === "drop" && each.indexTypes.some((type) => type.kind === "entity" && type.entity === LINE),
  );
  const hint = "write the flows after each outage with angles of their own, and drop those rows";
  return [{ ...warning("outage-factors", message, hint), labels: changes.slice(0, 1).map(({ span }) => ({ span })) }];
}
