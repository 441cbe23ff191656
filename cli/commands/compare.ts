import { printable } from "../../compiler/render.js";
import type { Instance } from "../../runtime/data/instance/instance.js";
import { analyzeSource, type Model } from "../../runtime/model/model.js";
import { bindInstance } from "../../runtime/problem/evaluate/bind-instance.js";
import { compare, type CompareOptions, type ComparisonRow } from "../../runtime/studies/compare/compare.js";
import { refusal } from "../../runtime/support/errors.js";
import { csvLines, type CsvCell } from "../../runtime/support/files/csv.js";
import { writeText } from "../../runtime/support/files/write.js";
import { grouped, money, percent } from "../../runtime/support/numbers.js";
import { table } from "../../runtime/views/text/table.js";
import { EXIT } from "../exit.js";
import { checkOutputs, isModelFile, loadInstance, loadModel, type ModelFlags } from "../inputs.js";
import { interruption } from "../invocation.js";
import { note, noteDiagnostics, print, style } from "../terminal.js";

interface Flags extends Omit<ModelFlags, "model">, CompareOptions {
  model?: string[];
  csv?: string | true;
  json?: boolean;
}

/** Each `--model`, and the last model of each file that none of them comes from. One alone races `Default`. */
function formulations(files: string[], flags: Flags): Map<string, Model> {
  const layers = [undefined, ...files].map((file) => ({ file, layer: analyzeSource({ file }).user }));
  const models = new Map<string, Model>();
  const unused = new Set(files);
  const add = (label: string | undefined, file: string | undefined, model?: string, use: string[] = []): void => {
    const loaded = loadModel(file === undefined ? [] : [file], {
      model,
      use: [...use, ...(flags.use ?? [])],
      set: flags.set,
    });
    models.set(label ?? (models.has(loaded.name) ? `${loaded.name} (${file})` : loaded.name), loaded);
  };
  const addNamed = (label: string): void => {
    const names = label.split("+").map((name) => name.trim());
    const declares = ({ layer }: (typeof layers)[number]): boolean =>
      names.some((name) => layer.models.own.has(name) || layer.components.own.has(name));
    const { file, layer } = layers.find(declares) ?? layers[0];
    unused.delete(file ?? "");
    const [model, ...use] =
      layer.components.get(names[0]) && !layer.models.get(names[0]) ? ["Default", ...names] : names;
    add(label, file, model, use);
  };
  (flags.model ?? (files.length === 0 ? ["Classic"] : [])).forEach(addNamed);
  for (const file of unused) add(undefined, file);
  if (models.size === 1) addNamed(models.has("Default") ? "Classic" : "Default");
  return models;
}

const columns: [csv: string, title: string, key: keyof ComparisonRow, show: (value: never) => string][] = [
  ["instance", "Instance", "instance", String],
  ["formulation", "Formulation", "formulation", String],
  ["columns", "Columns", "columns", (count) => grouped(count)],
  ["rows", "Rows", "rows", (count) => grouped(count)],
  ["nonzeros", "Nonzeros", "nonzeros", (count) => grouped(count)],
  ["lp_bound", "LP bound", "lpBound", money],
  ["bound", "Bound", "bound", money],
  ["cost", "Cost", "objective", money],
  ["gap", "Gap", "gap", percent],
  ["seconds", "Time (s)", "seconds", (seconds) => grouped(seconds, 1)],
  ["status", "Status", "status", String],
];

function csvOf(rows: ComparisonRow[]): string[] {
  const cells = (row: ComparisonRow): CsvCell[] => [...columns.map(([, , key]) => row[key]), row.standard, row.flag];
  return [...csvLines([[...columns.map(([name]) => name), "standard", "flag"], ...rows.map(cells)])];
}

function remarks(rows: ComparisonRow[]): string[] {
  return rows.flatMap(({ formulation, instance, flag, standard }) =>
    [flag, standard === false && "the standard validator refuses its schedule; `ucmc solve` shows why"]
      .filter(Boolean)
      .map((remark) => printable(`! ${formulation} on ${instance}: ${remark}`)),
  );
}

export async function run(inputs: string[], flags: Flags): Promise<number> {
  const paths = inputs.filter((path) => !isModelFile(path));
  if (paths.length === 0) throw refusal("no-instance", "no instance file is given");
  checkOutputs([flags.csv === true ? undefined : flags.csv], inputs);
  const models = formulations(inputs.filter(isModelFile), flags);
  const instances = new Map<string, Instance>();
  for (const path of paths) {
    const instance = await loadInstance([path]);
    // Bad data should stop the run now, not after hours on the instances before it.
    const bound = [...models.values()].map(({ ir }) => bindInstance(ir, instance));
    const { warnings, sources } = bound.reduce((fewest, each) =>
      each.warnings.length < fewest.warnings.length ? each : fewest,
    );
    noteDiagnostics(warnings, sources);
    instances.set(path, instance);
  }
  const signal = interruption();
  let done = 0;
  const onRow = ({ formulation, instance, status }: ComparisonRow): void =>
    note(printable(`${++done}/${models.size * instances.size} ${formulation} on ${instance}: ${status}`));
  const rows = await compare(models, instances, { ...flags, signal, onRow });

  if (typeof flags.csv === "string") writeText(flags.csv, csvOf(rows));
  if (flags.json) print(JSON.stringify({ rows }));
  else if (flags.csv === true) print(csvOf(rows).join("").trimEnd());
  else {
    const [head, ...lines] = table(
      [
        columns.map(([, title]) => title),
        ...rows.map((row) => columns.map(([, , key, show]) => show(row[key] as never))),
      ],
      "llrrrrrrrrl",
    );
    print(
      style.bold(head),
      ...lines,
      ...remarks(rows).flatMap((remark, at) => (at === 0 ? ["", style.yellow(remark)] : [style.yellow(remark)])),
    );
  }
  return signal.aborted ? EXIT.unproved : EXIT.done;
}
