import type { Statement, StatementOf } from "../../../compiler/ir.js";
import { memberText } from "../codegen/definitions.js";
import { Fault, type Evaluator } from "../evaluate/evaluator.js";

interface Drop {
  statement: StatementOf<"drop">;
  /** The members it names, or undefined for all. */
  keys?: Map<string, Int32Array>;
  matched: boolean;
}

/** The `drop` and `replace` statements of a model, in one scenario. */
export class Drops {
  private readonly drops: Drop[];

  constructor(private readonly evaluator: Evaluator) {
    this.drops = evaluator.ir.statements
      .filter((statement) => statement.kind === "drop")
      .flatMap((statement) => {
        const keys = new Map<string, Int32Array>();
        const key = evaluator.key.subarray(0, statement.indices.length);
        evaluator.run(statement, () => {
          if (statement.isReplacing && keys.has(key.join()))
            throw new Fault(`this replaces the same ${statement.of} a second time`);
          keys.set(key.join(), key.slice());
        });
        return keys.size === 0 ? [] : [{ statement, keys: key.length > 0 ? keys : undefined, matched: false }];
      });
  }

  removesAll(statement: Statement): boolean {
    const drops = this.after(statement);
    const isGone = drops.some(({ keys }) => !keys);
    if (isGone) for (const drop of drops) drop.matched = true;
    return isGone;
  }

  /** A test for whether the member being emitted is dropped, if any member of `statement` can be. */
  filter(statement: Statement): (() => boolean) | undefined {
    const drops = this.after(statement);
    const key = this.evaluator.key.subarray(0, statement.indices.length);
    if (drops.length === 0) return undefined;
    return () => {
      const matching = drops.filter(({ keys }) => keys?.has(key.join()));
      for (const drop of matching) drop.matched = true;
      return matching.length > 0;
    };
  }

  /** Lazy rows are not built, so those that are dropped have to be looked for. */
  matchLazy(statement: StatementOf<"row">): void {
    const isDropped = this.filter(statement);
    for (const drop of this.after(statement)) {
      for (const key of drop.keys?.values() ?? [])
        if (isDropped && !drop.matched) this.evaluator.run(statement, isDropped, key);
    }
  }

  /** A drop that removed nothing, in any of the scenarios, is a mistake. */
  assertAllMatched(scenarios: Drops[]): void {
    const { evaluator } = this;
    const all = scenarios.flatMap(({ drops }) => drops);
    for (const { statement, keys } of this.drops) {
      if (!keys || all.some((drop) => drop.statement === statement && drop.matched)) continue;
      evaluator.run(statement, () => {
        const member = memberText(statement.name, statement.indexTypes, evaluator.key, evaluator.data);
        throw new Fault(
          `there is no ${statement.of} ${member} to remove: the conditions of its declaration leave it out`,
        );
      });
    }
  }

  private after(statement: Statement): Drop[] {
    const { statements } = this.evaluator.ir;
    return this.drops.filter(
      ({ statement: drop }) =>
        drop.name === statement.name &&
        drop.of === statement.kind &&
        statements.indexOf(drop) > statements.indexOf(statement),
    );
  }
}
