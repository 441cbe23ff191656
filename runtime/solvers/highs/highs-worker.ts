import { parentPort } from "node:worker_threads";
import highsModule, { type Highs, type InitOptions } from "highs";
import { HighsService, type Call, type Reply } from "./highs-service.js";

// The package's types describe its CommonJS build, where the loader is one level further down.
const loadHighs = highsModule as unknown as (options: InitOptions) => Promise<Highs>;
const reply = (message: Reply): void => parentPort?.postMessage(message);
const silent = (): void => undefined;
const service = new HighsService(await loadHighs({ print: silent, printErr: silent }), (event) => reply({ event }));

parentPort?.on("message", ({ method, args }: Call) => {
  try {
    reply({ result: (service[method] as (...values: unknown[]) => unknown)(...args) });
  } catch (error) {
    reply({
      failure: error instanceof Error ? error.message : `an exception of type ${Object(error).constructor.name}`,
    });
  }
});
