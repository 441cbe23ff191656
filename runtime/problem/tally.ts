import { isFromLibrary, type ModelIr, type Statement, type VariableDefinition } from "../../compiler/ir.js";
import { bodyOf, expanded } from "../../compiler/walk.js";
import type { ScenarioData } from "../data/instance/data.js";
import { NET_INJECTION, PHASE_SHIFT } from "../data/network/names.js";
import type { Flows, Network } from "../data/network/network.js";
import { cleaned } from "../support/numbers.js";
import { indexTypesOf } from "./codegen/definitions.js";
import { variablesOf, type Emit } from "./codegen/program.js";
import type { Reference } from "./codegen/writer.js";
import { asPeers, Evaluator } from "./evaluate/evaluator.js";
import { stepOf, type Frame } from "./evaluate/frame.js";
import { Drops } from "./instantiate/drops.js";
import { keyOf } from "./matrix/blocks.js";
import { Integers } from "./matrix/lp.js";
import { scaleFor } from "./matrix/scaling.js";
import { ExpressionList } from "./matrix/shared-sum.js";
import { Terms } from "./matrix/terms.js";
import { NOBODY, Participants, variableOf } from "./participants.js";
import type { Problem } from "./problem.js";
import { Locality, OTHER_COSTS } from "./window/locality.js";
import { seriesName, type SeriesStore } from "./window/series-store.js";

/** The value of a variable's member in one scenario. */
export type Values = (definition: VariableDefinition) => (key: number[]) => number;

/** The account of the grid's free columns, such as flows and angles. Unless they have a cost, they earn nothing in all. */
export const PASSING = -2;
/** Keeps a term whose value is 0, as its owner still tells a coupling row from a private one. */
const TRACE = 1e-200;

export function valuesIn(history: SeriesStore, data: ScenarioData): Values {
  return (definition) => history.reader(definition.id, indexTypesOf(definition), data);
}

/** Those of a problem's point. Outside a window they are those of the past, and 0 after it. */
function valuesAt({ evaluators, window }: Problem, scenario: number, x: Float64Array): Values {
  const evaluator = evaluators[scenario];
  const { data, offset } = evaluator;
  return (definition) => {
    const columns = evaluator.variable(definition.id);
    const types = indexTypesOf(definition);
    const past = window && valuesIn(window.horizon.history[scenario], data)(definition);
    return (key) => x[columns.find(...key)] ?? (past && stepOf(types, key, data.steps) <= offset ? past(key) : 0);
  };
}

/**
 * Runs a model on a schedule that is known. Each expression comes out as amounts by owner and step, which stand where
 * columns would. So one piece of code values outputs, costs and rows, for a single solve or for a year of windows.
 */
export class Tally {
  readonly evaluator: Evaluator;
  readonly participants: Participants;
  readonly drops: Drops;
  /** Where `price` in an output looks. */
  prices?: Frame["price"];
  /** Those of all scenarios. */
  peers: Tally[] = [this];
  private readonly locality: Locality;
  private readonly filled = new Set<Statement>();
  private readonly width: number;
  private flows?: Flows;
  private angles?: (line: number, step: number) => number;

  /** With a window's frame, it runs only what touches that window. */
  constructor(
    private readonly ir: ModelIr,
    network: Network,
    private readonly values: Values,
    window?: Frame,
  ) {
    const { data } = network;
    this.participants = new Participants(ir, [data]);
    this.locality = new Locality(ir);
    this.width = data.steps + 1;
    this.evaluator = new Evaluator(ir, network, new Terms(), {
      ...(window ?? { offset: 0, last: data.steps }),
      referenceTo: (definition, evaluator) => this.referenceTo(definition, evaluator),
      price: (...row) => this.prices?.(...row) ?? NaN,
    });
    this.evaluator.terms.allow((this.participants.all.length - PASSING) * this.width);
    this.evaluator.measure = (): number => this.value();
    this.drops = new Drops(this.evaluator);
  }

  /** Calls `visit` for each member of a statement that is not dropped. */
  run(statement: Statement, visit: Emit, pins?: number[]): void {
    const { evaluator, drops } = this;
    if (drops.removesAll(statement)) return;
    for (const peer of this.peers)
      if (peer === this || expanded(this.ir, bodyOf(statement)).some(({ kind }) => kind === "expected"))
        peer.fillSumsFor(statement);
    const isDropped = drops.filter(statement);
    evaluator.run(statement, (lower, upper) => void (isDropped?.() || visit(lower, upper)), pins);
  }

  /** The parts of the member that is being visited. Its constant goes to `payee`, at `ownStep`. */
  eachAmount(payee: number, ownStep: number, take: (owner: number, step: number, amount: number) => void): void {
    const { terms } = this.evaluator;
    this.valueFlows();
    for (let k = 0; k < terms.count; k++) {
      const amount = Math.abs(terms.coefficients[k]) < Math.sqrt(TRACE) ? 0 : terms.coefficients[k];
      take(Math.floor(terms.columns[k] / this.width) + PASSING, terms.columns[k] % this.width, amount);
    }
    if (terms.constant !== 0) take(payee, ownStep, terms.constant);
  }

