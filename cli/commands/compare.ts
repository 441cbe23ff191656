import { printable } from "../../compiler/render.js";
import type { Instance } from "../../runtime/data/instance/instance.js";
import { analyzeSource } from "../../runtime/model/model.js";
import { bindInstance } from "../../runtime/problem/evaluate/bind-instance.js";
import { compareVariants, type CompareOptions, type ComparisonRow } from "../../runtime/studies/compare/compare.js";
import { refusal } from "../../runtime/support/errors.js";
import { csvLines, type CsvCell } from "../../runtime/support/files/csv.js";
import { writeText } from "../../runtime/support/files/write.js";
import { figure, grouped, money, percent } from "../../runtime/support/numbers.js";
import { table } from "../../runtime/views/text/table.js";
import { EXIT } from "../exit.js";
import {
  checkOutputs,
  compileOptions,
  isModelFile,
  loadInstance,
  loadModel,
  type ModelFlags,
  pathsRead,
} from "../inputs.js";
import { interruption } from "../invocation.js";
import { sweptValues, variantsOf, type Formulation } from "../sweep.js";
import { note, noteDiagnostics, print, style } from "../terminal.js";

interface Flags extends Omit<ModelFlags, "model">, CompareOptions {
  model?: string[];
  csv?: string | true;
  report?: string;
  json?: boolean;
}

/** Each `--model`, and the last model of each file that none of them comes from. One alone races `Default`, unless values are swept. */
function formulations(files: string[], flags: Flags, isSweep: boolean): Formulation[] {
  const layers = [undefined, ...files].map((file) => ({ file, layer: analyzeSource({ file }).user }));
  const models = new Map<string, Formulation>();
  const unused = new Set(files);
  const add = (label: string | undefined, file: string | undefined, model?: string, use: string[] = []): void => {
    const inputs = file === undefined ? [] : [file];
    const choice = { model, use: [...use, ...(flags.use ?? [])] };
    const loaded = loadModel(inputs, choice);
    const name = label ?? (models.has(loaded.name) ? `${loaded.name} (${file})` : loaded.name);
    models.set(name, { label: name, model: loaded, options: compileOptions(inputs, choice) });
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
  (flags.model ?? (files.length === 0 ? [isSweep ? "Default" : "Classic"] : [])).forEach(addNamed);
  for (const file of unused) add(undefined, file);
  if (models.size === 1 && !isSweep) addNamed(models.has("Default") ? "Classic" : "Default");
  return [...models.values()];
}

const columns: [
  csv: string,
  title: string,
  key: Exclude<keyof ComparisonRow, "set" | "costs" | "results">,
  show: (value: never) => string,
][] = [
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

/** The names under which some row has a setting, a cost or a result. */
function namesIn(rows: ComparisonRow[], part: "set" | "costs" | "results"): string[] {
  return rows.some(({ set }) => set) ? [...new Set(rows.flatMap((row) => Object.keys(row[part] ?? {})))] : [];
}

function csvOf(rows: ComparisonRow[]): string[] {
  const extra = (["set", "costs", "results"] as const).flatMap((part) =>
    namesIn(rows, part).map((name) => ({ part, name })),
  );
  const cellOf = (value?: string | number): CsvCell => (Number.isFinite(Number(value)) ? Number(value) : value);
  const cells = (row: ComparisonRow): CsvCell[] => [
    ...columns.map(([, , key]) => row[key]),
    row.standard,
    row.flag,
    ...extra.map(({ part, name }) => cellOf(row[part]?.[name])),
  ];
  const head = [
    ...columns.map(([name]) => name),
    "standard",
    "flag",
    ...extra.map(({ part, name }) => (part === "costs" ? `cost: ${name}` : name)),
  ];
  return [...csvLines([head, ...rows.map(cells)])];
}

/** A sweep shows its values and results in place of the sizes, which hardly change. */
function tableOf(rows: ComparisonRow[]): string[] {
  const [set, results] = [namesIn(rows, "set"), namesIn(rows, "results")];
  const [named, measured] = [columns.slice(0, 2), columns.slice(set.length > 0 ? 6 : 2)];
  const shown = (part: typeof columns, row: ComparisonRow): string[] =>
    part.map(([, , key, show]) => show(row[key] as never));
  const titles = (part: typeof columns): string[] => part.map(([, title]) => title);
  const lines = rows.map((row) => [
    ...shown(named, row),
    ...set.map((name) => row.set?.[name] ?? "-"),
    ...results.map((name) => figure(row.results?.[name])),
    ...shown(measured, row),
  ]);
  return table(
    [[...titles(named), ...set, ...results, ...titles(measured)], ...lines],
    `ll${"r".repeat(set.length + results.length + measured.length - 1)}l`,
  );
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
  checkOutputs([flags.csv === true ? undefined : flags.csv, flags.report], pathsRead(inputs, flags));
  const { set } = compileOptions([], { set: flags.set });
  const chosen = formulations(
    inputs.filter(isModelFile),
    flags,
    Object.values(set ?? {}).some((text) => /,|\.\./.test(String(text))),
  );
  const variants = variantsOf(chosen, sweptValues(chosen, set));
  const instances = new Map<string, Instance>();
  for (const path of paths) {
    const instance = await loadInstance([path], variants[0].model, flags);
    // Bad data should stop the run now, not after hours on the instances before it.
    const bound = variants.map(({ model }) => bindInstance(model.ir, instance));
    const { warnings, sources } = bound.reduce((fewest, each) =>
      each.warnings.length < fewest.warnings.length ? each : fewest,
    );
    noteDiagnostics(warnings, sources);
    instances.set(path, instance);
  }
  const signal = interruption();
  let done = 0;
  const onRow = ({ formulation, instance, status }: ComparisonRow): void =>
    note(printable(`${++done}/${variants.length * instances.size} ${formulation} on ${instance}: ${status}`));
  const rows = await compareVariants(variants, instances, { ...flags, signal, onRow });

  if (typeof flags.csv === "string") writeText(flags.csv, csvOf(rows));
  if (flags.report !== undefined) {
    (await import("../../runtime/views/report/comparison.js")).writeComparisonReport(flags.report, rows);
    note(`Wrote ${flags.report}`);
  }
  if (flags.json) print(JSON.stringify({ rows }));
  else if (flags.csv === true) print(csvOf(rows).join("").trimEnd());
  else {
    const [head, ...lines] = tableOf(rows);
    print(
      style.bold(head),
      ...lines,
      ...remarks(rows).flatMap((remark, at) => (at === 0 ? ["", style.yellow(remark)] : [style.yellow(remark)])),
    );
  }
  return signal.aborted ? EXIT.unproved : EXIT.done;
}
