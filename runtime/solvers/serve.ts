import { parentPort } from "node:worker_threads";
import type { SolverEvent } from "./solver.js";
import type { Call, Reply } from "./thread.js";
/** Answers a `Thread`'s calls in a worker. Each user of the worker gets a service of its own. */
export function serve(create: (emit: (event: SolverEvent) => void) => object): void {
  const reply = (message: Reply): void => parentPort?.postMessage(message);
  let service: object | undefined;
  parentPort?.on("message", (call: Call | null) => {
    if (!call) return void (service = undefined);
    try {
      service ??= create((event) => reply({ event }));
      reply({ result: (service as Record<string, (...args: unknown[]) => unknown>)[call.method](...call.args) });
    } catch (error) {
      reply({
        failure: error instanceof Error ? error.message : `an exception of type ${Object(error).constructor.name}`,
      });
    }
  });
}
