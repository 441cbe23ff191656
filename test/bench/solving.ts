import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { benchmarks, fixed, folder, geometricMean, instancePath, job, run, table } from "./harness.js";

const matpower = (name) => `matpower/${name}/2017-02-01`;
const short = (name) => name.replace(/^(matpower|pglib-uc|tejada19)\/|\/2017-02-01$/g, "");
const SMALL = [matpower("case118"), matpower("case300"), "tejada19/UC_24h_214g", "or-lib/50_0_2_w"];
const CA = ["2014-09-01_reserves_3", "2015-03-01_reserves_0", "Scenario400_reserves_1"].map(
  (name) => `pglib-uc/ca/${name}`,
);
const CAP = 300;

function solve(name, options, more = {}) {
  const result = job({ kind: "solve", path: instancePath(name), options, ...more });
  if (result.valid === false) throw new Error(`the schedule for ${name} is invalid`);
  if (result.failure)
    console.log(`${short(name)}, ${options.method ?? "auto"}, after ${fixed(result.seconds)} s: ${result.failure}`);
  return result;
}

const timeText = ({ status, seconds }) =>
  status === "optimal" ? fixed(seconds) : `> ${fixed(Math.min(CAP, seconds), 0)}`;

/** Every instance at hand, against the published run of UnitCommitment.jl on Gurobi. */
export function published(chosen) {
  const all = benchmarks();
  const row = table(
    "Instance",
    "First schedule",
    "Within 1%",
    "Proved",
    "MB",
    "Over best cost",
    "Published",
    "Ratio",
    "Parallel",
  );
  const names = chosen(all.map(({ name }) => name));
  const ratios = all
    .filter(({ name }) => names.includes(name))
    .flatMap(({ name, published: theirs }) => {
      const ours = solve(name, { timeLimit: CAP });
      const isProved = ours.status === "optimal";
      const ratio = isProved && theirs?.isProved ? [theirs.seconds / ours.seconds] : [];
      row(
        short(name),
        fixed(ours.first),
        fixed(ours.withinPercent),
        isProved ? fixed(ours.seconds) : `${fixed(100 * ours.gap, 2)}% left`,
        fixed(ours.megabytes, 0),
        theirs ? `${fixed(100 * (ours.objective / theirs.cost - 1), 2).replace("-0.00", "0.00")}%` : "",
        theirs ? `${theirs.isProved ? "" : "> "}${fixed(theirs.seconds, 0)}` : "",
        ratio.map((each) => fixed(each)).join(""),
        `${fixed(100 * ours.parallelShare, 0)}%`,
      );
      return ratio;
    });
  console.log(
    `\nGeometric mean of the ${ratios.length} ratios where both proved the gap: ${fixed(geometricMean(ratios))}`,
  );
}

export function cbc(chosen) {
  const row = table("Instance", "auto (s)", "CBC on Classic's MPS (s)", "Ratio");
  for (const name of chosen(SMALL)) {
    const output = join(folder, "cbc.mps");
    job({ kind: "export", path: instancePath(name), model: { model: "Classic" }, output });
    const auto = solve(name, { timeLimit: CAP });
    const { stdout, seconds } = run("cbc", [output, "ratioGap", "0.001", "solve"], {
      timeout: 1000 * CAP,
      killSignal: "SIGKILL",
    });
    row(
      short(name),
      timeText(auto),
      timeText({ status: /Result - Optimal/.test(stdout) ? "optimal" : "", seconds }),
      fixed(seconds / auto.seconds),
    );
  }
}

export function formulations(chosen) {
  const names = chosen([...SMALL, CA[0], "or-lib/100_0_1_w"]);
  const row = table("Seconds with", ...names.map(short), "Geometric mean");
  for (const use of [
    [],
    ["DamKucRajAta2016.Ramping"],
    ["MorLatRam2013.Ramping"],
    ["MorLatRam2013.StartupCosts"],
    ["Gar1962.PwlCosts"],
  ]) {
    const times = names.map((name) => solve(name, { timeLimit: 30 }, { model: { use } }).seconds);
    row(use[0] ?? "Default", ...times.map((time) => (time >= 30 ? "> 30" : fixed(time))), fixed(geometricMean(times)));
  }
}

function solveByCommand(...args) {
  const { stdout, seconds } = run(process.execPath, ["dist/cli.js", ...args, "--json"]);
  return { ...JSON.parse(stdout), seconds };
}

export function hedging(chosen) {
  const row = table("Instance", "Scenarios", "Seconds", "Cost", "Proved gap", "Over the extensive form");
  const counts = { case30: 10, case57: 10, case118: 50 };
  for (const name of chosen(Object.keys(counts))) {
    const made = join(folder, name);
    run(process.execPath, [
      "dist/cli.js",
      "instance",
      "randomize",
      instancePath(matpower(name)),
      "--count",
      counts[name],
      "-o",
      made,
    ]);
    const files = readdirSync(made).map((file) => join(made, file));
    const { seconds, objective, gap } = solveByCommand("solve", ...files, "--method", "hedging", "--time-limit", CAP);
    const whole = counts[name] > 10 ? undefined : solveByCommand("solve", ...files, "--time-limit", CAP);
    row(
      name,
      files.length,
      fixed(seconds),
      fixed(objective, 0),
      `${fixed(100 * gap, 2)}%`,
      whole ? `${fixed(100 * (objective / whole.objective - 1), 2)}%` : "-",
    );
  }
}

/** The seconds from a schedule to its convex hull prices and their settlement. */
export function hull(chosen) {
  const row = table("Instance", "Seconds", "Distance left", "Lost opportunity ($)", "Under lmp ($)");
  const names = benchmarks().map(({ name }) => name);
  for (const name of chosen([...names.filter((each) => each.startsWith("pglib-uc/")), matpower("case1354pegase")])) {
    const { times, prices, conventional } = job({
      kind: "hull",
      path: instancePath(name),
      options: { timeLimit: CAP },
    });
    const distance = `${fixed((100 * prices.distance) / prices.bound, 4)}%`;
    row(
      short(name),
      fixed(times.prices),
      distance,
      fixed(prices.lostOpportunity, 0),
      fixed(conventional.lostOpportunity, 0),
    );
  }
}

/** Peak memory should grow only by the results. */
export function rolling() {
  const row = table("Days", "Seconds", "MB");
  const day = JSON.parse(readFileSync("examples/five-bus.json", "utf8"));
  for (const days of [30, 365]) {
    // Without storage and line limits a window takes moments.
    const repeat = (key, value) =>
      key.includes("flow limit")
        ? undefined
        : Array.isArray(value) && value.length === 8
          ? Array(3 * days)
              .fill(value)
              .flat()
          : value;
    const path = join(folder, "long.json");
    writeFileSync(
      path,
      JSON.stringify(
        {
          ...day,
          "Storage units": {},
          Contingencies: {},
          Parameters: { ...day.Parameters, "Time horizon (h)": 24 * days },
        },
        repeat,
      ),
    );
    const { seconds, megabytes, valid } = job({ kind: "roll", path, options: { window: 24, gap: 0.1 } });
    if (!valid) throw new Error("the joined schedule is invalid");
    row(days, fixed(seconds), fixed(megabytes, 0));
  }
}
