import { createHash } from "node:crypto";
import { join } from "node:path";
import { readFileSync, statSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { URI } from "vscode-uri";
import { causeOf, warning } from "../../runtime/support/errors.js";
import { removeDrafts } from "../../runtime/support/files/write.js";
import { packagePath } from "../../runtime/support/package.js";
import type { Engine, Inspection, Job, JobResult, Work } from "../engine.js";
import type { EntityIr } from "../../compiler/ir.js";
import { type Schema, instanceSchema } from "../../runtime/data/instance/schema.js";
import { filesIn } from "../../runtime/support/files/read.js";

export type Order = { inspect: Work; stamp: string } | { job: Job } | { stop: true };
export type Reply = { progress: string } | { result: Inspection | JobResult };

const INSPECTION_SECONDS = 60;
/** How long a solve has to hand in its best schedule after it is cancelled. */
const GRACE_MS = 15_000;
/** Reading a larger file would hold up the editor's requests, so its time and size stand for it. */
const MOST_BYTES_DIGESTED = 20e6;

function versionOf(path: string): string {
  const { mtimeMs, size } = statSync(path);
  return `${path} ${mtimeMs} ${size}`;
}

function startWorker(): Worker {
  const worker = new Worker(packagePath("dist", "editor-worker.js"), { execArgv: [] });
  worker.on("error", () => undefined).unref();
  return worker;
}

function ask<Result>(worker: Worker, order: Order, onProgress?: (message: string) => void): Promise<Result> {
  return new Promise((resolve, reject) => {
    const ended = (): void => reject(new Error("it was stopped"));
    const receive = (answer: Reply): void => {
      if ("progress" in answer) return onProgress?.(answer.progress);
      worker.off("message", receive).off("error", reject).off("exit", ended);
      resolve(answer.result as Result);
    };
    worker.on("message", receive).once("error", reject).once("exit", ended).postMessage(order);
  });
}

/** Runs the heavy work in threads, which can be ended. The one for inspections stays, and keeps the instance it read. */
export class WorkerEngine implements Engine {
  private inspector?: Worker;

  private readonly digests = new Map<string, { version: string; digest: string }>();

  /** By content, so that neither opening a file nor saving it changes the stamp. */
  stamp(uri: string, text?: string): string {
    try {
      const path = URI.parse(uri).fsPath;
      const isFile = text !== undefined || statSync(path).isFile();
      const version = text ?? (isFile ? [path] : filesIn(path).map((name) => join(path, name))).map(versionOf).join();
      const known = this.digests.get(uri);
      if (known?.version === version) return known.digest;
      const isSmall = isFile && text === undefined && statSync(path).size <= MOST_BYTES_DIGESTED;
      const digest = createHash("sha256")
        .update(isSmall ? readFileSync(path) : version)
        .digest("base64");
      this.digests.set(uri, { version, digest });
      return digest;
    } catch {
      return "";
    }
  }

  schemaOf(entities: EntityIr[]): Schema {
    return instanceSchema(entities);
  }

  async inspect(work: Work, stamp: string): Promise<Inspection> {
    const worker = (this.inspector ??= startWorker());
    const timer = setTimeout(() => void worker.terminate(), 1000 * INSPECTION_SECONDS).unref();
    try {
      return await ask<Inspection>(worker, { inspect: work, stamp });
    } catch (error) {
      this.inspector = undefined;
      return {
        members: new Map(),
        inData: [],
        diagnostics: [
          warning(
            "instance",
            `the model was not built on this instance within ${INSPECTION_SECONDS} s: ${causeOf(error)}`,
          ),
        ],
      };
    } finally {
      clearTimeout(timer);
    }
  }

  async run(job: Job, onProgress: (message: string) => void, signal: AbortSignal): Promise<JobResult> {
    const worker = startWorker();
    signal.addEventListener("abort", () => {
      worker.postMessage({ stop: true } satisfies Order);
      setTimeout(() => void worker.terminate(), job.kind === "solve" ? GRACE_MS : 0).unref();
    });
    try {
      return await ask<JobResult>(worker, { job }, onProgress);
    } catch (error) {
      return { ok: false, message: signal.aborted ? "Cancelled." : `Failed: ${causeOf(error)}`, details: [] };
    } finally {
      await worker.terminate();
      removeDrafts(URI.parse(job.output).fsPath);
    }
  }
}
