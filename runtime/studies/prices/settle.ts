import { type IndexType, isFromLibrary } from "../../../compiler/ir.js";
import { needsPrices } from "../../../compiler/walk.js";
import { BUS, BUS_ROW } from "../../data/network/names.js";
import { variablesOf } from "../../problem/codegen/program.js";
import type { Evaluator } from "../../problem/evaluate/evaluator.js";
import { stepOf } from "../../problem/evaluate/frame.js";
import type { Tally } from "../../problem/tally.js";
import { seriesName } from "../../problem/window/series-store.js";
import { tallyOutput } from "../../solution/extract.js";
import { accountKeys, LMP, LOAD_PAYMENT } from "../../solution/settlement-keys.js";
import { type SolutionTable, tableAt } from "../../support/json/solution-table.js";
import { cleaned } from "../../support/numbers.js";
import { Ledger } from "./ledger.js";
import { type PriceBook, shownPrice } from "./row-prices.js";

function addBusPrices(table: SolutionTable, { data, network, offset, last }: Evaluator, book: PriceBook): void {
  const { names } = data.table(BUS);
  const priceOf = book.reader(BUS_ROW, [{ kind: "entity", entity: BUS }, { kind: "time" }], data);
  const prices = names.map((_, bus) =>
    Array.from({ length: last - offset }, (_step, at) => priceOf([bus, offset + at + 1])),
  );
  const { reference } = network.grid.topology;
  const byBus = (seriesOf: (bus: number) => number[]): SolutionTable =>
    new Map(names.map((name, bus) => [name, seriesOf(bus)]));
  table.set(
    LMP,
    byBus((bus) => prices[bus]),
  );
  table.set(
    "Energy price",
    byBus((bus) => [...prices[reference[bus]]]),
  );
  table.set(
    "Congestion price",
    byBus((bus) => prices[bus].map((price, at) => cleaned(price - prices[reference[bus]][at]))),
  );
}

/** Uplift and lost opportunity are for the horizon as a whole, and are shown at the steps that made a loss. */
export function netLosses(losses: Float64Array): Float64Array {
  const lost = losses.map((loss) => Math.max(0, loss));
  const [net, gross] = [losses, lost].map((values) => values.reduce((sum, value) => sum + value, 0));
  return lost.map((loss) => (net > 0 ? (net / gross) * loss : 0));
}

function addAccounts(table: SolutionTable, { participants, evaluator }: Tally, { revenue, cost }: Ledger): void {
  const deciders = new Set(variablesOf(evaluator.ir).map(({ participant }) => participant?.entity));
  const put = (key: string, name: string, values: Float64Array): void =>
    void tableAt(table, [key]).set(
      name,
      Array.from(values, (value) => cleaned(value)),
    );
  participants.all.forEach(({ entity, name, isLoad }, number) => {
    if (isLoad)
      return put(
        LOAD_PAYMENT,
        name,
        revenue[number].map((earned) => -earned),
      );
    const isIdle = revenue[number].every((earned) => earned === 0);
    if (isIdle && (entity === BUS ? cost[number].every((spent) => spent === 0) : !deciders.has(entity))) return;
    const keys = accountKeys(entity, evaluator.ir);
    put(keys.revenue, name, revenue[number]);
    put(keys.cost, name, cost[number]);
    // What decides nothing and has no cost, such as a shunt, is a load that pays its bill.
    const isPassive = !deciders.has(entity) && cost[number].every((spent) => spent === 0);
    put(keys.uplift, name, netLosses(cost[number].map((spent, at) => (isPassive ? 0 : spent - revenue[number][at]))));
  });
}

/** Adds the prices in each scenario's book to its table, with what each participant earns and is owed at them. */
export function settle(tables: SolutionTable[], tallies: Tally[], books: PriceBook[]): void {
  const ledgers = tallies.map((tally, scenario) => new Ledger(tally, books[scenario]));
  tallies.forEach((tally, scenario) => (tally.prices = (...row) => priceIn(books[scenario], tally.evaluator, ...row)));
  tallies.forEach((tally, scenario) => addSettlement(tables[scenario], tally, books[scenario], ledgers[scenario]));
}

/** A row that does not exist has the price 0. */
export function priceIn(
  book: PriceBook,
  { ir, data }: Evaluator,
  name: string,
  types: IndexType[],
  key: ArrayLike<number>,
): number {
  return shownPrice(
    ir,
    name,
    book.series.get(seriesName(name, types, key, data))?.[stepOf(types, key, data.steps)] ?? 0,
  );
}

function addSettlement(table: SolutionTable, tally: Tally, book: PriceBook, ledger: Ledger): void {
  const { ir } = tally.evaluator;
  const added: SolutionTable = new Map();
  addBusPrices(added, tally.evaluator, book);
  for (const output of ir.statements.filter(needsPrices))
    tallyOutput(isFromLibrary(ir, output) ? added : table, tally, output);
  addAccounts(added, tally, ledger);
  const ownKeys = new Set(
    ir.statements.filter((each) => each.kind === "output" && !isFromLibrary(ir, each)).map(({ name }) => name),
  );
  for (const [key, value] of [...added, ...ledger.rows])
    if (!ownKeys.has(key) && !(value instanceof Map && value.size === 0)) table.set(key, value);
}
