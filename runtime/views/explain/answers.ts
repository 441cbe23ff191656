// What a solve says about each declaration of its model, in words that an editor shows beside the source.
import { type Origin, isFromLibrary } from "../../../compiler/ir.js";
import { descendants, expressionsOf } from "../../../compiler/walk.js";
import type { Flows } from "../../data/network/network.js";
import { type Result, pointOf } from "../../methods/result.js";
import { indexTypesOf } from "../../problem/codegen/definitions.js";
import { variablesOf } from "../../problem/codegen/program.js";
import type { Evaluator } from "../../problem/evaluate/evaluator.js";
import type { LazyRow } from "../../problem/lazy/family.js";
import { keyOf } from "../../problem/matrix/blocks.js";
import { type Row, activity, rowOf } from "../../problem/matrix/lp.js";
import type { Problem } from "../../problem/problem.js";
import { namedRow } from "../../problem/row-text.js";
import type { PriceBook } from "../../studies/prices/row-prices.js";
import { UcmcError } from "../../support/errors.js";
import { cleaned, counted, figure, grouped, money } from "../../support/numbers.js";
import { table } from "../text/table.js";
import { asOutput, evaluatorsWith, isShowable } from "./expression.js";
import { priceOfRow } from "./member.js";
import { ValueGrid } from "./value-grid.js";

export interface Answer {
  kind: "row" | "cost" | "var" | "let";
  name: string;
  span: Origin["span"];
  /** A few words for a constraint or a cost, and a sentence for the others. */
  summary: string;
  /** A table. */
  lines: string[];
  /** Of a constraint: the name of its tightest row. */
  tightest?: string;
}

const MOST_ROWS_SHOWN = 8;
/** Of one lazy constraint, or one `let`. More would keep the editor waiting. */
const MOST_MEMBERS = 200_000;
/** A row binds if it is this near its limit, in the scale that solvers see. */
const BINDING = 1e-6;
const STOP = Symbol("stop");

interface Tightness {
  row: number | LazyRow;
  value: number;
  slack: number;
  price: number;
}

/** Counts the rows of one constraint that bind, and keeps the tightest: by price, and then by slack. */
class RowCensus {
  count = 0;
  private inequalities = 0;
  private binding = 0;
  private tightest: Tightness[] = [];
  /** Only the lazy rows that the solve had to add were looked at. */
  isPartial = false;

  constructor(
    private readonly problem: Problem,
    private readonly books?: PriceBook[],
  ) {}

  add(id: number | LazyRow, row: Row, value: number): void {
    const { problem, books, tightest } = this;
    const room = Math.max(0, Math.min(value - row.lower, row.upper - value));
    const slack = room <= BINDING * problem.scaling.ofExpression(row) ? 0 : room;
    this.count++;
    this.inequalities += Number(row.lower < row.upper);
    this.binding += Number(slack === 0);
    const found = { row: id, value, slack, price: books && slack === 0 ? priceOfRow(problem, id, books) : 0 };
    const at = tightest.findIndex(
      (other) => (Math.abs(found.price) - Math.abs(other.price) || other.slack - slack) > 0,
    );
    tightest.splice(at < 0 ? tightest.length : at, 0, found);
    tightest.length = Math.min(tightest.length, MOST_ROWS_SHOWN);
  }

  text(): Pick<Answer, "summary" | "lines" | "tightest"> {
    const { count, binding, tightest, books } = this;
    const total = this.isPartial ? `the ${counted(count, "row")} that the solve needed` : counted(count, "row");
    const bind =
      count > 0 && this.inequalities === 0
        ? counted(count, "equation")
        : `${grouped(binding)} of ${total} ${binding === 1 || count === 1 ? "binds" : "bind"}`;
    const price = tightest[0]?.price
      ? `, largest price ${figure(tightest[0].price)}${this.problem.scenarios.length > 1 ? " in one scenario" : ""}`
      : books && binding > 0
        ? ", at a price of 0"
        : "";
    const rows = tightest.map((each) => [
      namedRow(this.problem, each.row).name,
      figure(cleaned(each.value)),
      figure(each.slack),
      ...(books ? [figure(each.price)] : []),
    ]);
    const head = ["Tightest rows", "Left side", "Slack", ...(books ? ["Price"] : [])];
    return { summary: bind + price, tightest: rows.at(0)?.[0], lines: count > 0 ? table([head, ...rows], "lrrr") : [] };
  }
}

function answerOf(kind: Answer["kind"], { name, span }: Origin, text: Pick<Answer, "summary" | "lines">): Answer {
  return { kind, name, span, ...text };
}

