import { join } from "node:path";
import { benchmarkCatalogue } from "../../runtime/data/benchmarks/catalogue.js";
import type { ScenarioData } from "../../runtime/data/instance/data.js";
import { Instance } from "../../runtime/data/instance/instance.js";
import { scenarioText, writeInstance } from "../../runtime/data/transform/rewrite.js";
import { sliceInstance } from "../../runtime/data/transform/slice.js";
import { Model } from "../../runtime/model/model.js";
import { dataOf } from "../../runtime/problem/evaluate/bind-instance.js";
import { initializeInstance } from "../../runtime/studies/prepare/initialize.js";
import { randomizeInstance, type RandomizeOptions } from "../../runtime/studies/prepare/randomize.js";
import { refusal, warning } from "../../runtime/support/errors.js";
import { isFolder } from "../../runtime/support/files/read.js";
import { makeFolder } from "../../runtime/support/files/write.js";
import { grouped } from "../../runtime/support/numbers.js";
import { table } from "../../runtime/views/text/table.js";
import { EXIT } from "../exit.js";
import {
  checkOutputs,
  isModelFile,
  loadCheckedInstance,
  loadInstance,
  loadModel,
  type ModelFlags,
  refuseClashes,
  pathsRead,
} from "../inputs.js";
import { note, noteDiagnostics, print, style } from "../terminal.js";

type Flags = ModelFlags & { output?: string; format?: "json" | "tables" };

function oneInstance(inputs: string[]): string[] {
  if (inputs.filter((path) => !isModelFile(path)).length > 1)
    throw refusal("bad-option", "this takes one instance at a time");
  return inputs;
}

/** Several scenarios go into a folder, or into files numbered after the name given. */
function pathsFor(output: string, { scenarioNames }: Instance): string[] {
  if (scenarioNames.length === 1) return [output];
  const ending = /\.json(\.gz)?$/i.exec(output)?.[0];
  if (ending) return scenarioNames.map((name) => `${output.slice(0, -ending.length)}-${name}${ending}`);
  makeFolder(output);
  return scenarioNames.map((name) => join(output, `${name}.json`));
}

async function deliverTables(
  instance: Instance,
  output: string | undefined,
  model: Model,
  inputs: string[],
): Promise<number> {
  if (output === undefined) throw refusal("bad-option", "tables need -o, with a folder");
  const { writeTables } = await import("../../runtime/data/tables/write-tables.js");
  const { scenarios, scenarioNames } = instance;
  const folders = scenarios.length === 1 ? [output] : scenarioNames.map((name) => join(output, name));
  refuseClashes(folders, inputs);
  scenarios.forEach((scenario, at) => writeTables(folders[at], new Instance([scenario]), model));
  note(`Wrote ${output}`);
  return EXIT.done;
}

async function deliver(
  instance: Instance,
  { output, format, loadProfile }: Flags,
  model: Model,
  given: string[],
): Promise<number> {
  const inputs = pathsRead(given, { loadProfile });
  const isToFolder =
    instance.scenarios.length === 1 && output !== undefined && (/[\\/]$/.test(output) || isFolder(output));
  if (format ? format === "tables" : isToFolder) return deliverTables(instance, output, model, inputs);
  if (output === undefined && instance.scenarios.length > 1)
    throw refusal("bad-option", "several scenarios need -o, with a folder or a file name");
  if (output === undefined) print(scenarioText(instance.scenarios[0]).trimEnd());
  else {
    const paths = pathsFor(output, instance);
    checkOutputs(paths, inputs);
    writeInstance(paths, instance);
    note(`Wrote ${paths.length === 1 ? paths[0] : `${paths[0]} to ${paths.at(-1)}`}`);
  }
  return EXIT.done;
}

