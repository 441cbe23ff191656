import { serveQueue } from "../../runtime/studies/jobs/serve.js";
import { EXIT } from "../exit.js";
import { interruption } from "../invocation.js";
import { note } from "../terminal.js";

export async function run({ queue, workers }: { queue: string; workers?: number }): Promise<never> {
  await serveQueue(queue, { workers, signal: interruption(), onEvent: note });
  // A connection that is still being retried would keep the process alive.
  process.exit(EXIT.done);
}
