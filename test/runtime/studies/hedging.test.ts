import { expect, it, onTestFinished, vi } from "vitest";
import { solveHedging, validate } from "../../../runtime/index.js";
import { ThreadPool } from "../../../runtime/studies/jobs/threads.js";
import { refusal } from "../../../runtime/support/errors.js";
import { instanceOf, modelOf, optimum, system, unit } from "../../support/instances.js";
import { scenarios } from "../../support/scenarios.js";

it.each([1, 2, 3])("brackets the extensive form's optimum with seed %d", async (seed) => {
  const files = scenarios(4, seed);
  const { objective: best } = await optimum(files);
  const { objective, bound, solution } = await solveHedging(modelOf(), instanceOf(...files), {
    workers: 1 + (seed % 2),
  });
  expect(await validate(instanceOf(...files), solution)).toMatchObject({
    valid: true,
    objective: expect.closeTo(objective, 3),
  });
  expect(bound).toBeLessThanOrEqual(best + 1e-4);
  expect(objective).toBeGreaterThanOrEqual(best - 1e-4);
  expect(objective).toBeLessThan(1.02 * best);
});

it("ends with a commitment that the unlikely scenario can live with", async () => {
  // The big unit's minimum is more than the low load, so it must stay off: 0.9 x 100 x 50 + 0.1 x 10 x 50.
  const fleet = { big: unit(80, 100, 10), small: unit(0, 100, 50) };
  const files = [
    ["high", 9, 100],
    ["low", 1, 10],
  ].map(([name, weight, load]) =>
    system([load], fleet, { Parameters: { "Scenario name": name, "Scenario weight": weight } }),
  );
  expect((await solveHedging(modelOf(), instanceOf(...files))).objective).toBeCloseTo(4550);
});

const loadsOf = (...loads) =>
  instanceOf(
    ...loads.map((load) => system([load], { a: unit(0, 10, 1) }, { Parameters: { "Scenario name": `s${load}` } })),
  );

it("shares a continuous first-stage variable that the first scenario lacks", async () => {
  const model = modelOf(`
    model M extends Default {
      for b in Bus where b.load[1] > 0 {
        first_stage var size[b]: MW in 0 .. inf
        constraint enough[b]: size[b] >= b.load[1]
        cost capacity[b]: 100 USD/MW * size[b]
      }
    }`);
  // Two of the three scenarios pay for 8 MW, and the energy costs 10 $ in all.
  expect((await solveHedging(model, loadsOf(0, 2, 8))).objective).toBeCloseTo((2 * 800 + 10) / 3);
});

it("gives up what the scenarios agree on when that is dear for all together, and shows only proved bounds", async () => {
  const model = modelOf(`
    model M extends Default {
      first_stage var flexible: binary
      first_stage var contract: MW in 0 .. 10 MW
      var deviation: MW in 0 .. inf
      for b in Bus {
        constraint over[b]: contract - b.load[1] <= deviation + 10 MW * flexible
        constraint under[b]: b.load[1] - contract <= deviation + 10 MW * flexible
      }
      cost deviating: 100 USD/MW * deviation
      cost flexibility: 50 USD * flexible
    }`);
  const bounds = [];
  const outcome = await solveHedging(model, loadsOf(2, 8), { onProgress: ({ bound }) => bounds.push(bound ?? 0) });
  // Alone, each would sign for its own load. Together, flexibility costs 50 $ and deviating 300 $; energy is 5 $.
  expect(outcome).toMatchObject({ status: "optimal", objective: expect.closeTo(55) });
  expect(Math.max(...bounds)).toBeLessThan(55.001);
});

/** Stops a run as soon as it shows a cost. */
function untilFirstSchedule() {
  const stopper = new AbortController();
  const phases = [];
  const onProgress = ({ objective, phase }) => objective !== null && phases.push(phase) && stopper.abort();
  return { phases, signal: stopper.signal, onProgress };
}

it("has a schedule during its rounds when a first-stage variable is not binary", async () => {
  const model = modelOf({ file: "examples/cvar.ucm" });
  const instance = instanceOf(...scenarios(12));
  const { phases, ...options } = untilFirstSchedule();
  const { status, objective, solution } = await solveHedging(model, instance, { ...options, gap: 0 });
  expect([status, phases[0]]).toEqual([
    "interrupted",
    expect.stringMatching(/commitment|round \d+, \d+ devices|raising/),
  ]);
  const checked = await validate(instance, solution, model);
  expect(checked.valid).toBe(true);
  expect(checked.objective).toBeLessThan(objective + 0.01);
});

it("keeps its schedule when a worker is lost", async () => {
  const instance = instanceOf(...scenarios(4));
  const { run } = ThreadPool.prototype;
  let dispatched = 0;
  const spy = vi.spyOn(ThreadPool.prototype, "run").mockImplementation(async function (job, affinity) {
    if (dispatched === 4) return { failure: refusal("worker", "a worker failed: out of memory").diagnostics };
    dispatched += Number(job.task.withSolution === true);
    return run.call(this, job, affinity);
  });
  onTestFinished(() => spy.mockRestore());
  const { status, solution, warnings } = await solveHedging(modelOf(), instance, { gap: 0 });
  expect([status, warnings]).toMatchObject(["unproved", [{ code: "worker", severity: "warning" }]]);
  expect((await validate(instance, solution)).valid).toBe(true);
});