  /** The value of the member that is being visited, without a solver's noise. */
  value(): number {
    let sum = 0;
    let largest = 0;
    this.eachAmount(NOBODY, 0, (_owner, _step, amount) => {
      sum += amount;
      largest = Math.max(largest, Math.abs(amount));
    });
    return cleaned(sum, scaleFor(Math.log2(largest)));
  }

  private account(owner: number, step: number): number {
    return (owner - PASSING) * this.width + step;
  }

  private referenceTo(definition: VariableDefinition, evaluator: Evaluator): Reference {
    const { terms, data } = evaluator;
    const types = indexTypesOf(definition);
    const valueOf = this.values(definition);
    const ownerOf = this.participants.finder(definition, evaluator);
    const isGrids = isFromLibrary(this.ir, definition) || definition.id === NET_INJECTION;
    const isFree = (key: number[]): boolean => isGrids && !evaluator.boundsOf(definition, key).some(Number.isFinite);
    return (factor, key) => {
      if (factor === 0) return;
      const owner = ownerOf(key);
      const account = this.account(owner === NOBODY && isFree(key) ? PASSING : owner, stepOf(types, key, data.steps));
      terms.add(account, factor * valueOf(key) || TRACE);
    };
  }

  private valueFlows(): void {
    const { evaluator } = this;
    const { terms } = evaluator;
    if (terms.flows.length === 0) return;
    evaluator.expandOutsideFlows();
    const [injection, angle] = [NET_INJECTION, PHASE_SHIFT].map((id) =>
      variablesOf(this.ir).find((variable) => variable.id === id),
    );
    const byStep = (variable?: VariableDefinition): ((member: number, step: number) => number) => {
      const valueOf = variable && this.values(variable);
      return (member, step) => valueOf?.([member, step]) ?? 0;
    };
    this.angles ??= byStep(angle);
    this.flows ??= evaluator.flowsOf(byStep(injection), this.angles);
    for (const flow of terms.flows.splice(0)) {
      const { network } = evaluator;
      // What a phase shifter adds to a flow is no injection's.
      const parts = network.shifted.length > 0 ? network.phaseFactors(flow, network.shiftFactors(flow)) : [];
      const shifted = parts.reduce((sum, [line, factor]) => sum + factor * (this.angles?.(line, flow.step) ?? 0), 0);
      terms.add(this.account(NOBODY, flow.step), shifted);
      terms.add(this.account(PASSING, flow.step), this.flows.value(flow) - shifted || TRACE);
    }
  }

  /** Sums are filled when they are first needed, as each takes memory for every step. */
  private fillSumsFor(statement: Statement): void {
    const read = this.locality.sumsReadBy(statement);
    for (const part of read.size > 0 ? this.ir.statements : []) {
      const isRead =
        part.kind === "add"
          ? read.has(part.id)
          : part.kind === "cost" && read.has(OTHER_COSTS) && part.owner !== statement.owner;
      if (isRead && !this.filled.has(part)) this.fill(part);
    }
  }

  private fill(part: Statement): void {
    const { evaluator } = this;
    const { terms, key } = evaluator;
    const payeeOf = this.participants.finder(part, evaluator);
    const costs = new ExpressionList();
    this.filled.add(part);
    this.run(part, () => {
      this.valueFlows();
      terms.add(this.account(payeeOf(), evaluator.stepIn(part.indexTypes)), terms.constant);
      terms.constant = 0;
      if (part.kind === "add") evaluator.sum(part.id).add(key, terms);
      else costs.push(terms);
    });
    if (part.kind === "cost")
      evaluator.costs.push({ name: part.name, owner: part.owner, parts: costs, steps: new Integers() });
  }
}

/** Lets the tallies of one problem's scenarios reach each other. */
export function together(tallies: Tally[]): Tally[] {
  asPeers(tallies.map(({ evaluator }) => evaluator));
  for (const tally of tallies) tally.peers = tallies;
  return tallies;
}

/** A tally for each scenario of a problem, at one of its points. */
export function talliesAt(problem: Problem, x: Float64Array): Tally[] {
  return together(
    problem.evaluators.map(
      ({ network, frame }, scenario) => new Tally(problem.ir, network, valuesAt(problem, scenario, x), frame),
    ),
  );
}

/** Writes a point's columns up to step `end` into each scenario's store. */
export function record(problem: Problem, x: Float64Array, stores: SeriesStore[], end: number): void {
  const { matrix, scenarios, scaling, offset } = problem;
  for (const store of stores) store.clear(offset, end);
  for (const block of matrix.columnBlocks) {
    const variable = block.isAhead ? undefined : variableOf(block);
    const data = scenarios[block.scenario];
    for (let column = block.first; variable && column < block.first + block.count; column++) {
      const value = cleaned(x[column], scaling.column(column));
      if (value === 0) continue;
      const key = keyOf(block, column);
      const step = stepOf(block.indexTypes, key, data.steps);
      const name = seriesName(variable.id, block.indexTypes, key, data);
      if (step <= end)
        for (const store of block.shared ? stores : [stores[block.scenario]]) store.seriesFor(name)[step] = value;
    }
  }
}
