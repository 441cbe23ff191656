import { type Command, Option } from "commander";
import { count, define, numberFrom, numberList, withInstances } from "./flags.js";

type Name = keyof typeof import("./commands/instance.js");

const RANGE = "<least,most>";

export function defineInstance(program: Command): void {
  const parent = define(program, "instance", "list, inspect and transform instances", ["instance info instance.json"]);
  const command = (name: Name, summary: string, example: string): Command =>
    define(parent, name, summary, [`instance ${name} ${example}`], async () => ({
      run: (await import("./commands/instance.js"))[name],
    }));
  const transform = (name: Name, summary: string, example: string): Command =>
    withInstances(command(name, summary, example))
      .argument("<input...>", "an instance, and any .ucm file that declares keys of its own")
      .option("-o, --output <file>", "where to write it, in format 0.4 (default: standard output)")
      .addOption(
        new Option("--format <name>", "(default: tables if -o is a folder or ends in /, and otherwise json)").choices([
          "json",
          "tables",
        ]),
      );

  command("list", "list the public benchmarks", "case118").argument("[text]", "list every name that has this in it");
  withInstances(command("info", "count what an instance holds", "instance.json"))
    .argument("<input...>", "an instance for each scenario, and any .ucm file")
    .option("--json", "print one JSON object");
  transform("convert", "write any instance as JSON, or as a folder of CSV tables", "case30.m -o tables/");
  transform("slice", "keep some of the steps", "week.json --from 25 --to 48 -o tuesday.json")
    .option("--from <step>", "the first step to keep (default: 1)", count)
    .option("--to <step>", "the last step to keep (default: the last)", count);
  transform("initialize", "make initial conditions from the cheapest commitment for step 1", "bare.json -o ready.json");
  transform("randomize", "make scenarios with other costs and loads", "day.json --count 10 --seed 7 -o scenarios")
    .option("--seed <n>", "(default: 1)", numberFrom(0, "a whole number", true))
    .option("--count <n>", "how many scenarios; -o is then a folder, or a name to number (default: 1)", count)
    .option(`--cost ${RANGE}`, "factor on each unit's costs (default: 0.95,1.05)", numberList)
    .option(`--load-share ${RANGE}`, "factor on each bus's share of the load (default: 0.9,1.1)", numberList)
    .option(`--peak-load ${RANGE}`, "peak load as a share of thermal capacity (default: 0.555,0.645)", numberList)
    .option("--load-profile-mu <numbers>", "mean ratio of each step's load to the one before", numberList)
    .option("--load-profile-sigma <numbers>", "its standard deviation", numberList)
    .option("--no-randomize-costs", "keep the costs")
    .option("--no-randomize-load-share", "keep each bus's share of the load")
    .option("--no-randomize-load-profile", "keep the total load");
}
