import { validate } from "../../runtime/methods/validate.js";
import { writeSolutionCsv } from "../../runtime/solution/csv.js";
import { readSolution } from "../../runtime/solution/read.js";
import { refusal } from "../../runtime/support/errors.js";
import { writeReport } from "../../runtime/views/report/html.js";
import { violationLines } from "../../runtime/views/text/summary.js";
import { EXIT } from "../exit.js";
import { checkOutputs, loadCheckedInstance, loadModel, type ModelFlags } from "../inputs.js";
import { note } from "../terminal.js";

export async function run(
  inputs: string[],
  flags: ModelFlags & { solution: string; output?: string; csv?: string },
): Promise<number> {
  const { output, csv } = flags;
  if (output === undefined && csv === undefined)
    throw refusal("bad-option", "there is nothing to write", "give -o report.html, --csv results.csv, or both");
  checkOutputs([output, csv], [...inputs, flags.solution, flags.loadProfile]);
  const model = loadModel(inputs, flags);
  const instance = await loadCheckedInstance(inputs, model, flags);
  const solution = readSolution(flags.solution, instance);
  const { valid, objective, costs, violations } = await validate(instance, solution, model);
  if (output !== undefined)
    writeReport(output, instance, { status: valid ? "valid" : "invalid", objective, costs, solution }, { model });
  if (csv !== undefined) writeSolutionCsv(csv, solution, instance, model);
  if (!valid)
    for (const line of ["The schedule is invalid:", ...violationLines(violations, solution.scenarios.size > 1)])
      note(line);
  for (const path of [output, csv]) if (path !== undefined) note(`Wrote ${path}`);
  return valid ? EXIT.done : EXIT.no;
}
