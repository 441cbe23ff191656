import { printable } from "../compiler/render.js";
import type { Instance } from "../runtime/data/instance/instance.js";
import { readInstance } from "../runtime/data/read.js";
import {
  canonicalPath,
  compileModel,
  sourcesOfModel,
  type CompileOptions,
  type Model,
} from "../runtime/model/model.js";
import { bindInstance } from "../runtime/problem/evaluate/bind-instance.js";
import { buildProblem, type Problem } from "../runtime/problem/problem.js";
import { refusal, shortPath } from "../runtime/support/errors.js";
import { assertWritable } from "../runtime/support/files/write.js";
import { grouped } from "../runtime/support/numbers.js";
import { isLive, note, noteDiagnostics, showLiveLine } from "./terminal.js";

export interface ModelFlags {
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

export function loadInstance(inputs: string[]): Promise<Instance> {
  const announced = new Set<string>();
  return readInstance(
    inputs.filter((path) => !isModelFile(path)),
    {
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
export async function loadCheckedInstance(inputs: string[], model: Model): Promise<Instance> {
  const instance = await loadInstance(inputs);
  const { warnings, sources } = bindInstance(model.ir, instance);
  noteDiagnostics(warnings, sources);
  return instance;
}

export async function loadProblem(inputs: string[], flags: ModelFlags): Promise<Problem> {
  const problem = buildProblem(loadModel(inputs, flags), await loadInstance(inputs));
  noteDiagnostics(problem.warnings, problem.sources);
  return problem;
}

/** Refuses, before any long work, a path that cannot be written or that would destroy an input or another output. */
export function checkOutputs(outputs: (string | undefined)[], inputs: string[]): void {
  const taken = inputs.map(canonicalPath);
  for (const path of outputs.filter((each) => each !== undefined)) {
    if (taken.includes(canonicalPath(path)))
      throw refusal("unwritable", `cannot write ${shortPath(path)}: this run needs that file for something else`);
    taken.push(canonicalPath(path));
    assertWritable(path);
  }
}
