import { validate } from "../../runtime/methods/validate.js";
import { readSolution } from "../../runtime/solution/read.js";
import { counted, money } from "../../runtime/support/numbers.js";
import { costLines, departureLines, violationLines } from "../../runtime/views/text/summary.js";
import { EXIT } from "../exit.js";
import { loadInstance, loadModel, type ModelFlags } from "../inputs.js";
import { noteDiagnostics, print, style } from "../terminal.js";

export async function run(inputs: string[], flags: ModelFlags & { solution: string; json?: boolean }): Promise<number> {
  const model = loadModel(inputs, flags);
  const instance = await loadInstance(inputs, model, flags);
  const { warnings, ...report } = await validate(instance, readSolution(flags.solution, instance), model);
  const { valid, objective, costs, violations, departures } = report;
  const several = instance.scenarioNames.length > 1;
  noteDiagnostics(warnings, new Map([...Object.entries(model.ir.sources), ...instance.sources]));
  const reason =
    violations[0]?.kind === "conflict"
      ? "these rows of the model and values of the solution cannot all hold"
      : counted(violations.length, "violation");
  if (flags.json) print(JSON.stringify(report));
  else if (!valid) print(`${style.bold(style.red("Invalid"))}: ${reason}`, ...violationLines(violations, several));
  else
    print(
      `${style.bold(style.green("Valid"))}, at a cost of ${money(objective)} $`,
      ...costLines(costs, style),
      ...(model.ir.standard ? [] : ["", ...departureLines(departures, several)]),
    );
  return valid ? EXIT.done : EXIT.no;
}
