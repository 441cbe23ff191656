// One measurement, in a process of its own so that its peak memory is its own. Prints one JSON object.
import { buildProblem, compileModel, readInstance, solve, solveRolling, writeModel } from "../../runtime/index.js";
import { screen } from "../../runtime/problem/lazy/screen.js";
import { warmUp } from "../../runtime/solvers/highs/highs.js";
import { Pool, warmUpPool } from "../../runtime/solvers/pool/pool.js";
import { pricingSummary } from "../../runtime/solution/pricing-summary.js";
import { computePrices } from "../../runtime/studies/prices/prices.js";

const job = JSON.parse(process.argv[2]);
const times = {};
async function timed(phase, work) {
  const started = performance.now();
  const result = await work();
  times[phase] = (performance.now() - started) / 1000;
  return result;
}

/** Gives the share of the threads' busy time that was in work which more lanes would divide: all but the main thread and the masters. */
function profileLanes(isMaster) {
  const busy = { serial: 0, parallel: 0 };
  const freeAt = [];
  const { call } = Pool.prototype;
  Pool.prototype.call = async function (lane, method, ...args) {
    const [sent, kind] = [
      performance.now(),
      method === "solveLinear" && lane !== 1 && isMaster() ? "serial" : "parallel",
    ];
    const answer = await call.call(this, lane, method, ...args);
    busy[kind] += performance.now() - Math.max(sent, freeAt[lane] ?? 0);
    freeAt[lane] = performance.now();
    return answer;
  };
  return () => busy.parallel / (busy.parallel + busy.serial + performance.eventLoopUtilization().active);
}

async function solving(problem) {
  const marks = {};
  let now = "";
  const parallelShare = profileLanes(() => /^(estimating|relaxation)/.test(now));
  const onProgress = ({ objective, gap, phase }) => {
    now = phase;
    if (objective !== null) marks.first ??= process.uptime();
    if (gap !== null && gap <= 0.01) marks.withinPercent ??= process.uptime();
  };
  const options = { ...job.options, timeLimit: job.options.timeLimit - process.uptime(), onProgress };
  const { status, objective, bound, gap, validation, warnings } = await timed("solve", () =>
    solve(problem, options).catch((error) => ({ warnings: error.diagnostics })),
  );
  return {
    status,
    objective,
    bound,
    gap,
    valid: validation?.valid,
    failure: warnings[0]?.message,
    parallelShare: parallelShare(),
    ...marks,
  };
}

/** Screens a dispatch in which every unit makes the same share of its maximum. */
async function screening(problem) {
  const [evaluator] = problem.evaluators;
  const { data } = evaluator;
  const [units, buses] = [data.table("ThermalUnit"), data.table("Bus")];
  const x = new Float64Array(problem.lp.cost.length);
  const column = (bus, t) => evaluator.variable("net_injection").find(bus, t);
  const sizes = units.names.map((_, g) => units.column("curve_power").list(g).at(-1));
  const capacity = sizes.reduce((sum, size) => sum + size);
  for (let t = 1; t <= data.steps; t++) {
    const load = buses.names.reduce((sum, _, bus) => sum - (x[column(bus, t)] = -buses.column("load").get(bus, t)), 0);
    sizes.forEach((size, g) => (x[column(units.column("bus").get(g), t)] += (size * load) / capacity));
  }
  if (!job.peaks) return { violations: (await timed("screen", () => screen(problem, x))).length };
  const { base } = evaluator.flowsAt(x);
  return {
    peaks: data
      .table("Line")
      .names.map((_, line) => Math.max(...base.subarray(line * data.steps, (line + 1) * data.steps).map(Math.abs))),
  };
}

async function hull(problem) {
  const result = await solve(problem, job.options);
  const prices = await timed("prices", () => computePrices(result, { ...job.options, method: "convex-hull" }));
  return { prices: pricingSummary(prices), conventional: pricingSummary(await computePrices(result)) };
}

if (job.kind === "solve" || job.kind === "roll") warmUp(false);
if (job.kind === "solve") warmUpPool();
const idle = process.memoryUsage().rss / 1e6;
const model = await timed("compile", () => compileModel(job.model));
const instance = await timed("read", () => readInstance(job.path));
const problem = job.kind === "roll" ? undefined : await timed("build", () => buildProblem(model, instance));
const work = {
  solve: solving,
  hull,
  screen: screening,
  export: () => timed("write", () => writeModel(job.output, problem)),
  roll: async () => ({ valid: (await solveRolling(model, instance, job.options)).validation.valid }),
};
const result = await work[job.kind](problem);
console.log(
  JSON.stringify({
    ...problem?.size,
    ...result,
    times,
    seconds: process.uptime(),
    megabytes: process.resourceUsage().maxRSS / 1e3,
    idle,
  }),
);
