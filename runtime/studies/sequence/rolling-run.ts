import { needsPrices } from "../../../compiler/walk.js";
import type { Instance } from "../../data/instance/instance.js";
import { sliceInstance } from "../../data/transform/slice.js";
import { pointOf, type Result } from "../../methods/result.js";
import type { Model } from "../../model/model.js";
import { bindInstance } from "../../problem/evaluate/bind-instance.js";
import { scaleFor } from "../../problem/matrix/scaling.js";
import { buildProblem, Problem } from "../../problem/problem.js";
import { record, Tally, together, valuesIn } from "../../problem/tally.js";
import { SeriesStore, type StoredSteps } from "../../problem/window/series-store.js";
import { Survey } from "../../problem/window/survey.js";
import { Window, type Horizon } from "../../problem/window/window.js";
import { tallyOutput, UNNAMED_COST } from "../../solution/extract.js";
import { tallyInjections } from "../../solution/other-injections.js";
import { packTable, unpackInto, type PackedTable } from "../../solution/pack.js";
import { OPERATOR_LOST_OPPORTUNITY } from "../../solution/settlement-keys.js";
import { Solution } from "../../solution/solution.js";
import { continuing } from "../../solution/validate/continuing.js";
import type { SolutionSeries, SolutionTable } from "../../support/json/solution-table.js";
import { cleaned } from "../../support/numbers.js";
import { withinSeconds } from "../../support/time-box.js";
import { price, settled } from "../prices/prices.js";
import type { PriceBook } from "../prices/row-prices.js";
import { settle } from "../prices/settle.js";
import { hasEnded, pricingOf, solveStage, type StageOptions } from "./stage.js";

/** What is kept of a window: the steps after `offset` up to `end`, for each scenario. */
export interface Piece {
  offset: number;
  end: number;
  costs: Record<string, number>;
  standard: boolean;
  tables: PackedTable[];
  /** It was stopped by its share of a time limit, before its gap was proved. */
  isCutShort?: boolean;
  /** A checkpoint of the first format has neither of these. */
  columns?: StoredSteps[];
  prices?: StoredSteps[];
}

/** A row that counts on a later step rests, in turn, on that step's own rows, which may look as far ahead again. */
const LEADS_TO_SEE = 2;

/** The schedule of a long horizon so far, and the way to its next window. */
export class RollingRun {
  private readonly horizon: Horizon;
  private readonly tables: SolutionTable[];
  private readonly books: PriceBook[];
  private readonly pieces: Omit<Piece, "tables">[] = [];

  constructor(
    readonly model: Model,
    readonly instance: Instance,
    readonly window: number,
    private readonly advance: number,
  ) {
    const bound = bindInstance(model.ir, instance);
    const stores = (): SeriesStore[] => bound.scenarios.map(() => new SeriesStore(instance.steps));
    this.horizon = { bound, survey: new Survey(model.ir, bound.networks), history: stores() };
    this.books = stores();
    this.tables = bound.scenarios.map(() => new Map());
  }

  get done(): number {
    return this.pieces.at(-1)?.end ?? 0;
  }

  get cutShort(): number {
    return this.pieces.filter(({ isCutShort }) => isCutShort).length;
  }

  /** Goes back to before the first window that was cut short. */
  undoCutShort(): void {
    const first = this.pieces.findIndex(({ isCutShort }) => isCutShort);
    if (first >= 0) this.pieces.length = first;
  }

  take({ tables, columns, prices, ...piece }: Piece): void {
    const { offset, end } = piece;
    while ((this.pieces.at(-1)?.offset ?? -1) >= offset) this.pieces.pop();
    this.pieces.push(piece);
    this.completeOperatorLosses(offset);
    tables.forEach((table, scenario) => unpackInto(this.tables[scenario], table, offset));
    columns?.forEach((stored, scenario) => this.horizon.history[scenario].restore(stored, offset, end));
    prices?.forEach((stored, scenario) => this.books[scenario].restore(stored, offset, end));
  }

  forget(): void {
    this.pieces.length = 0;
    for (const table of this.tables) table.clear();
  }

  /** The problem of the steps after `offset` up to `last`. */
  build(offset: number, last: number): Problem {
    const { model, instance, horizon } = this;
    if (last - offset === instance.steps) return buildProblem(model, instance);
    const histories = horizon.bound.scenarios.map((data, scenario) => ({ data, table: this.tables[scenario] }));
    const standalone = (): Instance =>
      continuing(sliceInstance(instance, offset + 1, last, { model }), histories, offset);
    return new Problem(model, instance, new Window(horizon, offset, last, standalone));
  }

