import { type Definition, isFromLibrary, type ModelIr, type Statement } from "../../compiler/ir.js";
import { signedParts } from "../../compiler/walk.js";
import { INJECTION } from "../data/network/names.js";
import { hasStep } from "../problem/evaluate/frame.js";
import { accountKeys } from "./settlement-keys.js";

// Which keys of a solution show what, as told by the model's own `output` statements.

/** The outputs that show one variable or `let` as it is, each with what it shows. */
export function plainOutputs({ statements, definitions }: ModelIr): { output: Statement; shown: Definition }[] {
  return statements.flatMap((output) => {
    const value = output.kind === "output" && hasStep(output.indexTypes) ? output.value : undefined;
    const isPlain = value?.kind === "ref" && value.args.every(({ kind }) => kind === "binder");
    const shown = isPlain ? definitions.find(({ id }) => id === value.id) : undefined;
    return shown ? [{ output, shown }] : [];
  });
}

export interface InjectionKey {
  key: string;
  /** 1 for what goes into the grid, and -1 for what is taken out. */
  sign: number;
  entity: string;
}

/** The keys that show what the library's participants put into the grid. A user's are under `OTHER_INJECTION`. */
export function injectionKeys(ir: ModelIr): InjectionKey[] {
  const outputs = plainOutputs(ir);
  return ir.statements.flatMap((add) => {
    if (add.kind !== "add" || add.id !== INJECTION || !isFromLibrary(ir, add)) return [];
    return signedParts(add.value, add.sign).flatMap(({ expr, sign }) => {
      const found = outputs.find(({ shown }) => expr.kind === "ref" && shown.id === expr.id);
      return found ? [{ key: found.output.name, sign, entity: add.participant?.entity ?? "" }] : [];
    });
  });
}

/** The keys of the binaries that say whether something is on: those with a value before step 1, and all of a user's. */
export function statusKeys(ir: ModelIr): string[] {
  return plainOutputs(ir)
    .filter(
      ({ output, shown }) =>
        shown.kind === "var" && shown.domain === "binary" && (shown.before || !isFromLibrary(ir, output)),
    )
    .map(({ output }) => output.name);
}

/** The keys of what is held from step to step, such as a store's level. */
export function stockKeys(ir: ModelIr): string[] {
  return plainOutputs(ir)
    .filter(({ shown }) => shown.kind === "var" && shown.domain === "continuous" && shown.before)
    .map(({ output }) => output.name);
}

/** For each key of a solution, the entity whose members' names stand last under it. */
export function entitiesOfKeys(ir: ModelIr): Map<string, string> {
  const accounts = ir.entities.flatMap(({ id }) => Object.values(accountKeys(id, ir)).map((key) => [key, id] as const));
  const outputs = ir.statements.flatMap(({ kind, name, indexTypes }) => {
    const type = indexTypes.findLast((each) => each.kind === "entity");
    return kind === "output" && type ? [[name, type.entity] as const] : [];
  });
  return new Map([...accounts, ...outputs]);
}
