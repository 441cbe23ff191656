#!/usr/bin/env node
import { CommanderError } from "commander";
import { causeOf, errorCode, refusal, UcmcError, withoutPasswords } from "../runtime/support/errors.js";
import { EXIT } from "./exit.js";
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

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.unusable;
  const { diagnostics, sources } = asUcmcError(error);
  note(renderFor("stderr", diagnostics, sources));
  if (process.argv.includes("--json"))
    print(JSON.stringify({ status: "error", errors: diagnostics.map(({ message }) => withoutPasswords(message)) }));
  return EXIT.unusable;
}

// A reader that has seen enough, such as `head`, is no reason to fail or to leave files unwritten.
process.stderr.on("error", () => undefined);
process.stdout.on("error", (error) => {
  if (errorCode(error) === "EPIPE") return;
  note(`error[unwritable]: cannot write to standard output: ${causeOf(error)}`);
  process.once("exit", () => (process.exitCode = EXIT.unusable));
});
process.on("uncaughtException", (error) => process.exit(report(error)));

try {
  await buildProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
