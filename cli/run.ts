import { CommanderError } from "commander";
import { causeOf, refusal, UcmcError, withoutPasswords } from "../runtime/support/errors.js";
import { EXIT } from "./exit.js";
import { invoke } from "./invocation.js";
import { buildProgram } from "./program.js";
import { note, print, renderFor } from "./terminal.js";

function asUcmcError(error: unknown): UcmcError {
  if (error instanceof UcmcError) return error;
  if (error instanceof RangeError)
    return refusal("too-large", `the input is too large or too deeply nested to handle (${error.message})`);
  if (process.env.UCMC_DEBUG && error instanceof Error) note(error.stack ?? "");
  return refusal(
    "internal",
    `ucmc failed: ${causeOf(error)}`,
    "this is a fault in ucmc; run with UCMC_DEBUG=1 for details to report",
  );
}

/** Shows an error, and gives the exit code for it. */
export function reportFailure(error: unknown, args: string[]): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.unusable;
  const { diagnostics, sources } = asUcmcError(error);
  note(renderFor("stderr", diagnostics, sources));
  if (args.includes("--json"))
    print(JSON.stringify({ status: "error", errors: diagnostics.map(({ message }) => withoutPasswords(message)) }));
  return EXIT.unusable;
}

/** Runs a command line, and gives its exit code. Time limits count from `start`. */
export async function runCommand(args: string[], start = performance.now()): Promise<number> {
  try {
    return await invoke(start, () => buildProgram().parseAsync(args, { from: "user" }));
  } catch (error) {
    return reportFailure(error, args);
  }
}
