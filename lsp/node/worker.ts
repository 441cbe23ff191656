import { basename } from "node:path";
import { parentPort } from "node:worker_threads";
import { URI } from "vscode-uri";
import { isError, LineMap, type Diagnostic } from "../../compiler/index.js";
import type { Instance } from "../../runtime/data/instance/instance.js";
import { findMembers } from "../../runtime/data/instance/sections.js";
import { readInstance } from "../../runtime/data/read.js";
import { solve } from "../../runtime/methods/solve.js";
import { writeModel } from "../../runtime/methods/write-model.js";
import { Model } from "../../runtime/model/model.js";
import { buildProblem } from "../../runtime/problem/problem.js";
import { writeSolution } from "../../runtime/solution/solution.js";
import { UcmcError } from "../../runtime/support/errors.js";
import { assertWritable } from "../../runtime/support/files/write.js";
import { Report } from "../../runtime/support/json/report.js";
import { explainRow, firstRowOf } from "../../runtime/views/explain/member.js";
import { sizesByDeclaration } from "../../runtime/views/explain/overview.js";
import { outcomeLine, progressText, summaryLines, writtenText } from "../../runtime/views/text/summary.js";
import type { Inspection, Job, JobReport, Work } from "../engine.js";
import { placeKey } from "../features/navigation.js";
import type { Answer, Order } from "./engine.js";

const MOST_TERMS = 12;
const send = (answer: Answer): void => parentPort?.postMessage(answer);
const pathOf = (uri: string): string => URI.parse(uri).fsPath;
const stopper = new AbortController();
let kept: { stamp: string; instance: Instance } | undefined;

/** A place in an instance file goes into the message, as the editor shows the finding in the model's file. */
function withPlaceInWords(found: Diagnostic, sources: ReadonlyMap<string, string>): Diagnostic {
  const span = found.labels.at(0)?.span;
  if (!span || span.file.includes("://")) return found;
  const { line } = new LineMap(sources.get(span.file) ?? "").position(span.start);
  return { ...found, message: `${basename(span.file)}:${line}: ${found.message}`, labels: found.labels.slice(1) };
}

async function inspect({ ir, instances }: Work, stamp: string): Promise<Inspection> {
  const members = new Map<string, string[]>();
  try {
    if (kept?.stamp !== stamp)
      kept = { stamp, instance: await readInstance(instances.map(pathOf), { download: false }) };
    const { instance } = kept;
    for (const [{ id }, entries] of findMembers(instance.scenarios[0].root, ir.entities, new Report("")))
      members.set(
        id,
        entries.map(({ key }) => key),
      );
    const problem = buildProblem(new Model(ir), instance);
    const rows: Inspection["rows"] = new Map();
    for (const [origin, { kind, count, nonzeros, more = false }] of sizesByDeclaration(problem)) {
      const first = kind.endsWith("row") && count > 0 ? firstRowOf(problem, (other) => other === origin) : undefined;
      const row = first === undefined ? undefined : explainRow(problem, first, MOST_TERMS);
      if (row)
        rows.set(placeKey(origin.span), { rows: count, nonzeros, more, example: `${row.name}:\n  ${row.lines[0]}` });
    }
    return { members, rows, diagnostics: problem.warnings.map((found) => withPlaceInWords(found, problem.sources)) };
  } catch (error) {
    if (!(error instanceof UcmcError)) throw error;
    return { members, diagnostics: error.diagnostics.map((found) => withPlaceInWords(found, error.sources)) };
  }
}

async function run({ kind, ir, instances, output }: Job): Promise<JobReport> {
  const path = pathOf(output);
  assertWritable(path);
  send({ progress: "building the model" });
  const problem = buildProblem(new Model(ir), await readInstance(instances.map(pathOf), { download: false }));
  if (kind === "compile") {
    send({ progress: `writing ${basename(path)}` });
    return { ok: true, message: writtenText(basename(path), await writeModel(path, problem)), details: [], output };
  }
  const outcome = await solve(problem, {
    signal: stopper.signal,
    onProgress: (now) => send({ progress: progressText(now) }),
  });
  const message = `${ir.name}: ${outcomeLine(outcome)}.`;
  const details = summaryLines(outcome);
  if (!outcome.solution || outcome.status === "invalid") return { ok: false, message, details };
  writeSolution(path, outcome.solution);
  return { ok: true, message: `${message} Wrote ${basename(path)}.`, details, output };
}

function refused(error: unknown): JobReport {
  if (!(error instanceof UcmcError)) throw error;
  const { message, hint } = error.diagnostics.find(isError) ?? error.diagnostics[0];
  return { ok: false, message: [message, hint].filter(Boolean).join(": "), details: error.message.split("\n") };
}

parentPort?.on("message", async (order: Order) => {
  if ("stop" in order) stopper.abort();
  else send({ result: await ("job" in order ? run(order.job).catch(refused) : inspect(order.inspect, order.stamp)) });
});
