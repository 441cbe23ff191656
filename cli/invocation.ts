import { EXIT } from "./exit.js";
import { note } from "./terminal.js";

/** Wrappers such as npm pass on a signal that the terminal has already sent, and that is not a second Ctrl-C. */
const ECHO_MS = 500;
/** A terminal that closes sends SIGHUP. */
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

let startedAt = 0;
let exitCode = EXIT.done;
let listener: (() => void) | undefined;

/** Runs one command, whose clock started at `start` on the scale of `performance.now()`. Gives its exit code. */
export async function invoke(start: number, command: () => Promise<unknown>): Promise<number> {
  startedAt = start;
  exitCode = EXIT.done;
  try {
    await command();
    return exitCode;
  } finally {
    for (const name of STOP_SIGNALS) if (listener) process.off(name, listener);
  }
}

export function exitWith(code: number): void {
  exitCode = code;
}

export function secondsSinceStart(): number {
  return (performance.now() - startedAt) / 1000;
}

/** Fires at Ctrl-C, so that the run can keep what it has. A second Ctrl-C ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  listener = (): void => {
    if (controller.signal.aborted && performance.now() - firstAt > ECHO_MS) process.exit(EXIT.unproved);
    if (controller.signal.aborted) return;
    firstAt = performance.now();
    note("Stopping. Press Ctrl-C again to quit without saving.");
    controller.abort();
  };
  for (const name of STOP_SIGNALS) process.on(name, listener);
  return controller.signal;
}
