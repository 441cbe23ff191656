import type { Progress } from "../runtime/methods/search/options.js";
import { EXIT } from "./exit.js";
import { isLive, money, note, percent, showLiveLine } from "./terminal.js";

/** In a log, a line at most this often, and at least that often. */
const [SOONEST_SECONDS, LATEST_SECONDS] = [2, 15];

/** Shows progress: one line in place on a terminal, and a line now and then in a log. */
export function progressPrinter(): (progress: Progress) => void {
  let last = { seconds: 0, text: "" };
  return ({ seconds, objective, bound, gap, phase }) => {
    const text = `cost ${money(objective)}  bound ${money(bound)}  gap ${percent(gap)}  ${phase}`;
    const line = `${seconds.toFixed(1).padStart(6)} s  ${text}`;
    if (isLive) return showLiveLine(line);
    if (seconds - last.seconds < (text === last.text ? LATEST_SECONDS : SOONEST_SECONDS)) return;
    last = { seconds, text };
    note(line);
  };
}

/** Fires at Ctrl-C, so that the run can keep what it has. A second Ctrl-C ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  const stop = (): void => {
    // Wrappers such as npm pass on the signal that the terminal has already sent.
    if (controller.signal.aborted && performance.now() - firstAt > 500) process.exit(EXIT.unproved);
    if (controller.signal.aborted) return;
    firstAt = performance.now();
    note("Stopping. Press Ctrl-C again to quit without saving.");
    controller.abort();
  };
  process.on("SIGINT", stop).on("SIGTERM", stop);
  return controller.signal;
}
