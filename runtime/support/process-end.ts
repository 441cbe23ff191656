/** These end a process without its `exit` event. A terminal that closes sends SIGHUP. */
const FATAL_SIGNALS = ["SIGHUP", "SIGINT", "SIGTERM", "SIGQUIT"] as const;

const tasks = new Set<() => void>();

function runTasks(): void {
  for (const task of [...tasks].reverse()) task();
}

function onSignal(signal: NodeJS.Signals): void {
  // A program that listens for the signal decides for itself whether to end.
  if (process.listenerCount(signal) > 1) return;
  runTasks();
  listen("off");
  process.kill(process.pid, signal);
}

function listen(way: "on" | "off"): void {
  process[way]("exit", runTasks);
  for (const signal of FATAL_SIGNALS) process[way](signal, onSignal);
}

/** Cleans up if the process exits or a signal ends it, the latest task first. Gives the function that calls that off. */
export function atProcessEnd(task: () => void): () => void {
  if (tasks.size === 0) listen("on");
  tasks.add(task);
  return () => {
    tasks.delete(task);
    if (tasks.size === 0) listen("off");
  };
}
