import type { Progress } from "../runtime/methods/search/options.js";
import { progressText } from "../runtime/views/text/summary.js";
import { isLive, note, showLiveLine } from "./terminal.js";

/** In a log, a line at most this often, and at least that often. */
const SOONEST_SECONDS = 2;
const LATEST_SECONDS = 15;

/** Shows progress: one line in place on a terminal, and a line now and then in a log. */
export function progressPrinter(): (progress: Progress) => void {
  let last = { seconds: 0, text: "" };
  return (progress) => {
    const { seconds } = progress;
    const text = progressText(progress);
    const line = `${seconds.toFixed(1).padStart(6)} s  ${text}`;
    if (isLive) return showLiveLine(line);
    if (seconds - last.seconds < (text === last.text ? LATEST_SECONDS : SOONEST_SECONDS)) return;
    last = { seconds, text };
    note(line);
  };
}
