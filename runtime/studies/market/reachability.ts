import type { DefinitionOf, Statement, StatementOf, VariableDefinition } from "../../../compiler/ir.js";
import { orderContributions } from "../../../compiler/sum-order.js";
import { bindersOf, mentions } from "../../../compiler/walk.js";
import type { ScenarioData } from "../../data/instance/data.js";
import { Network } from "../../data/network/network.js";
import { indexTypesOf } from "../../problem/codegen/definitions.js";
import type { Range, Task } from "../../problem/codegen/program.js";
import type { Reference } from "../../problem/codegen/writer.js";
import { Evaluator } from "../../problem/evaluate/evaluator.js";
import { EVERYTHING, hasStep, stepOf, type Frame } from "../../problem/evaluate/frame.js";
import { rowEmitter } from "../../problem/evaluate/row-emitter.js";
import { Drops } from "../../problem/instantiate/drops.js";
import { addToSum } from "../../problem/instantiate/instantiate.js";
import { Integers } from "../../problem/matrix/lp.js";
import { SharedSum, type Sum } from "../../problem/matrix/shared-sum.js";
import { Terms, UNKNOWN } from "../../problem/matrix/terms.js";
import { NOBODY, Participants } from "../../problem/participants.js";
import type { Problem } from "../../problem/problem.js";
import { stepBinderOf } from "../../problem/window/locality.js";
import { outsideReference, type Window } from "../../problem/window/window.js";

/** How far a real-time market has to look ahead for each participant, and what is planned there. */
export interface Outlook {
  /** The market's data, with the rest of the day after it. */
  data: ScenarioData;
  /** By participant: the step of its next change of commitment. */
  until: Map<number, number>;
  planned(variable: VariableDefinition, key: number[]): number;
}

/**
 * Keeps later commitments within reach. For each participant, its own rows up to its next change of commitment join the
 * problem, on columns that cost nothing. So a unit comes down in time for a stop that the market cannot see.
 */
class Reachability implements Frame {
  readonly offset: number;
  readonly last: number;
  readonly isOpenEnded = true;
  private readonly evaluator: Evaluator;
  private readonly participants: Participants;
  private readonly owners = new Map<Task, () => number>();
  private readonly columns = new Map<string, number>();
  private running?: Statement;
  /** Of the row that is being emitted. */
  private readsAhead = false;

  constructor(
    private readonly problem: Problem,
    private readonly outlook: Outlook,
  ) {
    this.offset = problem.offset;
    this.last = problem.offset + problem.steps;
    this.participants = new Participants(problem.ir, [outlook.data]);
    this.evaluator = new Evaluator(problem.ir, new Network(outlook.data), new Terms(), this);
    this.evaluator.terms.allow(problem.matrix.columns);
  }

  addRows(): void {
    const { evaluator } = this;
    const { ir } = evaluator;
    const drops = new Drops(evaluator);
    for (const add of orderContributions(ir.statements, ir.definitions).order)
      if (add.kind === "add" && this.isPrivateSum(add.id) && this.start(add)) addToSum(evaluator, add);
    for (const row of ir.statements)
      if (row.kind === "row" && !row.lazy && !drops.removesAll(row) && this.start(row))
        this.addFamily(row, drops.filter(row));
  }

  rangeOf(task: Task, binder: number): Range {
    if (task !== this.running || stepBinderOf(task)?.id !== binder) return EVERYTHING;
    // The owner is known here only if its loop is further out.
    const inner = bindersOf(task.scope).slice(bindersOf(task.scope).findIndex(({ id }) => id === binder));
    const isKnown = !inner.some((each) => task.participant && mentions(task.participant.member, each));
    const until = isKnown ? this.outlook.until.get(this.owner) : this.outlook.data.steps;
    return [this.offset + 1, until ?? 0];
  }

  sumFor({ id, indexTypes }: DefinitionOf<"shared">): Sum {
    if (this.isPrivateSum(id)) return new SharedSum(indexTypes.length);
    return { add: () => undefined, addTo: (terms, factor) => terms.addOutside(UNKNOWN, factor) };
  }

  referenceTo(variable: VariableDefinition, evaluator: Evaluator): Reference {
    const { terms, data } = evaluator;
    const types = indexTypesOf(variable);
    const present = this.problem.evaluators[0].variable(variable.id);
    const past = outsideReference(variable, evaluator, (this.problem.window as Window).horizon.history[0]);
    const ownerOf = this.participants.finder(variable, evaluator);
    return (factor, key) => {
      const step = stepOf(types, key, data.steps);
      const owner = ownerOf(key);
      if (owner !== this.owner || !this.outlook.until.has(owner)) return terms.addOutside(UNKNOWN, factor);
      if (step > 0 && step <= this.offset) return past(factor, key);
      this.readsAhead ||= step > this.last;
      const planned = step > this.last ? this.outlook.planned(variable, key) : NaN;
      if (!Number.isNaN(planned)) return void (terms.constant += factor * planned);
      const column = step > this.last ? -1 : present.find(...key);
      terms.add(column >= 0 ? column : this.columnFor(variable, key), factor);
    };
  }

  private get owner(): number {
    return this.owners.get(this.running as Task)?.() ?? NOBODY;
  }

  /** Whether a statement belongs to a participant, and so is worth running. */
  private start(statement: Statement): boolean {
    this.running = statement;
    this.owners.set(statement, this.participants.finder(statement, this.evaluator));
    return statement.participant !== undefined && (statement.kind === "add" || hasStep(statement.indexTypes));
  }

  /** Whether each member of a sum has the parts of one participant alone, as a unit's total reserve has. */
  private isPrivateSum(id: string): boolean {
    return this.problem.ir.statements.every(
      (add) =>
        add.kind !== "add" ||
        add.id !== id ||
        add.indices.some(
          (index) => index.kind === "binder" && add.participant && mentions(add.participant.member, index.binder),
        ),
    );
  }

  private columnFor(variable: VariableDefinition, key: number[]): number {
    const { matrix } = this.problem;
    const name = `${variable.id} ${key.join()}`;
    const known = this.columns.get(name);
    if (known !== undefined) return known;
    const first = matrix.addColumn(...this.evaluator.boundsOf(variable, key), false, false);
    matrix.columnBlocks.push({
      ...AHEAD,
      origin: variable,
      indexTypes: indexTypesOf(variable),
      first,
      count: 1,
      keys: Int32Array.from(key),
    });
    this.evaluator.terms.allow(matrix.columns);
    this.columns.set(name, first);
    return first;
  }

  private addFamily(origin: StatementOf<"row">, isDropped?: () => boolean): void {
    const { matrix } = this.problem;
    const { terms, key } = this.evaluator;
    const { indexTypes } = origin;
    const keys = new Integers();
    const first = matrix.rows.length;
    const store = rowEmitter(this.evaluator, isDropped, (lower, upper) => {
      if (terms.count === 0) return;
      matrix.addRow(lower, upper, terms.columns, terms.coefficients, terms.count);
      for (let axis = 0; axis < indexTypes.length; axis++) keys.push(key[axis]);
    });
    this.readsAhead = false;
    this.evaluator.run(origin, (lower, upper) => {
      if (this.readsAhead && terms.flows.length === 0) store(lower, upper);
      this.readsAhead = false;
    });
    const count = matrix.rows.length - first;
    if (count > 0) matrix.rowBlocks.push({ ...AHEAD, origin, indexTypes, first, count, keys: keys.view() });
  }
}

const AHEAD = { scenario: 0, shared: false, isAhead: true };

export function keepReachable(problem: Problem, outlook: Outlook): void {
  new Reachability(problem, outlook).addRows();
}
