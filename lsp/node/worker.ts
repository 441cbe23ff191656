import { basename } from "node:path";
import { parentPort } from "node:worker_threads";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import { LineMap } from "../../grammar/source.js";
import { isError, type Diagnostic } from "../../compiler/index.js";
import type { Instance } from "../../runtime/data/instance/instance.js";
import { findMembers } from "../../runtime/data/instance/sections.js";
import { readInstance } from "../../runtime/data/read.js";
import { writeModel } from "../../runtime/methods/write-model.js";
import { Model } from "../../runtime/model/model.js";
import { buildProblem } from "../../runtime/problem/problem.js";
import { UcmcError, type Sources } from "../../runtime/support/errors.js";
import { assertWritable } from "../../runtime/support/files/write.js";
import { Report } from "../../runtime/support/json/report.js";
import { explainRow, firstRowOf } from "../../runtime/views/explain/member.js";
import { sizesByDeclaration } from "../../runtime/views/explain/overview.js";
import { writtenText } from "../../runtime/views/text/summary.js";
import type { DataFinding, Inspection, Job, JobReport, JobResult, Work } from "../engine.js";
import { placeKey } from "../features/navigation.js";
import type { Order, Reply } from "./engine.js";
import { solveForEditor } from "./solving.js";

const MOST_TERMS = 12;
const send = (reply: Reply): void => parentPort?.postMessage(reply);
const pathOf = (uri: string): string => URI.parse(uri).fsPath;
const stopper = new AbortController();
let kept: { stamp: string; instance: Instance } | undefined;

function read({ ir, instances, texts }: Work): Promise<Instance> {
  const unsaved = new Map([...texts].map(([uri, text]) => [pathOf(uri), text]));
  return readInstance(instances.map(pathOf), { download: false, model: new Model(ir), texts: unsaved });
}

/** Parts the findings in the data from those in the model. A place in a file that no editor opens goes into the message. */
function sorted(findings: Diagnostic[], sources: Sources): Pick<Inspection, "diagnostics" | "inData"> {
  const documents = new Map<string, TextDocument>();
  const parts = { diagnostics: [] as Diagnostic[], inData: [] as DataFinding[] };
  for (const found of findings) {
    const span = found.labels.at(0)?.span;
    if (!span || span.file.includes("://")) {
      parts.diagnostics.push(found);
      continue;
    }
    const document = documents.get(span.file) ?? TextDocument.create("", "", 0, sources.get(span.file) ?? "");
    documents.set(span.file, document);
    const range = { start: document.positionAt(span.start), end: document.positionAt(span.end) };
    const diagnostic = { ...found, labels: found.labels.filter((label) => label.span.file.includes("://")) };
    if (/\.gz$/i.test(span.file) || !sources.has(span.file))
      parts.diagnostics.push({
        ...diagnostic,
        message: `${basename(span.file)}:${range.start.line + 1}: ${found.message}`,
      });
    else parts.inData.push({ uri: URI.file(span.file).toString(), range, diagnostic });
  }
  return parts;
}

async function inspect(work: Work, stamp: string): Promise<Inspection> {
  const { ir } = work;
  const members = new Map<string, string[]>();
  try {
    // What a table's cells are depends on the model.
    if (kept?.stamp !== stamp || kept.instance.scenarios.some(({ places }) => places))
      kept = { stamp, instance: await read(work) };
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
    return { members, rows, ...sorted(problem.warnings, problem.sources) };
  } catch (error) {
    if (!(error instanceof UcmcError)) throw error;
    return { members, ...sorted(error.diagnostics, error.sources) };
  }
}

async function run(job: Job): Promise<JobResult> {
  const path = pathOf(job.output);
  assertWritable(path);
  send({ progress: "building the model" });
  const problem = buildProblem(new Model(job.ir), await read(job));
  if (job.kind === "solve") return solveForEditor(problem, path, stopper.signal, (progress) => send({ progress }));
  send({ progress: `writing ${basename(path)}` });
  return {
    ok: true,
    message: writtenText(basename(path), await writeModel(path, problem)),
    details: [],
    output: job.output,
  };
}

function refused(error: unknown): JobReport {
  if (!(error instanceof UcmcError)) throw error;
  const { message, hint, labels } = error.diagnostics.find(isError) ?? error.diagnostics[0];
  const span = labels.at(0)?.span;
  const place =
    span && `${basename(span.file)}:${new LineMap(error.sources.get(span.file) ?? "").position(span.start).line}`;
  return { ok: false, message: [place, message, hint].filter(Boolean).join(": "), details: error.message.split("\n") };
}

parentPort?.on("message", async (order: Order) => {
  if ("stop" in order) stopper.abort();
  else send({ result: await ("job" in order ? run(order.job).catch(refused) : inspect(order.inspect, order.stamp)) });
});