export async function list(part: string | undefined): Promise<number> {
  const families = benchmarkCatalogue();
  const names = families.flatMap((family) => family.names).filter((name) => name.includes(part ?? ""));
  if (names.length === 0) throw refusal("bad-option", `no benchmark has ${JSON.stringify(part)} in its name`);
  const rows = families.map(({ names: all, buses, generators }) => [
    all[0],
    ...[all.length - 1, buses, generators].map((count) => grouped(count)),
  ]);
  const [head, ...lines] = table([["Benchmark", "More like it", "Buses", "Generators"], ...rows], "lrrr");
  print(
    ...(part === undefined
      ? [style.bold(head), ...lines, "", "`ucmc instance list TEXT` gives every name that has TEXT in it."]
      : names),
  );
  return EXIT.done;
}

function factsOf(data: ScenarioData): Record<string, string | number> {
  const steps = Array.from({ length: data.steps }, (_, position) => position + 1);
  const peak = (entity: string, field: string): number => {
    const members = data.table(entity);
    const totalAt = (t: number): number =>
      members.names.reduce((sum, _, member) => sum + (members.column(field).list(member, t).at(-1) ?? 0), 0);
    return Math.round(100 * steps.reduce((most, t) => Math.max(most, totalAt(t)), -Infinity)) / 100;
  };
  const counts = [...data.tables.values()]
    .slice(1)
    .map(({ entity, size }) => [
      entity.filter ? `${entity.filter.value} ${entity.section.toLowerCase()}` : entity.section,
      size,
    ]);
  return {
    Scenario: data.name,
    Probability: data.probability,
    Steps: data.steps,
    "Time step (min)": data.source.stepMinutes,
    ...Object.fromEntries(counts),
    "Peak load (MW)": peak("Bus", "load"),
    "Thermal capacity (MW)": peak("ThermalUnit", "curve_power"),
    "Profiled capacity (MW)": peak("ProfiledUnit", "max_power"),
  };
}

export async function info(inputs: string[], flags: Flags & { json?: boolean }): Promise<number> {
  const model = loadModel(inputs, flags);
  const scenarios = dataOf(await loadCheckedInstance(inputs, model, flags), model).map(factsOf);
  const rows = Object.keys(scenarios[0]).map((key) => [key, ...scenarios.map((facts) => String(facts[key]))]);
  print(...(flags.json ? [JSON.stringify({ scenarios })] : table(rows, "l" + "r".repeat(scenarios.length))));
  return EXIT.done;
}

export async function convert(inputs: string[], flags: Flags): Promise<number> {
  const model = loadModel(inputs, flags);
  return deliver(await loadCheckedInstance(oneInstance(inputs), model, flags), flags, model, inputs);
}

export async function slice(inputs: string[], flags: Flags & { from?: number; to?: number }): Promise<number> {
  const model = loadModel(inputs, flags);
  const instance = await loadInstance(oneInstance(inputs), model, flags);
  dataOf(instance, model);
  const guessed = new Set<string>();
  const targets = new Set<string>();
  const sliced = sliceInstance(instance, flags.from ?? 1, flags.to ?? instance.steps, {
    model,
    onGuess: (key) => guessed.add(key),
    onKeptTarget: (key) => targets.add(key),
  });
  const hint = "give the .ucm file that declares it, to be sure";
  noteDiagnostics(
    [...guessed].map((key) =>
      warning("guessed", `${JSON.stringify(key)} has a value for each step, so it was sliced as a series`, hint),
    ),
  );
  noteDiagnostics(
    [...targets].map((key) =>
      warning(
        "target",
        `${JSON.stringify(key)} is for the last step, and has no default, so it now holds at the end of the slice`,
      ),
    ),
  );
  return deliver(sliced, flags, model, inputs);
}

export async function initialize(inputs: string[], flags: Flags): Promise<number> {
  const model = loadModel(inputs, flags);
  const instance = await loadInstance(oneInstance(inputs), model, flags);
  return deliver(await initializeInstance(instance, { model }), flags, model, inputs);
}

export async function randomize(inputs: string[], flags: Flags & Omit<RandomizeOptions, "model">): Promise<number> {
  const model = loadModel(inputs, flags);
  const instance = await loadCheckedInstance(oneInstance(inputs), model, flags);
  return deliver(randomizeInstance(instance, { ...flags, model }), flags, model, inputs);
}
