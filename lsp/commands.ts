import * as lsp from "vscode-languageserver";
import { URI } from "vscode-uri";
import { typesetIr } from "../runtime/views/doc/render.js";
import type { Job, JobReport } from "./engine.js";
import { modelOf } from "./features/model.js";
import { Refused } from "./features/rename.js";
import { canonical, type Analysis } from "./workspace.js";
import type { Session } from "./session.js";
import { Converter } from "./convert.js";

export const COMMANDS = {
  solve: "ucmc.server.solve",
  compile: "ucmc.server.compile",
  preview: "ucmc.server.preview",
  report: "ucmc.server.report",
  locate: "ucmc.server.locate",
};

/** `output` is the URI to write, which by default lies beside the model's file. */
async function runJob(
  kind: Job["kind"],
  analysis: Analysis,
  output: string | undefined,
  { engine, instances, results }: Session,
  progress: lsp.WorkDoneProgressReporter,
  cancellations: lsp.CancellationToken[],
): Promise<JobReport> {
  const ir = modelOf(analysis);
  if (!engine || !instances || !results) throw new Refused("Solving and compiling need the desktop editor.");
  const work = instances.workFor(ir, analysis);
  if (work.instances.length === 0)
    throw new Refused("Choose an instance first, with a comment such as `// instance: day.json`.");
  if (URI.parse(analysis.file).scheme !== "file") throw new Refused("Save the file first.");
  const target = output ?? analysis.file.replace(/\.ucm$/i, "") + (kind === "solve" ? ".solution.json" : ".mps");
  if ([analysis.file, ...work.instances].includes(target)) throw new Refused("That would overwrite one of the inputs.");

  const stopper = new AbortController();
  for (const token of cancellations) token.onCancellationRequested(() => stopper.abort());
  const keep = results.expect(analysis, work);
  progress.begin(`${kind === "solve" ? "Solving" : "Compiling"} ${ir.name}`, undefined, undefined, true);
  try {
    const { solved, ...report } = await engine.run(
      { ...work, kind, output: target },
      (message) => progress.report(message),
      stopper.signal,
    );
    keep({ ...report, solved });
    return report;
  } finally {
    progress.done();
  }
}

async function showReport(
  connection: lsp.Connection,
  { results, client, showsReports }: Session,
  file: string,
): Promise<string> {
  const uri = results?.outcomeOf(file)?.report;
  if (uri === undefined) throw new Refused("There is no report. It takes a solve that finds a schedule.");
  if (showsReports) return uri;
  if (client.window?.showDocument?.support) await connection.window.showDocument({ uri, external: true });
  else
    await connection.sendNotification(lsp.ShowMessageNotification.type, {
      type: lsp.MessageType.Info,
      message: `The report is ${uri}`,
    });
  return uri;
}

/** Carries out a command. `onSolved` is called once a solve's results are there to be shown. */
export async function execute(
  connection: lsp.Connection,
  session: Session,
  { command, arguments: [uri, second] = [], workDoneToken }: lsp.ExecuteCommandParams,
  token: lsp.CancellationToken,
  onSolved: () => void,
): Promise<string | JobReport | lsp.Location | null> {
  const invalid = (message: string): Error => new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, message);
  if (!Object.values(COMMANDS).includes(command)) throw invalid(`There is no command ${JSON.stringify(command)}.`);
  if (typeof uri !== "string") throw invalid("The first argument must be the URI of a model.");
  const { workspace, results, client } = session;
  const file = canonical(uri);
  if (command === COMMANDS.report) return showReport(connection, session, file);
  if (command === COMMANDS.preview) return typesetIr(modelOf(workspace.analyze(file)), "markdown", { ownFirst: true });
  if (command === COMMANDS.locate) {
    const span = results?.placeOf(file, String(second));
    return span ? new Converter(workspace, client).location(span) : null;
  }

  const own = workDoneToken === undefined ? await connection.window.createWorkDoneProgress() : undefined;
  const progress = own ?? connection.window.attachWorkDoneProgress(workDoneToken);
  const output = typeof second === "string" ? canonical(second) : undefined;
  const kind = command === COMMANDS.solve ? "solve" : "compile";
  const report = await runJob(
    kind,
    workspace.analyze(file),
    output,
    session,
    progress,
    own ? [token, own.token] : [token],
  );
  if (kind === "solve") onSolved();
  const type = report.ok && !report.hasWarnings ? lsp.MessageType.Info : lsp.MessageType.Warning;
  if (!session.showsReports)
    await connection.sendNotification(lsp.ShowMessageNotification.type, { type, message: report.message });
  return report;
}
