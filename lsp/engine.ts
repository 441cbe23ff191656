import type { Range } from "vscode-languageserver";
import type { Answer } from "../runtime/views/explain/answers.js";
import type { EntityIr, ModelIr } from "../compiler/ir.js";
import type { Diagnostic } from "../grammar/diagnostic.js";
import type { RowFacts } from "./features/instance.js";
import type { Schema } from "../runtime/data/instance/schema.js";

export interface Work {
  ir: ModelIr;
  /** URIs, one for each scenario. */
  instances: string[];
  /** Of those that are open in the editor. */
  texts: Map<string, string>;
}

/** A finding in an instance's own file. Its labels are its other places, in the model. */
export interface DataFinding {
  uri: string;
  range: Range;
  diagnostic: Diagnostic;
}

export interface Inspection {
  members: Map<string, string[]>;
  /** By the file and the offset of the constraint. */
  rows?: Map<string, RowFacts>;
  /** Those with a place are in the model's files. */
  diagnostics: Diagnostic[];
  inData: DataFinding[];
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
  /** The URI of a solve's report. */
  report?: string;
  /** The schedule pays a penalty, or its gap is not proved. */
  hasWarnings?: boolean;
}

/** What a solve has to say in the source. A diagnostic without a place is about the run as a whole. */
export interface Solved {
  headline: string;
  answers: Answer[];
  diagnostics: Diagnostic[];
}

export type JobResult = JobReport & { solved?: Solved };

/** Does the heavy work away from the thread that answers the editor. A browser has none. */
export interface Engine {
  /** `stamp` changes when the instances do. */
  inspect(work: Work, stamp: string): Promise<Inspection>;
  run(job: Job, onProgress: (message: string) => void, signal: AbortSignal): Promise<JobResult>;
  /** Changes when the content of a file or a folder does. `text` is what an editor has of it. */
  stamp(uri: string, text?: string): string;
  schemaOf(entities: EntityIr[]): Schema;
}
