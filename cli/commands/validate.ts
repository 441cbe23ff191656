import { readSolution } from "../../runtime/solution/read.js";
import { validate } from "../../runtime/validate/index.js";
import { EXIT } from "../exit.js";
import { loadInstance, loadModel, type ModelFlags } from "../inputs.js";
import { costLines, violationLines } from "../summary.js";
import { counted, money, noteDiagnostics, print, style } from "../terminal.js";

export async function run(inputs: string[], flags: ModelFlags & { solution: string; json?: boolean }): Promise<number> {
  const model = loadModel(inputs, flags);
  const instance = await loadInstance(inputs);
  const { warnings, ...validation } = validate(instance, readSolution(flags.solution, instance), model);
  const { valid, objective, costs, violations } = validation;
  noteDiagnostics(warnings, new Map([...Object.entries(model.ir.sources), ...instance.sources]));
  if (flags.json) print(JSON.stringify(validation));
  else if (valid) print(`${style.bold(style.green("Valid"))}, at a cost of ${money(objective)} $`, ...costLines(costs));
  else
    print(
      `${style.bold(style.red("Invalid"))}: ${counted(violations.length, "violation")}`,
      ...violationLines(violations, instance.scenarioNames.length > 1),
    );
  return valid ? EXIT.done : EXIT.no;
}
