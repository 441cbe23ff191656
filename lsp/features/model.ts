import { lower } from "../../compiler/compose.js";
import type { ModelIr } from "../../compiler/ir.js";
import { selectModel } from "../../compiler/select.js";
import type { Owner } from "../../compiler/symbols.js";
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

/** The library's own model, whatever errors the file has. */
export function standardModel({ program }: Analysis): ModelIr {
  const ir = lower(program, program.library.models.get("Default") as Owner);
  const entities = ir.entities.filter((entity) => ir.libraryFiles.includes(entity.span.file));
  return {
    ...ir,
    entities: entities.map((entity) => ({
      ...entity,
      fields: entity.fields.filter(({ span }) => ir.libraryFiles.includes(span.file)),
    })),
  };
}
