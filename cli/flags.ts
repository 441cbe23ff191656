import { InvalidArgumentError, Option, type Command } from "commander";
import type { PriceOptions } from "../runtime/studies/prices/prices.js";
import { refusal } from "../runtime/support/errors.js";
import { exitWith } from "./invocation.js";
import { DEFAULT_HULL_GAP } from "../runtime/methods/search/options.js";

/** A command's module. Commander gives `run` its arguments and then its flags. */
type Loader = () => Promise<{ run(...args: never[]): Promise<number> }>;

export function numberFrom(least: number, what: string, whole = false): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (!(value >= least) || (whole && !Number.isSafeInteger(value)))
      throw new InvalidArgumentError(`It must be ${what}.`);
    return value;
  };
}

export const count = numberFrom(1, "a whole number, 1 or more", true);

function share(text: string): number {
  const wanted = "a share from 0 to 1, such as 0.05 for 5%";
  if (Number(text) > 1) throw new InvalidArgumentError(`It must be ${wanted}.`);
  return numberFrom(0, wanted)(text);
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export const INPUT =
  "at most one .ucm file, and an instance for each scenario: JSON, a folder of tables or a MATPOWER case";

export function define(parent: Command, name: string, summary: string, examples: string[], load?: Loader): Command {
  const command = parent.command(name).description(summary);
  command.addHelpText(
    "after",
    `\nExample${examples.length > 1 ? "s" : ""}:\n${examples.map((example) => `  ucmc ${example}`).join("\n")}`,
  );
  if (!load) return command;
  return command.action(async (...args: unknown[]) => {
    exitWith(await (await load()).run(...(args as never[])));
  });
}

export function withModel(
  command: Command,
  model = new Option("--model <name>", "the model to build (default: the file's last, or Default)"),
): Command {
  return command
    .optionsGroup("Model:")
    .addOption(model)
    .option("--use <component>", "add a component, or swap it into its slot; may repeat", repeated)
    .option(
      "--set <name=value>",
      "set an option or a parameter; may repeat. In compare, NAME=1,2,5 runs each",
      repeated,
    )
    .optionsGroup("Options:");
}

/** For a command that builds a model on instances, which may be in other formats than JSON. */
export function withInstances(command: Command, model?: Option): Command {
  return withModel(command, model)
    .optionsGroup("MATPOWER cases and RTS-GMLC:")
    .addOption(
      new Option("--dc-model <name>", "flows as MATPOWER has them (the default), or as PowerModels does").choices([
        "matpower",
        "admittance",
      ]),
    )
    .option("--load-profile <file>", "a case's load at each step, from CSV")
    .option("--free-commitment", "let a case's units stop and start")
    .option("--line-outages", "survive the loss of any one line")
    .option("--dates <first..last>", "the days of RTS-GMLC, as in 2020-07-05..2020-07-18")
    .optionsGroup("Options:");
}

export function withBaseline(command: Command): Command {
  return command
    .optionsGroup("Comparing in the report:")
    .option("--baseline <file>", "an earlier solution to set beside this one")
    .option(
      "--baseline-input <file>",
      "a .ucm file or an instance that it was solved on, if they differ; may repeat",
      repeated,
    )
    .option("--baseline-set <name=value>", "a value that it was solved with, if that differs; may repeat", repeated)
    .optionsGroup("Options:");
}

export function withLimits(command: Command): Command {
  return command
    .option("--gap <share>", "stop within this share of the optimum (default: 0.001)", share)
    .option("--time-limit <seconds>", "stop then, with the best schedule so far", numberFrom(0, "a number of seconds"));
}

export function numberList(text: string): number[] {
  return text.split(",").map(numberFrom(0, "numbers with commas between them"));
}

export function withThreads(command: Command): Command {
  return command
    .option("--threads <n>", "worker threads for auto (default: one for each core)", count)
    .option("--deterministic", "give the same schedule in every run, by budgets of work in place of seconds");
}

export function withSolver(command: Command): Command {
  return command.option(
    "--solver <program>",
    "run cbc, glpsol, highs, scip, gurobi_cl or cplex in place of the built-in HiGHS",
  );
}

export function withPool(command: Command): Command {
  return command
    .addOption(new Option("--workers <n>", "threads to use").argParser(count).conflicts("queue"))
    .option("--queue <url>", "use `ucmc worker` processes through this Redis server, in place of threads")
    .option(
      "--worker-wait <seconds>",
      "give up after so long without any worker (default: 20)",
      numberFrom(0, "a number of seconds"),
    );
}

export interface PriceFlags {
  prices?: PriceOptions["method"] | "none";
  hullGap?: number;
  gap?: number;
  offlineParticipation?: boolean;
  startupCosts?: boolean;
}

export function withPrices(command: Command, byDefault?: "lmp"): Command {
  return command
    .optionsGroup("Prices:")
    .addOption(
      new Option("--prices <kind>", "add prices, revenues, uplift and lost opportunity to the solution")
        .choices(["lmp", "aelmp", "convex-hull", "none"])
        .default(byDefault),
    )
    .option(
      "--hull-gap <share>",
      "convex-hull: stop within this share of its value (default: 0.0001, or a smaller --gap)",
      share,
    )
    .option("--no-offline-participation", "aelmp: units that are never on do not set prices")
    .option("--no-startup-costs", "aelmp: start-up costs are not spread over the offers")
    .optionsGroup("Options:");
}

export function priceOptions({
  prices,
  offlineParticipation,
  startupCosts,
  hullGap,
  gap,
}: PriceFlags): PriceOptions | undefined {
  if (prices !== "aelmp" && (offlineParticipation === false || startupCosts === false))
    throw refusal("bad-option", "--no-offline-participation and --no-startup-costs need --prices aelmp");
  if (prices !== "convex-hull" && hullGap !== undefined)
    throw refusal("bad-option", "--hull-gap needs --prices convex-hull");
  if (prices === "convex-hull")
    return { method: prices, hullGap: hullGap ?? Math.min(DEFAULT_HULL_GAP, gap ?? Infinity) };
  if (prices === undefined || prices === "none") return undefined;
  return { method: prices, allowOfflineParticipation: offlineParticipation, considerStartupCosts: startupCosts };
}
