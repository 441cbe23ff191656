import { spawn } from "node:child_process";
import { basename, resolve } from "node:path";
import { causeOf, errorCode, refusal } from "../../support/errors.js";
import { atProcessEnd } from "../../support/process-end.js";

/** How long a solver gets to write its best schedule once it has to stop. */
const GRACE_MS = 3000;
const LOG_KEPT = 1 << 22;
/** A solver is often a script that starts the real one, so signals go to a process group where there are any. */
const HAS_GROUPS = process.platform !== "win32";

/** Runs a solver that has a limit of `seconds`. When `signal` fires it is interrupted, and soon after killed. */
export function runProgram(
  program: string,
  args: string[],
  cwd: string,
  seconds: number,
  signal: AbortSignal,
): Promise<{ log: string; killed: boolean }> {
  const deadline = performance.now() + 1000 * seconds;
  const child = spawn(basename(program) === program ? program : resolve(program), args, {
    cwd,
    stdio: ["ignore", "pipe", "pipe"],
    detached: HAS_GROUPS,
  });
  let log = "";
  let killed = false;
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk: Buffer) => (log = (log + chunk.toString()).slice(-LOG_KEPT)));
  const send = (name: NodeJS.Signals): void => {
    try {
      if (child.pid !== undefined) process.kill(HAS_GROUPS ? -child.pid : child.pid, name);
    } catch {
      // It has just ended by itself.
    }
  };
  const kill = (): void => {
    killed = true;
    send("SIGKILL");
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
  };
  const timers: NodeJS.Timeout[] = [];
  const stop = (): void => {
    // At its own time limit it is about to stop anyway, and not every solver survives an interrupt.
    const wait = deadline - performance.now() < GRACE_MS ? GRACE_MS : 0;
    timers.push(setTimeout(send, wait, "SIGINT"), setTimeout(kill, wait + GRACE_MS));
  };
  signal.addEventListener("abort", stop);
  const release = atProcessEnd(kill);
  return new Promise<{ log: string; killed: boolean }>((done, fail) => {
    child.on("close", (_, by) => done({ log, killed: killed || (by !== null && signal.aborted) }));
    child.on("error", (error) => {
      const cause = errorCode(error) === "ENOENT" ? "there is no such program" : causeOf(error);
      const hint = "put it on the PATH or give its path, or leave out --solver to use the built-in HiGHS";
      fail(refusal("solver", `cannot run ${program}: ${cause}`, hint));
    });
  }).finally(() => {
    timers.forEach(clearTimeout);
    signal.removeEventListener("abort", stop);
    release();
  });
}
