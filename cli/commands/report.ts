import { writeSolutionCsv } from "../../runtime/solution/csv.js";
import { refusal } from "../../runtime/support/errors.js";
import { writeReport } from "../../runtime/views/report/report.js";
import { violationLines } from "../../runtime/views/text/summary.js";
import { EXIT } from "../exit.js";
import { checkOutputs, loadCheckedInstance, loadModel, type ModelFlags, pathsRead } from "../inputs.js";
import { type BaselineFlags, storedOutcome, loadBaseline } from "../stored.js";
import { note } from "../terminal.js";

export async function run(
  inputs: string[],
  flags: ModelFlags & BaselineFlags & { solution: string; output?: string; csv?: string },
): Promise<number> {
  const { output, csv } = flags;
  if (output === undefined && csv === undefined)
    throw refusal("bad-option", "there is nothing to write", "give -o report.html, --csv results.csv, or both");
  if (flags.baseline !== undefined && output === undefined) throw refusal("bad-option", "--baseline needs -o");
  checkOutputs([output, csv], pathsRead(inputs, flags));
  const model = loadModel(inputs, flags);
  const instance = await loadCheckedInstance(inputs, model, flags);
  const outcome = await storedOutcome(flags.solution, instance, model);
  const {
    solution,
    validation: { valid, violations },
  } = outcome;
  const baseline = await loadBaseline(inputs, flags, { model, instance });
  if (output !== undefined) writeReport(output, instance, outcome, { model, baseline });
  if (csv !== undefined) writeSolutionCsv(csv, solution, instance, model);
  if (!valid)
    for (const line of ["The schedule is invalid:", ...violationLines(violations, solution.scenarios.size > 1)])
      note(line);
  for (const path of [output, csv]) if (path !== undefined) note(`Wrote ${path}`);
  return valid ? EXIT.done : EXIT.no;
}
