import { writeModel, type WriteOptions } from "../../runtime/methods/write-model.js";
import { formatOf } from "../../runtime/problem/export/export.js";
import { warning } from "../../runtime/support/errors.js";
import { writtenText } from "../../runtime/views/text/summary.js";
import { EXIT } from "../exit.js";
import { checkOutputs, loadProblem, type ModelFlags, pathsRead } from "../inputs.js";
import { noteDiagnostics, print } from "../terminal.js";

export async function run(inputs: string[], flags: ModelFlags & WriteOptions & { output: string }): Promise<number> {
  formatOf(flags.output);
  checkOutputs([flags.output], pathsRead(inputs, flags));
  const problem = await loadProblem(inputs, flags);
  const written = await writeModel(flags.output, problem, flags);
  noteDiagnostics(written.warnings ?? [], problem.sources);
  const { omission } = written;
  if (omission) noteDiagnostics([warning("omitted-rows", omission, "check any solution of it with `ucmc validate`")]);
  print(writtenText(flags.output, written));
  return EXIT.done;
}
