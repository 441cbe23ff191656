import { randomLcg, randomNormal, randomUniform } from "d3-random";
import type { ScenarioData } from "../../data/instance/data.js";
import { Instance } from "../../data/instance/instance.js";
import { HEADER_KEYS } from "../../data/instance/scenario.js";
import { copied, member, seriesOf } from "../../data/transform/rewrite.js";
import { compileModel, type Model } from "../../model/model.js";
import { dataOf } from "../../problem/evaluate/bind-instance.js";
import { refusal } from "../../support/errors.js";
import type { JsonObject } from "../../support/json/tree.js";

type Range = [least: number, most: number];

export interface RandomizeOptions {
  /** The same seed gives the same scenarios. 1 by default. */
  seed?: number;
  /** How many scenarios to make. With more than one they are named s1, s2 and so on. */
  count?: number;
  /** What each thermal unit's costs are multiplied by. */
  cost?: Range;
  /** What each bus's share of the load is multiplied by. */
  loadShare?: Range;
  /** The peak load, as a share of the thermal capacity. */
  peakLoad?: Range;
  /** The mean and the deviation of the ratio of each step's load to the one before. Both wrap around. */
  loadProfileMu?: number[];
  loadProfileSigma?: number[];
  randomizeCosts?: boolean;
  randomizeLoadShare?: boolean;
  randomizeLoadProfile?: boolean;
  model?: Model;
}

/** From Xavier, Qiu and Ahmed, INFORMS Journal on Computing 33(2), 2021, who fitted them to PJM's data of January 2017. */
const DEFAULTS = {
  cost: [0.95, 1.05] as Range,
  loadShare: [0.9, 1.1] as Range,
  peakLoad: [0.6 * 0.925, 0.6 * 1.075] as Range,
  // prettier-ignore
  loadProfileMu: [
    1, 0.978, 0.98, 1.004, 1.02, 1.078, 1.132, 1.018, 0.999, 1.006, 0.999, 0.987,
    0.975, 0.984, 0.995, 1.005, 1.045, 1.106, 0.981, 0.981, 0.978, 0.948, 0.928, 0.953,
  ],
  // prettier-ignore
  loadProfileSigma: [
    0, 0.011, 0.015, 0.01, 0.012, 0.029, 0.055, 0.027, 0.026, 0.023, 0.013, 0.012,
    0.014, 0.011, 0.008, 0.008, 0.02, 0.02, 0.016, 0.012, 0.014, 0.015, 0.017, 0.024,
  ],
};

type Settings = RandomizeOptions & typeof DEFAULTS;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const most = (values: number[]): number => values.reduce((largest, value) => Math.max(largest, value));

function scaleCosts(
  root: JsonObject,
  { steps }: ScenarioData,
  units: ReturnType<ScenarioData["table"]>,
  factor: () => number,
): void {
  const [curve, startup] = [units.column("curve_cost"), units.column("startup_costs")];
  units.names.forEach((name, g) => {
    const [unit, scale] = [member(root, "Generators", name), factor()];
    unit.replace(
      curve.field.key,
      curve.list(g).map((_, k) => seriesOf(steps, (t) => scale * curve.get(g, t, k + 1))),
    );
    unit.replace(
      startup.field.key,
      startup.list(g).map((cost) => scale * cost),
    );
  });
}

