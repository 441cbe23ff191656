import type { ModelIr } from "../compiler/ir.js";
import type { Diagnostic } from "../grammar/diagnostic.js";
import type { RowFacts } from "./features/instance.js";

export interface Work {
  ir: ModelIr;
  /** URIs, one for each scenario. */
  instances: string[];
}

export interface Inspection {
  members: Map<string, string[]>;
  /** By the file and the offset of the constraint. */
  rows?: Map<string, RowFacts>;
  /** Those with a place are in the model's files. */
  diagnostics: Diagnostic[];
}

export interface Job extends Work {
  kind: "solve" | "compile";
  /** The URI of the file to write. */
  output: string;
}

export interface JobReport {
  ok: boolean;
  /** One line. */
  message: string;
  details: string[];
  /** The URI of the file, if one was written. */
  output?: string;
}

/** Does the heavy work away from the thread that answers the editor. A browser has none. */
export interface Engine {
  inspect(work: Work): Promise<Inspection>;
  run(job: Job, onProgress: (message: string) => void, signal: AbortSignal): Promise<JobReport>;
  /** Changes when the file does. */
  stamp(uri: string): string;
}
