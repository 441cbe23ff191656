import { type Diagnostic, isError } from "../../compiler/index.js";
import { readInstance } from "../../runtime/data/read.js";
import { analyzeSource, canonicalPath, compileModel, libraryFiles, sourcesOf } from "../../runtime/model/model.js";
import { bindInstance, evaluatorsFor } from "../../runtime/problem/evaluate/bind-instance.js";
import { instantiate } from "../../runtime/problem/instantiate/instantiate.js";
import { type Sources, UcmcError } from "../../runtime/support/errors.js";
import { counted } from "../../runtime/support/numbers.js";
import { EXIT } from "../exit.js";
import { compileOptions, formatOptions, isModelFile, type ModelFlags } from "../inputs.js";
import { print, renderFor } from "../terminal.js";

interface Findings {
  diagnostics: Diagnostic[];
  sources: Sources;
}

async function orErrors(check: () => Promise<Findings>): Promise<Findings> {
  try {
    return await check();
  } catch (error) {
    if (error instanceof UcmcError) return error;
    throw error;
  }
}

/** Instances are read by the model that is given with them, and it is built on each, as some faults need data. */
async function checkInstance(path: string, modelFiles: string[], flags: ModelFlags): Promise<Findings> {
  const model = compileModel(compileOptions(modelFiles.slice(-1), flags));
  const { ir, warnings: ofModel } = model;
  const bound = bindInstance(ir, await readInstance(path, formatOptions(flags, model)));
  const { warnings, sources } = bound;
  const built = await orErrors(async () => {
    for (const family of instantiate(ir, evaluatorsFor(ir, bound)).lazy) family.count(100_000);
    return { diagnostics: [], sources };
  });
  return { diagnostics: [...ofModel, ...warnings, ...built.diagnostics], sources };
}

export async function run(files: string[], flags: ModelFlags): Promise<number> {
  const modelFiles = files.filter(isModelFile);
  const library = libraryFiles();
  // The library is checked as a whole, so one of its files stands for all.
  const entries = new Set(modelFiles.map((file) => (library.includes(canonicalPath(file)) ? undefined : file)));
  const findings: Findings[] = [...entries].map((file) => {
    const program = analyzeSource({ file });
    return { diagnostics: program.diagnostics, sources: sourcesOf(program) };
  });
  for (const path of files.filter((file) => !isModelFile(file)))
    findings.push(await orErrors(() => checkInstance(path, modelFiles, flags)));

  // Files that import the same file have its findings in common.
  const distinct = new Map(
    findings.flatMap(({ diagnostics }) => diagnostics).map((each) => [JSON.stringify(each), each]),
  );
  const diagnostics = [...distinct.values()];
  const errors = diagnostics.filter(isError);
  if (diagnostics.length > 0)
    print(renderFor("stdout", diagnostics, new Map(findings.flatMap(({ sources }) => [...sources]))), "");
  print(
    `Checked ${counted(files.length, "file")}: ${counted(errors.length, "error")}, ${counted(diagnostics.length - errors.length, "warning")}`,
  );
  if (errors.some(({ code, labels }) => labels.length === 0 && /^(unreadable|bad-)/.test(code))) return EXIT.unusable;
  return errors.length > 0 ? EXIT.no : EXIT.done;
}
