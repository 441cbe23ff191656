import type { Diagnostic } from "../../../compiler/index.js";
import type { Definition, Expr, IndexType, ModelIr, Statement } from "../../../compiler/ir.js";
import { clauseParts, descendants, relationParts } from "../../../compiler/walk.js";
import { libraryFiles } from "../../model/model.js";
import { indexTypesOf } from "../../problem/codegen/definitions.js";
import { warning } from "../../support/errors.js";

function expressionsOf(part: Statement | Definition): Expr[] {
  if (!("scope" in part)) return [];
  const own = [
    ...part.scope.flatMap(clauseParts),
    ...("indices" in part ? part.indices : []),
    ...("relation" in part ? relationParts(part.relation) : []),
    ...("value" in part ? [part.value] : []),
    ...(part.kind === "var" ? [part.lower ?? [], part.upper ?? []].flat() : []),
  ];
  return own.flatMap((expr) => descendants(expr));
}

const isStep = (expr: Expr): boolean => expr.kind === "binder" && expr.binder.type.kind === "time";
const movesWithTime = (expr: Expr): boolean =>
  descendants(expr).some((part) => isStep(part) || part.kind === "horizon");
const namesStep = (indices: Expr[], types: IndexType[]): boolean =>
  indices.some((index, axis) => types[axis]?.kind === "time" && index.kind === "number");

function numbersSteps(ir: ModelIr, part: Statement | Definition): boolean {
  const all = expressionsOf(part);
  if (all.some((expr) => expr.kind === "ref" && expr.id === "steps_before")) return false;
  const countsFromOne = (expr: Expr): boolean => {
    if (expr.kind === "ref") {
      const definition = ir.definitions.find(({ id }) => id === expr.id);
      return definition !== undefined && namesStep(expr.args, indexTypesOf(definition));
    }
    if (expr.kind !== "binary" || !/[<>=]/.test(expr.op)) return false;
    return (isStep(expr.left) && !movesWithTime(expr.right)) || (isStep(expr.right) && !movesWithTime(expr.left));
  };
  return ("indices" in part && namesStep(part.indices, part.indexTypes)) || all.some(countsFromOne);
}

/**
 * In a sequence each problem counts its steps from 1, which a study that says `is_on["g1", 3]` does not mean. A slot's
 * filler does mean it: its first step rests on the initial conditions, which are carried.
 */
export function numberedStepWarnings(ir: ModelIr, stage: string): Diagnostic[] {
  const library = new Set(libraryFiles());
  const fillers = new Set(ir.components.filter(({ fills }) => fills).map(({ name }) => name));
  const names = [...ir.definitions, ...ir.statements]
    .filter((part) => !library.has(part.span.file) && !fillers.has(part.owner) && part.kind !== "require")
    .filter((part) => numbersSteps(ir, part))
    .map(({ kind, name }) => (kind === "fix" || kind === "drop" ? `${kind} ${name}` : name));
  if (names.length === 0) return [];
  return [
    warning(
      "numbered-steps",
      `steps count from 1 in each ${stage}, so the steps that the model names come round again in: ${[...new Set(names)].join(", ")}`,
      "for step 3 of the whole run, write `for t in Time where steps_before + t == 3`",
    ),
  ];
}
