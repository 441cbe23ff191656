import { parentPort } from "node:worker_threads";
import { parseInstance, type Instance } from "../data/instance/instance.js";
import { Model } from "../model/model.js";
import { buildProblem } from "../problem/problem.js";
import { refusal, UcmcError } from "../support/errors.js";
import { measure, type MeasureOptions } from "./compare/measure.js";
import { ScenarioSolver, type ScenarioTask } from "./hedging/scenario.js";
import type { Job } from "./jobs/job.js";
import type { ThreadReply } from "./jobs/threads.js";

/** Built scenarios are kept, the most recently used last, up to this many nonzeros. */
const MOST_NONZEROS_KEPT = 20_000_000;

const send = (reply: ThreadReply): void => parentPort?.postMessage(reply);
const built = new Map<string, ScenarioSolver>();
let lastModel: { key: string; model: Model } | undefined;
let takeText: (text?: string) => void;

async function shared<Value>(key: string): Promise<Value> {
  const text = await new Promise<string | undefined>((resolve) => {
    takeText = resolve;
    send({ needs: key });
  });
  if (!text) throw refusal("worker", "a worker could not get the model or the instance of its job");
  return JSON.parse(text);
}

async function inputsOf(job: Job): Promise<[Model, Instance]> {
  if (lastModel?.key !== job.model) lastModel = { key: job.model, model: new Model(await shared(job.model)) };
  return [lastModel.model, parseInstance(...(await shared<{ file: string; text: string }[]>(job.instance)))];
}

type KnownJob = Job<"measure", MeasureOptions> | Job<"scenario", ScenarioTask>;

async function run(job: KnownJob): Promise<unknown> {
  if (job.kind === "measure") return measure(...(await inputsOf(job)), job.task);
  const key = job.model + job.instance;
  const solver = built.get(key) ?? new ScenarioSolver(buildProblem(...(await inputsOf(job))));
  built.delete(key);
  let kept = [...built.values()].reduce((sum, { problem }) => sum + problem.lp.index.length, 0);
  for (const [oldest, { problem }] of built) {
    if (kept <= MOST_NONZEROS_KEPT) break;
    built.delete(oldest);
    kept -= problem.lp.index.length;
  }
  built.set(key, solver);
  return solver.run(job.task);
}

parentPort?.on("message", async (message: KnownJob | { text?: string }) => {
  if (!("kind" in message)) return takeText(message.text);
  try {
    // Through JSON, as from a queue, so that both ways give the same answer.
    send({ result: JSON.parse(JSON.stringify(await run(message))) });
  } catch (error) {
    if (!(error instanceof UcmcError)) throw error;
    send({ failure: error.diagnostics });
  }
});
