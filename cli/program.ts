import { readFileSync } from "node:fs";
import { Command, Option } from "commander";
import { withoutPasswords } from "../runtime/support/errors.js";
import { packagePath } from "../runtime/support/package.js";
import {
  count,
  define,
  INPUT,
  numberFrom,
  repeated,
  withBaseline,
  withInstances,
  withLimits,
  withModel,
  withPool,
  withPrices,
  withSolver,
  withThreads,
} from "./flags.js";
import { defineInstance } from "./instance-commands.js";

function defineSolve(program: Command): void {
  const examples = [
    "solve instance.json -o solution.json",
    "solve study.ucm s1.json s2.json --gap 0.01 --time-limit 60",
  ];
  const solve = define(
    program,
    "solve",
    "find a schedule, validate it and print a summary",
    examples,
    () => import("./commands/solve.js"),
  )
    .argument("<input...>", INPUT)
    .option("-o, --output <file>", "write the solution as JSON")
    .option("--csv <file>", "write the solution as CSV, one number to a row")
    .option("--report <file>", "write charts as one HTML file");
  withThreads(withSolver(withLimits(solve)))
    .option("--relax", "solve the linear relaxation")
    .option("--json", "print the summary as one JSON object");
  withInstances(withBaseline(withPrices(solve)))
    .optionsGroup("Method:")
    .addOption(
      new Option("--method <name>", "how to solve").choices(["auto", "plain", "rolling", "hedging"]).default("auto"),
    )
    .option("--start <file>", "try this solution's commitment first")
    .option("--fix-commitment <file>", "keep this solution's commitment")
    .option("--max-violations-per-line <n>", "limits of one line to add for a step in a round (default: 1)", count)
    .option("--max-violations-per-step <n>", "line limits to add for a step in a round (default: 5)", count)
    .option("--no-two-phase-gap", "plain: solve each round to the final gap")
    .option(
      "--conflict-seconds <seconds>",
      "time to explain an infeasible model (default: 10)",
      numberFrom(0, "a number of seconds"),
    )
    .optionsGroup("Rolling horizon:")
    .option("--window <hours>", "the length of each problem", numberFrom(0, "a number of hours"))
    .option("--advance <hours>", "how much of each is kept (default: all)", numberFrom(0, "a number of hours"))
    .option("--checkpoint <file>", "where finished windows are kept (default: beside the output)");
  withPool(solve.optionsGroup("Progressive hedging:").option("--rounds <n>", "the most rounds (default: 20)", count));
}

function defineMarkets(program: Command): void {
  const examples = ["market --day-ahead day.json --real-time rt1.json rt2.json -o market.json"];
  const market = define(
    program,
    "market",
    "clear a day-ahead market and then real-time markets",
    examples,
    () => import("./commands/market.js"),
  )
    .argument("[model...]", "a .ucm file")
    .requiredOption("--day-ahead <instance...>", "an instance for each scenario")
    .requiredOption("--real-time <instance...>", "in order of time; each moves the clock on by one of its steps")
    .option("-o, --output <file>", "write all the solutions as JSON")
    .option("--report <file>", "write charts as one HTML file")
    .option("--json", "print the summary as one JSON object");
  withInstances(withPrices(withThreads(withSolver(withLimits(market))), "lmp"));
  define(
    program,
    "worker",
    "take jobs of hedging and compare from a queue",
    ["worker --queue redis://localhost:6379"],
    () => import("./commands/worker.js"),
  )
    .addOption(new Option("--queue <url>", "the Redis server").env("UCMC_QUEUE").makeOptionMandatory())
    .option("--workers <n>", "jobs to run at once (default: 1)", count);
}

function defineResults(program: Command): void {
  withInstances(
    withBaseline(
      define(
        program,
        "report",
        "show a solution as charts, or as CSV",
        ["report instance.json --solution solution.json -o report.html"],
        () => import("./commands/report.js"),
      )
        .argument("<input...>", INPUT)
        .requiredOption("--solution <file>", "the solution file")
        .option("-o, --output <file>", "write charts as one HTML file")
        .option("--csv <file>", "write CSV, one number to a row"),
    ),
  );
  withInstances(
    define(
      program,
      "import",
      "read another solver's solution of a compiled file",
      ["import instance.json --solution model.sol -o solution.json"],
      () => import("./commands/import.js"),
    )
      .argument("<input...>", "the files that were compiled")
      .requiredOption("--solution <file>", "the solver's own solution file")
      .option("-o, --output <file>", "write the solution as JSON")
      .option("--json", "print the findings as one JSON object"),
  );
}

