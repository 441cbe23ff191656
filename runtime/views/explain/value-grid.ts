import type { IndexType } from "../../../compiler/ir.js";
import { outputAxes } from "../../data/instance/axes.js";
import type { ScenarioData } from "../../data/instance/data.js";
import { numberText } from "../../problem/row-text.js";
import { counted } from "../../support/numbers.js";
import { table } from "../text/table.js";

const MOST_MEMBERS = 12;
const MOST_STEPS = 24;
/** A solver's noise, beside the largest value. */
const NOISE = 1e-9;

/** The values of one variable or `let`, to be shown with a line for each member and a column for each step. */
export class ValueGrid {
  private readonly members = new Map<string, number[]>();
  private least = Infinity;
  private most = -Infinity;
  count = 0;

  constructor(
    private readonly types: IndexType[],
    private readonly scenarios: ScenarioData[],
  ) {}

  /** A member of the first stage has no scenario. */
  add(key: ArrayLike<number>, scenario: number | undefined, value: number): void {
    const { stepAxis, nameAxes } = outputAxes(this.types);
    const data = this.scenarios[scenario ?? 0];
    const labels = nameAxes.map((axis) => data.label(this.types[axis], key[axis]));
    const name = (scenario !== undefined && this.scenarios.length > 1 ? [data.name, ...labels] : labels).join(", ");
    if (!this.members.has(name)) this.members.set(name, []);
    (this.members.get(name) as number[])[stepAxis < 0 ? 0 : key[stepAxis] - 1] = value;
    this.least = Math.min(this.least, value);
    this.most = Math.max(this.most, value);
    this.count++;
  }

  /** One sentence on all the values, and a table of the first few. Members that are 0 throughout come last. */
  text(): { summary: string; lines: string[] } {
    const scale = Math.max(...[this.least, this.most].filter(Number.isFinite).map(Math.abs), 0);
    const shown = (value: number): string =>
      Math.abs(value) <= NOISE * scale ? "0" : numberText(Number(value.toPrecision(6)));
    if (this.count <= 1)
      return {
        summary: this.count === 0 ? "It has no members on this instance." : `Its value is ${shown(this.most)}.`,
        lines: [],
      };
    const all = [...this.members];
    const isUsed = ([, values]: (typeof all)[number]): boolean => values.some((value) => shown(value) !== "0");
    const listed = [...all.filter(isUsed), ...all.filter((member) => !isUsed(member))].slice(0, MOST_MEMBERS);
    const hasSteps = outputAxes(this.types).stepAxis >= 0;
    const steps = hasSteps ? this.scenarios[0].steps : 1;
    const columns = Array.from({ length: Math.min(steps, MOST_STEPS) }, (_, at) => at);
    const rows = listed.map(([name, values]) => [
      name,
      ...columns.map((at) => (values[at] === undefined ? "-" : shown(values[at]))),
    ]);
    const cuts = [
      all.length > listed.length && `${listed.length} of ${counted(all.length, "member")}`,
      steps > MOST_STEPS && `the first ${MOST_STEPS} steps`,
    ].filter(Boolean);
    return {
      summary: `${counted(this.count, "value")}, from ${shown(this.least)} to ${shown(this.most)}.${cuts.length > 0 ? ` The table has ${cuts.join(" and ")}.` : ""}`,
      lines: table(
        [...(hasSteps ? [["step", ...columns.map((at) => String(at + 1))]] : []), ...rows],
        `l${"r".repeat(columns.length)}`,
      ),
    };
  }
}
