import type { StatementOf, VariableDefinition } from "../../../compiler/ir.js";
import { variablesOf } from "../codegen/program.js";
import { Fault, type Evaluator } from "../evaluate/evaluator.js";

/** The `first_stage` and `second_stage` statements of a model, in one scenario. Of two for a member, the later holds. */
export class Stages {
  private readonly moves: { statement: StatementOf<"stage">; keys: Set<string> }[];

  constructor(private readonly evaluator: Evaluator) {
    const { ir, key } = evaluator;
    this.moves = ir.statements
      .filter((statement) => statement.kind === "stage")
      .map((statement) => {
        const keys = new Set<string>();
        const isIdle = !variablesOf(ir).some((variable) => applies(statement, variable));
        evaluator.run(statement, () => {
          if (isIdle) throw new Fault("this member owns no variable, so it has no stage; name its owner or a variable");
          keys.add(key.subarray(0, statement.indices.length).join());
        });
        return { statement, keys };
      });
  }

  /** Tells whether the member that is being emitted is of the first stage, if the members can differ in that. */
  testFor(variable: VariableDefinition): (() => boolean) | undefined {
    const { evaluator } = this;
    const moves = this.moves.filter(({ statement }) => applies(statement, variable));
    if (moves.length === 0) return undefined;
    const key = evaluator.key.subarray(0, variable.params.length);
    return () =>
      moves.findLast(({ statement, keys }) =>
        keys.has(statement.id === undefined ? String(evaluator.participantOf(variable, key)) : key.join()),
      )?.statement.firstStage ?? variable.firstStage;
  }
}

function applies({ id, indexTypes: [type] }: StatementOf<"stage">, variable: VariableDefinition): boolean {
  return id === undefined ? type.kind === "entity" && variable.participant?.entity === type.entity : id === variable.id;
}
