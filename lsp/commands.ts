import type * as lsp from "vscode-languageserver";
import { URI } from "vscode-uri";
import { typesetIr } from "../runtime/views/doc/render.js";
import type { Engine, JobReport } from "./engine.js";
import { modelOf } from "./features/model.js";
import { Refused } from "./features/rename.js";
import { instancesOf } from "./inspector.js";
import type { Analysis } from "./workspace.js";

export const COMMANDS = { solve: "ucmc.server.solve", compile: "ucmc.server.compile", preview: "ucmc.server.preview" };

/** `output` is the URI to write, which by default lies beside the model's file. */
export async function execute(
  command: string,
  analysis: Analysis,
  output: string | undefined,
  engine: Engine | undefined,
  progress: lsp.WorkDoneProgressReporter,
  cancellations: lsp.CancellationToken[],
): Promise<string | JobReport> {
  const ir = modelOf(analysis);
  if (command === COMMANDS.preview) return typesetIr(ir, "markdown");
  const instances = instancesOf(analysis);
  if (!engine) throw new Refused("Solving and compiling need the desktop editor.");
  if (instances.length === 0)
    throw new Refused("Choose an instance first, with a comment such as `// instance: day.json`.");
  if (URI.parse(analysis.file).scheme !== "file") throw new Refused("Save the file first.");
  const kind = command === COMMANDS.solve ? "solve" : "compile";
  const target = output ?? analysis.file.replace(/\.ucm$/i, "") + (kind === "solve" ? ".solution.json" : ".mps");
  if ([analysis.file, ...instances].includes(target)) throw new Refused("That would overwrite one of the inputs.");
  const stopper = new AbortController();
  for (const token of cancellations) token.onCancellationRequested(() => stopper.abort());
  progress.begin(`${kind === "solve" ? "Solving" : "Compiling"} ${ir.name}`, undefined, undefined, true);
  try {
    return await engine.run(
      { kind, ir, instances, output: target },
      (message) => progress.report(message),
      stopper.signal,
    );
  } finally {
    progress.done();
  }
}
