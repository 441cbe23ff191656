import { formatOf, writeModel, type WriteOptions } from "../../runtime/problem/export/write-model.js";
import { warning } from "../../runtime/support/errors.js";
import { EXIT } from "../exit.js";
import { checkOutputs, loadProblem, type ModelFlags } from "../inputs.js";
import { counted, noteDiagnostics, print } from "../terminal.js";

export async function run(inputs: string[], flags: ModelFlags & WriteOptions & { output: string }): Promise<number> {
  formatOf(flags.output);
  checkOutputs([flags.output], inputs);
  const { columns, rows, nonzeros, omission } = await writeModel(flags.output, await loadProblem(inputs, flags), flags);
  if (omission) noteDiagnostics([warning("omitted-rows", omission, "check any solution of it with `ucmc validate`")]);
  print(
    `Wrote ${flags.output}: ${counted(columns, "column")}, ${counted(rows, "row")}, ${counted(nonzeros, "nonzero")}`,
  );
  return EXIT.done;
}
