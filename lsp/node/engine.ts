import { statSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { URI } from "vscode-uri";
import { causeOf, warning } from "../../runtime/support/errors.js";
import { removeDrafts } from "../../runtime/support/files/write.js";
import { packagePath } from "../../runtime/support/package.js";
import type { Engine, Inspection, Job, JobReport, Work } from "../engine.js";

export type Order = { inspect: Work; stamp: string } | { job: Job } | { stop: true };
export type Answer = { progress: string } | { result: Inspection | JobReport };

const INSPECTION_SECONDS = 60;
/** How long a solve has to hand in its best schedule after it is cancelled. */
const GRACE_MS = 5000;

function startWorker(): Worker {
  const worker = new Worker(packagePath("dist", "editor-worker.js"), { execArgv: [] });
  worker.on("error", () => undefined).unref();
  return worker;
}

function ask<Result>(worker: Worker, order: Order, onProgress?: (message: string) => void): Promise<Result> {
  return new Promise((resolve, reject) => {
    const ended = (): void => reject(new Error("it was stopped"));
    const receive = (answer: Answer): void => {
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

  stamp(uri: string): string {
    try {
      const { mtimeMs, size } = statSync(URI.parse(uri).fsPath);
      return `${mtimeMs} ${size}`;
    } catch {
      return "";
    }
  }

  async inspect(work: Work): Promise<Inspection> {
    const worker = (this.inspector ??= startWorker());
    const timer = setTimeout(() => void worker.terminate(), 1000 * INSPECTION_SECONDS).unref();
    try {
      return await ask<Inspection>(worker, {
        inspect: work,
        stamp: work.instances.map((uri) => uri + this.stamp(uri)).join(),
      });
    } catch (error) {
      this.inspector = undefined;
      return {
        members: new Map(),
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

  async run(job: Job, onProgress: (message: string) => void, signal: AbortSignal): Promise<JobReport> {
    const worker = startWorker();
    signal.addEventListener("abort", () => {
      worker.postMessage({ stop: true } satisfies Order);
      setTimeout(() => void worker.terminate(), job.kind === "solve" ? GRACE_MS : 0).unref();
    });
    try {
      return await ask<JobReport>(worker, { job }, onProgress);
    } catch (error) {
      return { ok: false, message: signal.aborted ? "Cancelled." : `Failed: ${causeOf(error)}`, details: [] };
    } finally {
      await worker.terminate();
      removeDrafts(URI.parse(job.output).fsPath);
    }
  }
}
