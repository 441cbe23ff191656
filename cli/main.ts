#!/usr/bin/env node
import { causeOf, errorCode } from "../runtime/support/errors.js";
import { EXIT } from "./exit.js";
import { reportFailure, runCommand } from "./run.js";
import { note } from "./terminal.js";

const args = process.argv.slice(2);

// A reader that has seen enough, such as `head`, is no reason to fail or to leave files unwritten.
process.stderr.on("error", () => undefined);
process.stdout.on("error", (error) => {
  if (errorCode(error) === "EPIPE") return;
  note(`error[unwritable]: cannot write to standard output: ${causeOf(error)}`);
  process.once("exit", () => (process.exitCode = EXIT.unusable));
});
process.on("uncaughtException", (error) => process.exit(reportFailure(error, args)));

process.exitCode = await runCommand(args, 0);
