import { type Expr, isFromLibrary, type StatementOf } from "../../../compiler/ir.js";
import { descendants } from "../../../compiler/walk.js";
import { BUS_ROW } from "../../data/network/names.js";
import { NOBODY } from "../../problem/participants.js";
import { PASSING, type Tally } from "../../problem/tally.js";
import { Locality } from "../../problem/window/locality.js";
import { memberWriter } from "../../solution/extract.js";
import type { SolutionTable } from "../../support/json/solution-table.js";
import { cleaned } from "../../support/numbers.js";
import { pools } from "../responses/split.js";
import { ABOVE_PENALTY, type PriceBook, shownPrice, signOf } from "./row-prices.js";

/** The account of a row's own constant, which belongs to no one. */
const LIMIT = -3;
/** A rent this small beside the payments that cancel in it is rounding. */
const CANCELLED = 1e-8;

interface Amount {
  owner: number;
  step: number;
  amount: number;
}

/** What each participant of one scenario earns and spends at each step, and what the coupling rows keep. */
export class Ledger {
  readonly revenue: Float64Array[];
  readonly cost: Float64Array[];
  /** The prices and the rents of the coupling rows, as keys of a solution. */
  readonly rows: SolutionTable = new Map();
  private readonly locality: Locality;
  /** What the flows earn, which is what a model charges for them. */
  private readonly tolls: Float64Array;
  private chargesForFlows = false;

  constructor(
    private readonly tally: Tally,
    private readonly book: PriceBook,
  ) {
    const { evaluator, participants } = tally;
    const { ir, offset, last } = evaluator;
    this.locality = new Locality(ir);
    this.revenue = participants.all.map(() => new Float64Array(last - offset));
    this.cost = participants.all.map(() => new Float64Array(last - offset));
    this.tolls = new Float64Array(last - offset);
    const priced = new Set([...book.series.keys()].map((name) => name.slice(0, name.indexOf("\n"))));
    for (const statement of ir.statements) {
      if (statement.kind === "cost") this.charge(statement);
      else if (statement.kind === "row" && (priced.has(statement.name) || !isFromLibrary(ir, statement)))
        this.pay(statement);
    }
    if (this.chargesForFlows)
      this.rows.set(
        "Rent of the costs of flows ($)",
        Array.from(this.tolls, (toll) => cleaned(toll)),
      );
  }

  /** Where an amount of a step stands in a series, or -1 if another market has settled it. */
  private positionOf(step: number): number {
    const { evaluator } = this.tally;
    if (step === 0) return evaluator.frame?.isOpenEnded || evaluator.offset > 0 ? -1 : 0;
    return evaluator.covers(step) ? step - evaluator.offset - 1 : -1;
  }

  private charge(statement: StatementOf<"cost">): void {
    const { tally } = this;
    const payeeOf = tally.participants.finder(statement, tally.evaluator);
    tally.run(statement, () => {
      const own = tally.evaluator.stepIn(statement.indexTypes);
      const payee = payeeOf();
      tally.eachAmount(payee, own, (owner, step, amount) => {
        const position = this.positionOf(own || step);
        this.chargesForFlows ||= owner === PASSING;
        if (owner >= 0 && position >= 0) this.cost[owner][position] += amount;
      });
    });
  }

  private pay(statement: StatementOf<"row">): void {
    const { tally, book } = this;
    const { evaluator } = tally;
    const { ir, data, key, offset, last } = evaluator;
    const { name, indexTypes } = statement;
    const isOwn = !isFromLibrary(ir, statement);
    const pricesOf = book.finder(name, indexTypes, data);
    const excessOf = name === BUS_ROW ? book.reader(ABOVE_PENALTY, indexTypes, data) : (): number => 0;
    const namedOwner = tally.participants.finder(statement, evaluator);
    const isPooling = pools(statement, this.locality);
    const writePrice = memberWriter(this.rows, `Price of ${name}`, indexTypes, evaluator, 0);
    const writeRent = memberWriter(this.rows, `Rent of ${name} ($)`, indexTypes, evaluator, 0);
    const showsPrice = isOwn || (statement.relation.op !== "==" && !this.hasPriceOutput(name));
    const visit = (): void => {
      const own = evaluator.stepIn(indexTypes);
      const prices = pricesOf(key);
      if ((own > 0 && !evaluator.covers(own)) || !(isOwn || (own > 0 ? prices?.[own] : prices))) return;
      const amounts: Amount[] = [];
      tally.eachAmount(LIMIT, own, (owner, step, amount) => owner !== LIMIT && amounts.push({ owner, step, amount }));
      const sole = amounts.every(({ owner }) => owner === amounts[0].owner) ? amounts[0]?.owner : NOBODY;
      if (prices && own === 0)
        prices[0] = averagePrice(
          prices,
          amounts.filter(({ step }) => this.positionOf(step) >= 0),
        );
      if (sole === undefined || (sole >= 0 && (!isPooling || sole === namedOwner()))) return;
      if (showsPrice) writePrice(shownPrice(ir, name, prices?.[own] ?? 0));
      const rent = prices ? this.share(amounts, own, (step) => signOf(statement) * prices[step], excessOf(key)) : 0;
      if (rent !== 0) writeRent(rent);
    };
    if (!statement.lazy) return tally.run(statement, visit);
    for (const pins of book.keysOf(name, indexTypes, data, offset, last))
      tally.run(statement, () => pins.every((index, axis) => key[axis] === index) && visit(), pins);
  }

  /** Pays each participant for its part of a row, and gives what is left over. */
  private share(amounts: Amount[], own: number, dualAt: (step: number) => number, excess: number): number {
    let rent = 0;
    let gross = 0;
    for (const { owner, step, amount } of amounts) {
      const position = this.positionOf(own || step);
      if (owner === NOBODY || position < 0) continue;
      const payment = (dualAt(own || step) + (owner === PASSING ? excess : 0)) * amount;
      if (owner >= 0) this.revenue[owner][position] += payment;
      else this.tolls[position] += payment;
      rent -= payment;
      gross += Math.abs(payment);
    }
    return Math.abs(rent) > CANCELLED * gross ? cleaned(rent) : 0;
  }

  private hasPriceOutput(row: string): boolean {
    const asks = (expr: Expr): boolean => descendants(expr).some((part) => part.kind === "price" && part.name === row);
    const { ir } = this.tally.evaluator;
    return ir.statements.some((each) => each.kind === "output" && isFromLibrary(ir, each) && asks(each.value));
  }
}

/** Of a row without a step, over the windows that priced it, weighted by what was traded in each. */
function averagePrice(prices: Float64Array, amounts: Amount[]): number {
  if (amounts.every(({ step }) => prices[step] === prices[0])) return prices[0];
  const total = amounts.reduce((sum, { amount }) => sum + Math.abs(amount), 0);
  const paid = amounts.reduce((sum, { step, amount }) => sum + prices[step] * Math.abs(amount), 0);
  return total > 0 ? Number((paid / total).toPrecision(12)) : prices[0];
}
