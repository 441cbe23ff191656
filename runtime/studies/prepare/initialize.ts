import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { member, rewritten } from "../../data/transform/rewrite.js";
import { sliceInstance } from "../../data/transform/slice.js";
import type { Result } from "../../methods/result.js";
import { solve } from "../../methods/solve.js";
import { compileModel, type Model } from "../../model/model.js";
import { dataOf } from "../../problem/evaluate/bind-instance.js";
import { buildProblem } from "../../problem/problem.js";
import { setInitialState } from "../../solution/validate/continuing.js";
import { refusal } from "../../support/errors.js";
import { JsonObject } from "../../support/json/tree.js";

const HOURS_IN_STATE = 24;

/** Whether an instance itself says that a unit is on or off at a step, if it says. */
function decreedStatus(data: ScenarioData, unit: string, step: number): boolean | undefined {
  const units = data.table("ThermalUnit");
  const at = (field: string): number => units.column(field).get(units.index.get(unit) ?? 0, step);
  if (at("must_run") === 1) return true;
  return [false, true][at("commitment")];
}

function withPlaceholders(instance: Instance): Instance {
  return rewritten(instance, (root) => {
    for (const [, unit] of root.object("Generators")?.members() ?? []) {
      if (/thermal/i.test(String(unit.get("Type")))) setInitialState(unit, -HOURS_IN_STATE, 0);
    }
  });
}

/** Step 1 with only loads and generators, each thermal unit at its average cost at full output. */
function firstStepAlone(instance: Instance, model: Model): Instance {
  const first = sliceInstance(instance, 1, 1, { model });
  const data = dataOf(first, model);
  return rewritten(first, (root, position) => {
    for (const section of ["Reserves", "Contingencies", "Interfaces", "Storage units", "Price-sensitive loads"])
      root.take(section);
    root.object("Parameters")?.replace("Power balance penalty ($/MW)", 1e6);
    for (const [, line] of root.object("Transmission lines")?.members() ?? []) line.take("Normal flow limit (MW)");
    const [units, profiled] = ["ThermalUnit", "ProfiledUnit"].map((entity) => data[position].table(entity));
    const generators = root.object("Generators");
    // The standard model has no place for a user's own kinds.
    for (const [name] of generators?.members() ?? [])
      if (!units.index.has(name) && !profiled.index.has(name)) generators?.entries.delete(name);
    units.names.forEach((name, g) => {
      const [power, cost] = [units.column("curve_power").list(g), units.column("curve_cost").list(g)];
      const range = [power[0], power[power.length - 1]];
      const price = range[1] > 0 ? cost[cost.length - 1] / range[1] : 0;
      const kept = ["Type", "Bus", "Must run?", "Commitment status"].map(
        (key) => [key, member(root, "Generators", name).get(key) ?? null] as const,
      );
      const unit = JsonObject.of([
        ...kept,
        ["Production cost curve (MW)", range],
        ["Production cost curve ($)", range.map((output) => price * output)],
      ]);
      setInitialState(unit, -HOURS_IN_STATE, 0);
      generators?.set(name, unit);
    });
  });
}

/** The instance with new initial conditions: the cheapest commitment for step 1, as if it had held for 24 hours. */
export async function initializeInstance(
  instance: Instance,
  { model = compileModel() }: { model?: Model } = {},
): Promise<Instance> {
  const complete = withPlaceholders(instance);
  const first = firstStepAlone(complete, model);
  const solveWith = (...use: string[]): Promise<Result> =>
    solve(buildProblem(compileModel({ use }), first), { conflictSeconds: 0 });
  const balanced = await solveWith();
  // What must run may be more than the load, where storage or a price-sensitive load takes the rest.
  const { solution, status, problem } = balanced.solution ? balanced : await solveWith("Surplus");
  if (!solution) throw refusal("infeasible", `no commitment meets the load of step 1: that problem is ${status}`);
  const [{ name: scenario }] = problem.scenarios;
  const valueOf = (key: string, name: string): number =>
    solution.series(...(instance.scenarios.length > 1 ? [scenario] : []), key, name)[0] ?? 0;
  const [data] = dataOf(complete, model);
  const units = data.table("ThermalUnit");
  return rewritten(complete, (root) => {
    units.names.forEach((name, g) => {
      const decrees = Array.from({ length: data.steps }, (_, at) => decreedStatus(data, name, at + 1));
      const power = Math.max(0, valueOf("Thermal production (MW)", name));
      // A unit with no minimum costs nothing to leave on, so only its output or a decree says that it is.
      const isOn = valueOf("Is on", name) === 1 && (power > 0 || decrees[0] === true);
      // One that is told to switch later must be free to.
      const leastSteps = decrees.includes(!isOn) ? units.column(isOn ? "min_up" : "min_down").get(g) : 0;
      const hours = Math.max(HOURS_IN_STATE, leastSteps * data.stepHours);
      setInitialState(member(root, "Generators", name), isOn ? hours : -hours, isOn ? power : 0);
    });
  });
}