  /**
   * Solves and keeps the next window. If what was kept before makes it infeasible, more and more of that is solved
   * again with it. There is no result if the time ran out before it was built.
   */
  async next(options: StageOptions): Promise<{ result?: Result; piece?: Piece }> {
    const { instance, done, window, advance } = this;
    const deadline = performance.now() + 1000 * (options.timeLimit ?? Infinity);
    const secondsLeft = (): number => Math.max(0, deadline - performance.now()) / 1000;
    let ahead = Math.max(window, advance + Math.min(window, LEADS_TO_SEE * this.horizon.survey.lead));
    for (let undone = 0; ;) {
      const offset = Math.max(0, done - undone * advance);
      const last = Math.min(instance.steps, done + ahead);
      const problem = withinSeconds(secondsLeft(), () => this.build(offset, last));
      if (!problem) return {};
      const conflictSeconds = offset > 0 ? 0 : options.conflictSeconds;
      const result = await solveStage(problem, { ...options, timeLimit: secondsLeft(), conflictSeconds });
      if (result.status === "infeasible" && offset > 0) undone = 2 * undone + 1;
      // What holds the cost back may lie in later steps.
      else if (result.status === "unbounded" && last < instance.steps) ahead *= 2;
      else if (hasEnded(result)) return { result };
      else return { result, piece: await this.keep(result, last === instance.steps ? last : done + advance, options) };
    }
  }

  /** Makes a window's steps up to `end` a part of the run. */
  async keep(solved: Result, end: number, options: StageOptions): Promise<Piece> {
    const prices = pricingOf(options);
    const priced = prices && (await price(solved, prices, this.books, end));
    const result = priced?.result ?? solved;
    const { problem, costs, solution } = result;
    const { offset, standard } = problem;
    const { history } = this.horizon;
    const saved = prices && this.books.map((book) => book.save(offset, end));
    await options.afterOptimize?.(priced ? { ...result, solution: settled(priced, this.books) } : result);
    solved.warnings = result.warnings;
    record(problem, pointOf(result), history, end);
    const piece = {
      offset,
      end,
      costs,
      standard,
      tables: [...(solution as Solution).scenarios.values()].map((table) => packTable(table, end - offset)),
      columns: history.map((store) => store.save(offset, end)),
      prices: saved,
      isCutShort: result.status === "time-limit",
    };
    this.take(piece);
    return piece;
  }

  private costs(tallies: Tally[]): Record<string, number> {
    const costs = new Map<string, number>();
    const charge = (name: string, cost: number): unknown => costs.set(name, (costs.get(name) ?? 0) + cost);
    for (const tally of tallies) {
      const { terms, data, ir } = tally.evaluator;
      for (const statement of ir.statements.filter(({ kind }) => kind === "cost"))
        tally.run(
          statement,
          () => (terms.count > 0 || terms.constant !== 0) && charge(statement.name, data.probability * tally.value()),
        );
    }
    for (const piece of this.pieces) if (UNNAMED_COST in piece.costs) charge(UNNAMED_COST, piece.costs[UNNAMED_COST]);
    return Object.fromEntries(
      [...costs].map(([name, cost]) => [name, cleaned(cost, scaleFor(Math.log2(Math.abs(cost))))]),
    );
  }

  /** The whole schedule. What reaches over a seam is worked out again, now that every step is known. */
  joined(isPriced: boolean): { solution: Solution; costs: Record<string, number>; standard: boolean } {
    const { tables, horizon } = this;
    const { ir } = this.model;
    const tallies = this.tallies();
    const spanning = ir.statements.filter(
      (each) => each.kind === "output" && !needsPrices(each) && !horizon.survey.locality.isLocal(each),
    );
    tallies.forEach((tally, scenario) => {
      for (const output of spanning) tallyOutput(tables[scenario], tally, output);
      tallyInjections(tables[scenario], tally);
    });
    this.completeOperatorLosses(this.instance.steps);
    if (isPriced) settle(tables, tallies, this.books);
    return {
      solution: new Solution(new Map(horizon.bound.scenarios.map(({ name }, scenario) => [name, tables[scenario]]))),
      costs: this.costs(tallies),
      standard: this.pieces.every((piece) => piece.standard),
    };
  }

  /** A window names only the limits on which the operator loses something, so at other steps that is 0. */
  private completeOperatorLosses(steps: number): void {
    for (const table of this.tables) {
      const losses = table.get(OPERATOR_LOST_OPPORTUNITY);
      if (!(losses instanceof Map)) continue;
      for (const [name, series] of losses)
        losses.set(
          name,
          Array.from({ length: steps }, (_, at) => (series as SolutionSeries)[at] ?? 0),
        );
    }
  }

  private tallies(): Tally[] {
    const { bound, history } = this.horizon;
    return together(
      bound.networks.map(
        (network, scenario) => new Tally(this.model.ir, network, valuesIn(history[scenario], network.data)),
      ),
    );
  }
}
