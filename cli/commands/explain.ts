import { existsSync } from "node:fs";
import { printable } from "../../compiler/render.js";
import type { Model } from "../../runtime/model/model.js";
import type { Problem } from "../../runtime/problem/problem.js";
import { numberText } from "../../runtime/problem/row-text.js";
import { readSolution } from "../../runtime/solution/read.js";
import { refusal } from "../../runtime/support/errors.js";
import { counted, grouped } from "../../runtime/support/numbers.js";
import { explain, explainSolved, parseMember, type Explanation } from "../../runtime/views/explain/member.js";
import { familySizes } from "../../runtime/views/explain/overview.js";
import { table } from "../../runtime/views/text/table.js";
import { EXIT } from "../exit.js";
import { isModelFile, loadModel, loadProblem, type ModelFlags } from "../inputs.js";
import { print, style } from "../terminal.js";

function headed(head: string[], rows: string[][], align: string): string[] {
  const [first, ...rest] = table([head, ...rows], align);
  return ["", style.bold(first), ...rest];
}

function compositionLines({ ir }: Model): string[] {
  const fillers = ir.slots.flatMap((slot) => slot.fillers);
  const others = ir.components.map(({ name }) => name).filter((name) => !fillers.includes(name));
  return [
    `${style.bold(`Model ${ir.name}`)}, ${ir.standard ? "a formulation of the standard problem" : "a custom model"}`,
    ...headed(
      ["Slot", "Filled by"],
      ir.slots.map(({ name, fillers: [filler] }) => [name, filler]),
      "ll",
    ),
    ...headed(
      ["Other components"],
      others.map((name) => [name]),
      "l",
    ),
  ];
}

function sizeLines(problem: Problem): string[] {
  const sizes = familySizes(problem);
  const rowsOf = (...kinds: string[]): string[][] =>
    sizes
      .filter(({ kind }) => kinds.includes(kind))
      .map(({ name, owner, count, nonzeros, kind, more }) => [
        name,
        ...[count, nonzeros].map((size) => (more ? "> " : "") + grouped(size)),
        owner,
        /^(integer|lazy)/.exec(kind)?.[0] ?? "",
      ]);
  const { columns, integers, rows, nonzeros } = problem.size;
  return [
    ...headed(["Variable", "Columns", "Nonzeros", "From", ""], rowsOf("integer", "continuous"), "lrrll"),
    ...headed(["Constraint", "Rows", "Nonzeros", "From", ""], rowsOf("row", "lazy row"), "lrrll"),
    "",
    `${counted(columns, "column")} (${grouped(integers)} integer), ${counted(rows, "row")} and ${counted(nonzeros, "nonzero")}, without lazy rows`,
  ];
}

function memberLines({ name, lines, owner, doc, source, value, slack, price }: Explanation): string[] {
  const figures = Object.entries({ value, slack, price }).flatMap(([what, number]) =>
    number === undefined ? [] : `${what} ${numberText(number)}`,
  );
  const width = String((source?.line ?? 0) + (source?.lines.length ?? 0)).length;
  return [
    style.bold(printable(name)) + (doc ? `  ${printable(doc.replaceAll("\n", " "))}` : ""),
    ...lines.map((line) => `  ${printable(line)}`),
    ...(figures.length > 0 ? [`  In the solution: ${figures.join(", ")}`] : []),
    "",
    style.dim(`${" ".repeat(width)}┌ ${printable(source?.place ?? "")}, in ${owner}`),
    ...(source?.lines ?? []).map(
      (line, at) => `${style.dim(`${String((source?.line ?? 0) + at).padStart(width)}│`)} ${printable(line)}`,
    ),
  ];
}

export async function run(args: string[], flags: ModelFlags & { json?: boolean; solution?: string }): Promise<number> {
  const last = args[args.length - 1];
  const member = args.length > 1 && parseMember(last) && !existsSync(last) ? last : undefined;
  const inputs = member === undefined ? args : args.slice(0, -1);
  if (member === undefined && flags.solution !== undefined)
    throw refusal(
      "bad-option",
      "--solution needs a row, a variable, a let or a cost to show",
      'name it last, as in "eq_ramp_up[g1,3]"',
    );
  if (member === undefined && inputs.every(isModelFile)) {
    const model = loadModel(inputs, flags);
    print(...(flags.json ? [JSON.stringify({ model: model.name, slots: model.slots })] : compositionLines(model)));
    return EXIT.done;
  }
  const problem = await loadProblem(inputs, flags);
  const { model, size } = problem;
  if (member !== undefined) {
    const solution = flags.solution === undefined ? undefined : readSolution(flags.solution, problem.instance);
    const explanation = solution ? await explainSolved(problem, member, solution) : explain(problem, member);
    print(...(flags.json ? [JSON.stringify(explanation)] : memberLines(explanation)));
  } else if (flags.json)
    print(JSON.stringify({ model: model.name, slots: model.slots, ...size, families: familySizes(problem) }));
  else print(...compositionLines(model), ...sizeLines(problem));
  return EXIT.done;
}
