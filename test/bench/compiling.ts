import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildProblem, compileModel, readInstance } from "../../runtime/index.js";
import { fixed, folder, instanceJson, instancePath, job, median, run, table } from "./harness.js";
import { mathProgData } from "./mathprog.js";

/** Some file systems wait for the disk when a file is replaced, which is no part of any translator's work. */
function freshOutput() {
  rmSync(join(folder, "model.mps"), { force: true });
  return join(folder, "model.mps");
}

function saved(name, content) {
  writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  return join(folder, name);
}

/** The run with the median time, of three. */
function exported(path) {
  return [1, 2, 3]
    .map(() => job({ kind: "export", path, output: freshOutput() }))
    .sort((a, b) => a.seconds - b.seconds)[1];
}

export function startup() {
  const row = table("Whole process, median of 7", "Seconds");
  for (const [title, args] of [
    ["node, doing nothing", ["-e", "0"]],
    ["ucmc check stdlib/*.ucm", ["dist/cli.js", "check", ...readdirSync("stdlib").map((name) => join("stdlib", name))]],
    ["ucmc solve fixtures/case14", ["dist/cli.js", "solve", instancePath("fixtures/case14")]],
  ]) {
    row(title, fixed(median(Array.from({ length: 7 }, () => run(process.execPath, args).seconds)), 2));
  }
}

export async function compile() {
  const path = instancePath("pglib-uc/ferc/2015-01-01_hw");
  const { times, seconds, megabytes, rows, nonzeros } = exported(path);
  const data = saved("ferc.dat", mathProgData(buildProblem(compileModel(), await readInstance(path))));
  const glpsol = run("glpsol", ["--check", "-m", "test/bench/default.mod", "-d", data, "--wfreemps", freshOutput()]);
  const size = (what) => Number(new RegExp(`Number of ${what} += +(\\d+)`).exec(glpsol.stdout)?.[1]);
  const row = table(
    "ferc/2015-01-01_hw to MPS",
    "Rows",
    "Nonzeros",
    "Read (s)",
    "Instantiate (s)",
    "Write (s)",
    "Total (s)",
    "MB",
  );
  row(
    "ucmc",
    fixed(rows, 0),
    fixed(nonzeros, 0),
    ...[times.compile + times.read, times.build, times.write, seconds].map((time) => fixed(time, 2)),
    fixed(megabytes, 0),
  );
  // glpsol counts the objective as a row.
  row(
    "glpsol",
    fixed(size("rows") - 1, 0),
    fixed(size("non-zeros \\(matrix\\)") - size("non-zeros \\(objrow\\)"), 0),
    "",
    "",
    "",
    fixed(glpsol.seconds, 2),
    "",
  );
  console.log(`\nRatio: ${fixed(glpsol.seconds / seconds)}`);
}

export function scaling() {
  const base = instanceJson("pglib-uc/ca/2014-09-01_reserves_3");
  const tenfold = (items) => Array.from({ length: 10 }, () => items).flat();
  const units = {
    ...base,
    Generators: Object.fromEntries(tenfold(Object.values(base.Generators)).map((unit, at) => [`GEN${at}`, unit])),
  };
  const steps = JSON.parse(JSON.stringify(base), (key, value) =>
    key === "Time (h)" ? 10 * value : value?.length === 48 ? tenfold(value) : value,
  );
  const cost = ({ times, megabytes, idle }) => [times.read + times.build + times.write, megabytes - idle];
  const row = table("ca/2014-09-01_reserves_3 to MPS", "Nonzeros", "Seconds", "Ratio", "MB above idle", "Ratio");
  let first;
  for (const [title, content] of Object.entries({
    "as it is": base,
    "10 times the units": units,
    "10 times the steps": steps,
  })) {
    const result = exported(saved("scaled.json", content));
    const [seconds, megabytes] = cost(result);
    first ??= [seconds, megabytes];
    row(
      title,
      fixed(result.nonzeros, 0),
      fixed(seconds, 2),
      fixed(seconds / first[0]),
      fixed(megabytes, 0),
      fixed(megabytes / first[1]),
    );
  }
}

/** The published file has no line limits, so each line is given some, near its heaviest flow. */
export function screening() {
  const name = "matpower/case13659pegase/2017-02-01";
  const { peaks } = job({ kind: "screen", path: instancePath(name), peaks: true });
  const limited = instanceJson(name);
  Object.values(limited["Transmission lines"]).forEach((line, at) => {
    Object.assign(line, {
      "Normal flow limit (MW)": 1.2 * peaks[at] + 50,
      "Emergency flow limit (MW)": 1.5 * peaks[at] + 100,
    });
  });
  const { times, seconds, megabytes, violations } = job({ kind: "screen", path: saved("limited.json", limited) });
  const row = table("N-1 screening, all steps", "Read, build (s)", "Screen (s)", "Total (s)", "MB", "Violated limits");
  row(
    "case13659pegase",
    fixed(times.read + times.build),
    fixed(times.screen),
    fixed(seconds),
    fixed(megabytes, 0),
    fixed(violations, 0),
  );
}
