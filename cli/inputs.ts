import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { printable } from "../compiler/render.js";
import type { Instance } from "../runtime/data/instance/instance.js";
import type { FormatOptions } from "../runtime/data/other-formats.js";
import { readInstance } from "../runtime/data/read.js";
import {
  canonicalPath,
  compileModel,
  type CompileOptions,
  type Model,
  sourcesOfModel,
} from "../runtime/model/model.js";
import { bindInstance } from "../runtime/problem/evaluate/bind-instance.js";
import { buildProblem, type Problem } from "../runtime/problem/problem.js";
import { refusal, shortPath } from "../runtime/support/errors.js";
import { readText } from "../runtime/support/files/read.js";
import { assertWritable } from "../runtime/support/files/write.js";
import { grouped } from "../runtime/support/numbers.js";
import { isLive, note, noteDiagnostics, showLiveLine } from "./terminal.js";

export interface ModelFlags extends Omit<FormatOptions, "model"> {
  model?: string;
  use?: string[];
  set?: string[];
}

export function isModelFile(path: string): boolean {
  return /\.ucm$/i.test(path);
}

export function compileOptions(inputs: string[], { model, use, set = [] }: ModelFlags): CompileOptions {
  const [file, second] = inputs.filter(isModelFile);
  if (second !== undefined)
    throw refusal("bad-option", "only one .ucm file can be given", `import ${second} from ${file}`);
  const values = set.map((assignment) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
    if (name === undefined) throw refusal("bad-option", `--set takes NAME=VALUE, not ${JSON.stringify(assignment)}`);
    return [name.trim(), value];
  });
  return { file, model, use, set: Object.fromEntries(values) };
}

export function loadModel(inputs: string[], flags: ModelFlags): Model {
  const model = compileModel(compileOptions(inputs, flags));
  noteDiagnostics(model.warnings, sourcesOfModel(model));
  return model;
}

export function formatOptions(
  { dcModel, loadProfile, freeCommitment, lineOutages, dates }: Omit<ModelFlags, "model">,
  model?: Model,
): FormatOptions {
  return { dcModel, loadProfile, freeCommitment, lineOutages, dates, model };
}

export function loadInstance(
  inputs: string[],
  model: Model | undefined,
  flags: Omit<ModelFlags, "model">,
): Promise<Instance> {
  const announced = new Set<string>();
  return readInstance(
    inputs.filter((path) => !isModelFile(path)),
    {
      ...formatOptions(flags, model),
      onDownload: ({ name, bytes, total }) => {
        if (isLive)
          showLiveLine(
            `Downloading ${name}: ${grouped(bytes / 1000)}${total ? ` of ${grouped(total / 1000)}` : ""} kB`,
          );
        else if (announced.size < announced.add(name).size) note(`Downloading ${name}`);
      },
      onCitation: (text) => note(text.split("\n").map(printable).join("\n")),
    },
  );
}

/** Reads an instance for a model, and shows what was repaired or ignored in it. */
export async function loadCheckedInstance(inputs: string[], model: Model, flags: ModelFlags): Promise<Instance> {
  const instance = await loadInstance(inputs, model, flags);
  const { warnings, sources } = bindInstance(model.ir, instance);
  noteDiagnostics(warnings, sources);
  return instance;
}

export async function loadProblem(inputs: string[], flags: ModelFlags): Promise<Problem> {
  const model = loadModel(inputs, flags);
  const problem = buildProblem(model, await loadInstance(inputs, model, flags));
  noteDiagnostics(problem.warnings, problem.sources);
  return problem;
}

export function refuseClashes(outputs: string[], inputs: string[]): void {
  const taken = inputs.map(canonicalPath);
  for (const path of outputs) {
    const isTable =
      /\.csv$/i.test(path) && existsSync(path) && taken.includes(canonicalPath(dirname(path))) && isInputTable(path);
    if (isTable || taken.includes(canonicalPath(path)))
      throw refusal("unwritable", `cannot write ${shortPath(path)}: this run needs that file for something else`);
    taken.push(canonicalPath(path));
  }
}

/** Any table in an instance's folder is, unless an earlier run wrote its results there. */
function isInputTable(path: string): boolean {
  return !readText(path).startsWith("scenario,quantity,");
}

/** The paths that a command reads: its arguments, and those that its flags name. */
export function pathsRead(
  inputs: string[],
  flags: { loadProfile?: string; solution?: string; baseline?: string; baselineInput?: string[] },
): string[] {
  const { solution, loadProfile, baseline, baselineInput = [] } = flags;
  return [...inputs, solution, loadProfile, baseline, ...baselineInput].filter((each) => each !== undefined);
}

/** Refuses, before any long work, a path that cannot be written or that would destroy an input or another output. */
export function checkOutputs(outputs: (string | undefined)[], inputs: string[]): void {
  const paths = outputs.filter((each) => each !== undefined);
  refuseClashes(paths, inputs);
  for (const path of paths) assertWritable(path);
}