function defineStudies(program: Command): void {
  const explained = ["explain instance.json", 'explain instance.json "eq_ramp_up[g1,3]"'];
  withInstances(
    define(
      program,
      "explain",
      "list the composed model, or show one member with its numbers",
      explained,
      () => import("./commands/explain.js"),
    )
      .argument("[input...]", `${INPUT}; then a row, a variable, a let or a cost, if wanted`)
      .option("--solution <file>", "also show its value in this solution, and a row's slack and price")
      .option("--json", "print one JSON object"),
  );
  withModel(
    define(
      program,
      "doc",
      "print a model as mathematics",
      ["doc study.ucm -o study.tex"],
      () => import("./commands/doc.js"),
    )
      .argument("[input...]", "a .ucm file")
      .option("-o, --output <file>", "write it to a file; a .tex file gets LaTeX")
      .addOption(new Option("--format <name>", "(default: markdown)").choices(["markdown", "latex"]))
      .option("--library", "print every component of the standard library"),
  );
  const raced = [
    "compare mine.ucm a.json b.json --csv race.csv",
    "compare mine.ucm a.json --set carbon_price=0,50,100",
    "compare a.json --model Classic --model Classic+ArrCon2000.Ramping",
  ];
  const compare = define(
    program,
    "compare",
    "run several formulations on several instances",
    raced,
    () => import("./commands/compare.js"),
  )
    .argument("<input...>", "instances, and .ucm files whose last models take part")
    .option("--csv [file]", "write the table as CSV, to a file or to standard output")
    .option("--report <file>", "write charts as one HTML file")
    .option("--json", "print one JSON object")
    .addOption(new Option("--method <name>", "how to solve").choices(["auto", "plain"]).default("auto"));
  withInstances(
    withPool(withThreads(withLimits(compare))),
    new Option("--model <name>", "a model, a component for Default, or Model+Component; may repeat").argParser(
      repeated,
    ),
  );
}

function defineEditing(program: Command): void {
  define(program, "fmt", "format .ucm files in place", ["fmt study.ucm"], () => import("./commands/fmt.js"))
    .argument("<file...>")
    .option("--check", "change nothing, and exit with 1 if a file is not formatted");
  withModel(
    define(
      program,
      "schema",
      "print the JSON Schema of a model's instance files",
      ["schema hydrogen.ucm -o hydrogen.schema.json"],
      () => import("./commands/schema.js"),
    )
      .argument("[input...]", "a .ucm file")
      .option("-o, --output <file>", "write it to a file"),
  );
  define(program, "lsp", "run the language server, for an editor", ["lsp --stdio"], () => import("./commands/lsp.js"))
    .option("--stdio", "talk over standard input and output, which is the only way")
    .addOption(new Option("--clientProcessId <id>").hideHelp());
}

export function buildProgram(): Command {
  const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string };
  const program = new Command("ucmc")
    .description("Security-constrained unit commitment: compile a formulation, solve an instance, check a schedule.")
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) })
    .showHelpAfterError("(add --help for usage)")
    .addHelpText(
      "after",
      "\nExample:\n  ucmc solve instance.json -o solution.json\n\n" +
        "Exit codes:\n  0 done   1 the answer is no   2 unusable input   3 stopped before the gap was proved",
    );
  define(
    program,
    "init",
    "write a starter model and instance",
    ["init study"],
    () => import("./commands/init.js"),
  ).argument("[folder]", "where to write them", ".");
  defineSolve(program);
  withInstances(
    define(
      program,
      "compile",
      "write the model for another solver",
      ["compile instance.json -o model.mps.gz"],
      () => import("./commands/compile.js"),
    )
      .argument("<input...>", INPUT)
      .requiredOption("-o, --output <file>", "a name that ends in .mps or .lp, and then .gz if wanted")
      .addOption(
        new Option("--lazy <rows>", "which lazy rows to write").choices(["all", "screened", "none"]).default("all"),
      ),
  );
  withInstances(
    define(
      program,
      "validate",
      "check a schedule and recompute its cost",
      ["validate instance.json --solution solution.json"],
      () => import("./commands/validate.js"),
    )
      .argument("<input...>", INPUT)
      .requiredOption("--solution <file>", "the solution file")
      .option("--json", "print the findings as one JSON object"),
  );
  withInstances(
    define(
      program,
      "check",
      "report the errors in .ucm and instance files",
      ["check study.ucm instance.json"],
      () => import("./commands/check.js"),
    ).argument("<file...>", "instances are checked against the last .ucm file"),
  );
  defineResults(program);
  defineStudies(program);
  defineMarkets(program);
  defineInstance(program);
  defineEditing(program);
  return program;
}