function randomLoads(data: ScenarioData, settings: Settings, source: () => number): number[][] {
  const [buses, units] = [data.table("Bus"), data.table("ThermalUnit")];
  const steps = Array.from({ length: data.steps }, (_, position) => position + 1);
  const original = steps.map((t) => buses.names.map((_, bus) => buses.column("load").get(bus, t)));
  const factors = buses.names.map(
    settings.randomizeLoadShare === false ? (): number => 1 : randomUniform.source(source)(...settings.loadShare),
  );
  let totals = original.map(sum);
  if (settings.randomizeLoadProfile !== false) {
    const { loadProfileMu: mu, loadProfileSigma: sigma } = settings;
    let level = 1;
    const shape = steps.map(
      (_, at) => (level *= at === 0 ? 1 : randomNormal.source(source)(mu[at % mu.length], sigma[at % sigma.length])()),
    );
    if (shape.some((value) => value <= 0))
      throw refusal(
        "bad-option",
        "a step's load came out as zero or negative",
        "the load profile's sigma is too large for its mu",
      );
    const capacity = most(
      steps.map((t) => sum(units.names.map((_, g) => units.column("curve_power").list(g, t).at(-1) ?? 0))),
    );
    if (!(capacity > 0))
      throw refusal(
        "bad-value",
        "the peak load is a share of the thermal capacity, and there is none",
        "leave the load profile as it is",
      );
    const scale = (randomUniform.source(source)(...settings.peakLoad)() * capacity) / most(shape);
    totals = shape.map((value) => value * scale);
  }
  return original.map((loads, at) => {
    // A negative load is generation, and stays. Shared out too, it could cancel the rest and blow up every share.
    const shares = loads.map((load, bus) => Math.max(0, load) * factors[bus]);
    const [total, wanted] = [sum(shares), totals[at] - sum(loads.map((load) => Math.min(0, load)))];
    if (total <= 0 && settings.randomizeLoadProfile !== false)
      throw refusal("bad-value", `step ${at + 1} has no load to share out between the buses`);
    return loads.map((load, bus) => (load > 0 ? (shares[bus] * wanted) / total : load));
  });
}

function checkSettings({ cost, loadShare, peakLoad, loadProfileMu, loadProfileSigma, count = 1 }: Settings): void {
  for (const [name, range] of Object.entries({ cost, "load share": loadShare, "peak load": peakLoad })) {
    if (!(range.length === 2 && 0 < range[0] && range[0] <= range[1] && range[1] < Infinity)) {
      throw refusal("bad-option", `the range for the ${name} must be two positive numbers, the lower first`);
    }
  }
  if (
    ![loadProfileMu, loadProfileSigma].every(
      (list) => list.length > 0 && list.every((value) => value >= 0 && value < Infinity),
    )
  ) {
    throw refusal("bad-option", "the load profile's mu and sigma must be lists of numbers that are not negative");
  }
  if (!(Number.isInteger(count) && count >= 1 && count <= 10_000))
    throw refusal("bad-option", "the count must lie between 1 and 10000");
}

/** Scenarios with other costs and loads, by the method of Xavier, Qiu and Ahmed (2021). */
export function randomizeInstance(instance: Instance, options: RandomizeOptions = {}): Instance {
  const settings: Settings = {
    ...DEFAULTS,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
  checkSettings(settings);
  for (const [range, toggle] of [
    ["cost", "randomizeCosts"],
    ["loadShare", "randomizeLoadShare"],
    ["peakLoad", "randomizeLoadProfile"],
  ] as const) {
    if (options[range] && options[toggle] === false)
      throw refusal("bad-option", `a range for ${range} has no effect with ${toggle} off`);
  }
  if (instance.scenarios.length > 1) throw refusal("bad-option", "only an instance of one scenario can be randomized");
  const { seed = 1, count = 1, model = compileModel() } = settings;
  const [data] = dataOf(instance, model);
  const source = randomLcg(seed);
  // Seeds that are close give first numbers that are close.
  for (let skipped = 0; skipped < 10; skipped++) source();
  return new Instance(
    Array.from({ length: count }, (_, position) => {
      const root = copied(data.source.root);
      if (settings.randomizeCosts !== false)
        scaleCosts(root, data, data.table("ThermalUnit"), randomUniform.source(source)(...settings.cost));
      const loads = randomLoads(data, settings, source);
      const buses = data.table("Bus");
      buses.names.forEach((name, bus) =>
        member(root, "Buses", name).replace(
          buses.column("load").field.key,
          seriesOf(data.steps, (t) => loads[t - 1][bus]),
        ),
      );
      const name = count > 1 ? `s${position + 1}` : data.source.name;
      if (name !== undefined) root.object("Parameters")?.replace(HEADER_KEYS.name, name);
      return { ...data.source, root, name };
    }),
  );
}
