import { importSolution } from "../../runtime/methods/import.js";
import { writeSolution } from "../../runtime/solution/solution.js";
import { counted, money } from "../../runtime/support/numbers.js";
import { costLines, violationLines } from "../../runtime/views/text/summary.js";
import { EXIT } from "../exit.js";
import { checkOutputs, loadProblem, type ModelFlags, pathsRead } from "../inputs.js";
import { note, print, style } from "../terminal.js";

export async function run(
  inputs: string[],
  flags: ModelFlags & { solution: string; output?: string; json?: boolean },
): Promise<number> {
  checkOutputs([flags.output], pathsRead(inputs, flags));
  const { solution, ...report } = await importSolution(flags.solution, await loadProblem(inputs, flags));
  const { valid, objective, costs, violations } = report;
  if (flags.output !== undefined) writeSolution(flags.output, solution);
  if (flags.json) print(JSON.stringify(report));
  else if (valid)
    print(`${style.bold(style.green("Valid"))}, at a cost of ${money(objective)} $`, ...costLines(costs, style));
  else
    print(
      `${style.bold(style.red("Invalid"))}: ${counted(violations.length, "violation")}`,
      ...violationLines(violations, solution.scenarios.size > 1),
    );
  if (flags.output !== undefined) note(`Wrote ${flags.output}`);
  return valid ? EXIT.done : EXIT.no;
}
