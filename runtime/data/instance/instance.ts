import { basename } from "node:path";
import type { Diagnostic } from "../../../compiler/index.js";
import { refusal, shortPath, UcmcError, type Sources } from "../../support/errors.js";
import { Report, throwIfAnyError } from "../../support/json/report.js";
import { HEADER_KEYS, parseScenario, type Scenario } from "./scenario.js";

/**
 * What a scenario without a name is called among others.
 * @internal
 */
export function nameFromFile(file: string): string {
  return basename(file).split(".")[0];
}

/** The scenarios of one problem, which share a horizon. */
export class Instance {
  readonly scenarioNames: string[];
  readonly probabilities: number[];
  readonly steps: number;
  readonly stepMinutes: number;

  /** @internal */
  constructor(/** @internal */ readonly scenarios: Scenario[]) {
    if (scenarios.length === 0) throw refusal("no-instance", "no instance file is given");
    const total = scenarios.reduce((sum, { weight }) => sum + weight, 0);
    const fallback = (file: string): string => (scenarios.length === 1 ? "s1" : nameFromFile(file));
    this.scenarioNames = scenarios.map(({ name, file }) => name ?? fallback(file));
    this.probabilities = scenarios.map(({ weight }) => weight / total);
    ({ steps: this.steps, stepMinutes: this.stepMinutes } = scenarios[0]);
    throwIfAnyError(this.disagreements(), this.sources);
  }

  /** @internal */
  get sources(): Sources {
    return new Map(
      this.scenarios.flatMap(({ file, text, places }) => [...(places?.sources ?? [[file, text] as const])]),
    );
  }

  private disagreements(): Diagnostic[] {
    const [first] = this.scenarios;
    return this.scenarios.flatMap(({ file, places, root, steps, stepMinutes }, position) => {
      const report = new Report(file, places);
      const parameters = root.object("Parameters") ?? root;
      if (steps !== first.steps || stepMinutes !== first.stepMinutes) {
        const message =
          `scenarios must share a horizon, but ${shortPath(file)} has ${steps} steps of ${stepMinutes} minutes ` +
          `and ${shortPath(first.file)} has ${first.steps} of ${first.stepMinutes}`;
        report.error({ code: "scenarios", message, at: parameters.find(HEADER_KEYS.hours) ?? parameters.at });
      }
      const name = this.scenarioNames[position];
      const namesake = this.scenarioNames.indexOf(name);
      if (namesake < position) {
        report.error({
          code: "scenarios",
          message: `${shortPath(this.scenarios[namesake].file)} and ${shortPath(file)} are both the scenario ${JSON.stringify(name)}`,
          at: parameters.find(HEADER_KEYS.name) ?? parameters.at,
          hint: `give each its own "${HEADER_KEYS.name}"`,
        });
      }
      return report.diagnostics();
    });
  }
}

/** An instance from the text of its files, one a scenario. `file` names each in messages. */
export function parseInstance(...files: { file: string; text: string }[]): Instance {
  const parsed = files.map(({ file, text }) => parseScenario(file, text));
  const scenarios = parsed.flatMap(({ scenario }) => scenario ?? []);
  if (scenarios.length === files.length) return new Instance(scenarios);
  const diagnostics = parsed.flatMap((each) => each.diagnostics);
  throw new UcmcError(diagnostics, new Map(files.map(({ file, text }) => [file, text])));
}
