import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { member, rewritten } from "../../data/transform/rewrite.js";
import type { Result } from "../../methods/result.js";
import { packTable, unpackInto } from "../../solution/pack.js";
import { lookUp, type SolutionTable } from "../../support/json/solution-table.js";
import { decreedStatus, setInitialState } from "../prepare/initialize.js";
import { continuing, type History } from "./carry.js";

/** The day as it really runs: the first step of each real-time market so far, under the day-ahead `plan`. */
export class Operation {
  /** The units that some real-time file has taken off the plan. */
  readonly departed = new Set<string>();
  private readonly table: SolutionTable = new Map();
  private steps = 0;
  private last?: History;

  constructor(
    private readonly plan: SolutionTable,
    private readonly planStepMinutes: number,
  ) {}

  /** A market that starts at `minute`, from where the last left off, with all but the `free` units held to the plan. */
  next(
    instance: Instance,
    own: ScenarioData,
    minute: number,
    free?: Set<string>,
  ): { instance: Instance; overruled: Set<string> } {
    const [overruled, tripped] = [new Set<string>(), new Set<string>()];
    const commit = (unit: string, step: number): boolean | null => {
      const at = Math.floor((minute + (step - 1) * instance.stepMinutes) / this.planStepMinutes);
      const planned = (lookUp(this.plan, ["Is on", unit]) as number[])[at] === 1;
      const status = decreedStatus(own, unit, step);
      if (status === !planned) for (const units of [overruled, this.departed]) units.add(unit);
      if (step === 1 && planned && status === false) tripped.add(unit);
      return status ?? (free?.has(unit) ? null : planned);
    };
    const { last, steps, table } = this;
    const held = continuing(instance, [last ?? { data: own, table }], last ? 1 : 0, commit);
    const units = own.table("ThermalUnit");
    const begun = rewritten(held, (root) => {
      // An outage waits for neither a ramp nor a minimum up time.
      for (const name of tripped) {
        const unit = member(root, "Generators", name);
        const hoursOn = Number(unit.get(units.column("initial_status").field.key));
        const hoursNeeded = units.column("min_up").get(units.index.get(name) ?? 0) * own.stepHours;
        if (hoursOn > 0) setInitialState(unit, Math.max(hoursOn, hoursNeeded + own.stepHours), 0);
      }
      return { past: steps > 0 ? { steps, table } : undefined };
    });
    return { instance: begun, overruled };
  }

  record({ solution, problem }: Result): void {
    const [table] = solution?.scenarios.values() ?? [];
    const first = packTable(table, 1);
    this.last = { data: problem.scenarios[0], table: unpackInto(new Map(), first) };
    unpackInto(this.table, first, this.steps++);
  }
}
