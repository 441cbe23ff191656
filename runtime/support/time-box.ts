import { Script } from "node:vm";

/** Work always gets this long, so that a small model's faults are reported whatever the limit. */
const LEAST_SECONDS = 0.25;
/** Beyond what a watchdog can count in milliseconds. */
const LONGEST_SECONDS = 2e6;

/**
 * Runs work that does not return to the event loop, where no timer could stop it. Undefined if the time ran out. It may
 * be cut off at any instruction, so it must change nothing that is used afterwards.
 */
export function withinSeconds<Value>(seconds: number, work: () => Value): Value | undefined {
  if (seconds > LONGEST_SECONDS) return work();
  const timeout = Math.ceil(1000 * Math.max(LEAST_SECONDS, seconds));
  try {
    return new Script("work()").runInNewContext({ work }, { timeout });
  } catch (error) {
    if (Object(error).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  }
}