/** What the terms that an evaluator holds, or a lazy row's, come to. The flows are worked out once. */
function measurer(
  evaluator: Evaluator,
  x: Float64Array,
): (terms: Pick<LazyRow, "columns" | "coefficients" | "flows">, count?: number) => number {
  let flows: Flows | undefined;
  return (terms, count) =>
    terms.flows.reduce((sum, flow) => sum + (flows ??= evaluator.flowsAt(x)).value(flow), activity(terms, x, count));
}

export function rowAnswers(
  result: Result,
  books?: PriceBook[],
  isWanted: (origin: Origin) => boolean = () => true,
): Answer[] {
  const { problem, lazyRows } = result;
  const x = pointOf(result);
  const censuses = new Map(
    problem.ir.statements
      .filter((each) => each.kind === "row" && isWanted(each))
      .map((each) => [each as Origin, new RowCensus(problem, books)]),
  );
  for (const { origin, first, count } of problem.matrix.rowBlocks) {
    for (let id = first; censuses.has(origin) && id < first + count; id++) {
      const row = rowOf(problem.lp, id);
      censuses.get(origin)?.add(id, row, activity(row, x));
    }
  }
  const measurers = problem.evaluators.map((evaluator) => measurer(evaluator, x));
  for (const family of problem.lazy.filter(({ statement }) => censuses.has(statement))) {
    const census = censuses.get(family.statement) as RowCensus;
    census.isPartial ||= family.count(MOST_MEMBERS) >= MOST_MEMBERS;
    const rows = census.isPartial ? lazyRows.filter((row) => row.family === family) : [];
    if (!census.isPartial) family.each((lower, upper) => void rows.push(family.capture(lower, upper)));
    for (const row of rows) census.add(row, row, measurers[family.scenario](row));
  }
  return [...censuses].map(([origin, census]) => answerOf("row", origin, census.text()));
}

function costAnswers({ problem, costs }: Result): Answer[] {
  const statements = problem.ir.statements.filter(({ kind }) => kind === "cost");
  const noun = problem.scenarios.length > 1 ? "expected total" : "total";
  return statements.map((statement) => {
    const isShared = statements.some((other) => other !== statement && other.name === statement.name);
    const summary = `${noun} ${money(costs[statement.name] ?? 0)} $${isShared ? ", with the other costs of this name" : ""}`;
    return answerOf("cost", statement, { summary, lines: [] });
  });
}

function variableAnswers(result: Result): Answer[] {
  const { ir, scenarios, matrix } = result.problem;
  const x = pointOf(result);
  const grids = new Map(
    variablesOf(ir).map((variable) => [variable as Origin, new ValueGrid(indexTypesOf(variable), scenarios)]),
  );
  for (const block of matrix.columnBlocks)
    for (let column = block.first; column < block.first + block.count; column++)
      grids.get(block.origin)?.add(keyOf(block, column), block.shared ? undefined : block.scenario, x[column]);
  return [...grids].map(([origin, grid]) => answerOf("var", origin, grid.text()));
}

/** Those of a user's own `let`s, and of the library's that a user's declarations name. */
function letAnswers(result: Result): Answer[] {
  const { problem } = result;
  const { ir, scenarios } = problem;
  const own = [...ir.definitions, ...ir.statements].filter((each) => !isFromLibrary(ir, each));
  const named = new Set(
    own
      .flatMap(expressionsOf)
      .flatMap((expr) => descendants(expr))
      .flatMap((expr) => (expr.kind === "ref" ? expr.id : [])),
  );
  const outputs = ir.definitions
    .filter(isShowable)
    .filter((each) => named.has(each.id) || !isFromLibrary(ir, each))
    .map(asOutput);
  const evaluators = evaluatorsWith(problem, outputs);
  const measurers = problem.evaluators.map((evaluator) => measurer(evaluator, pointOf(result)));
  return outputs.map((output) => {
    const grid = new ValueGrid(output.indexTypes, scenarios);
    try {
      evaluators.forEach((evaluator, scenario) =>
        evaluator.run(output, () => {
          const { key, terms } = evaluator;
          if (grid.count >= MOST_MEMBERS) throw STOP;
          grid.add(key, scenario, terms.constant + measurers[scenario](terms, terms.count));
        }),
      );
      return answerOf("let", output, grid.text());
    } catch (error) {
      if (error !== STOP && !(error instanceof UcmcError)) throw error;
      // A shorthand need only have a value where it is used.
      const summary =
        error === STOP
          ? "It has too many values to list."
          : "It has no value at some of its indices, so they are not listed.";
      return answerOf("let", output, { summary, lines: [] });
    }
  });
}

/** `books` has the prices of the rows, if there are any. */
export function answersOf(result: Result, books?: PriceBook[]): Answer[] {
  return [...rowAnswers(result, books), ...costAnswers(result), ...variableAnswers(result), ...letAnswers(result)];
}
