import type { ModelIr } from "../../compiler/ir.js";
import { selectModel } from "../../compiler/select.js";
import { isError } from "../../grammar/diagnostic.js";
import type { Analysis } from "../workspace.js";
import { Refused } from "./rename.js";

/** The file's last model or, if it has only components, `Default` with those. */
export function modelOf({ program, file }: Analysis): ModelIr {
  const own = program.owners.filter(({ span }) => span?.file === file);
  const use = own.some(({ kind }) => kind === "model") ? [] : own.map(({ name }) => name);
  const { ir, errors } = selectModel(program, { use });
  if (!ir) throw new Refused(`The model has errors. The first is: ${errors.find(isError)?.message}`);
  return ir;
}
