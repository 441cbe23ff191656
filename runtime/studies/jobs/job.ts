import { createHash } from "node:crypto";
import type { Diagnostic } from "../../../compiler/index.js";
import type { Instance } from "../../data/instance/instance.js";
import { scenarioText } from "../../data/transform/rewrite.js";
import type { Model } from "../../model/model.js";
import { UcmcError } from "../../support/errors.js";

/** Plain JSON, so that it can go to a thread or through a queue. `model` and `instance` are keys of shared texts. */
export interface Job<Kind extends string = string, Task = unknown> {
  kind: Kind;
  model: string;
  instance: string;
  task: Task;
}

export type JobReply = { result: unknown } | { failure: Diagnostic[] };

export interface PoolOptions {
  /** How many threads to use. */
  workers?: number;
  /** The URL of a Redis server through which `ucmc worker` processes take the jobs, in place of threads. */
  queue?: string;
  /** How long to go on without any worker on the queue. 20 seconds by default. */
  workerWait?: number;
}

/** Runs jobs somewhere else. Once it is closed, those still running reject with `Stopped`. */
export interface Pool {
  /** Makes a text available to jobs, and gives its key. */
  share(text: string): Promise<string>;
  /** Jobs with one `affinity` go to one worker where that can be arranged, as it has their model built. */
  run(job: Job, affinity?: number): Promise<JobReply>;
  close(): Promise<void>;
}

/** @internal */
export function hashOf(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

/** @internal */
export function shareModel(pool: Pool, { ir }: Model): Promise<string> {
  return pool.share(JSON.stringify(ir));
}

/** @internal */
export function shareScenarios(pool: Pool, scenarios: Instance["scenarios"]): Promise<string> {
  return pool.share(
    JSON.stringify(scenarios.map((scenario) => ({ file: scenario.file, text: scenarioText(scenario) }))),
  );
}

/** @internal */
export async function resultOf<Result>(reply: Promise<JobReply>, { ir }: Model): Promise<Result> {
  const answer = await reply;
  if ("failure" in answer) throw new UcmcError(answer.failure, new Map(Object.entries(ir.sources)));
  return answer.result as Result;
}
