import { availableParallelism } from "node:os";
import { bindInstance } from "../build/bind-instance.js";
import { refusal } from "../errors.js";
import type { Instance } from "../instance/instance.js";
import { resultOf, shareModel, shareScenarios, type Pool, type PoolOptions } from "../jobs/job.js";
import { withPool } from "../jobs/pool.js";
import { concluded, NO_SCHEDULE } from "../methods/conclude.js";
import { DEFAULT_GAP, relativeGap, type SolveOptions } from "../methods/options.js";
import type { Outcome } from "../methods/result.js";
import { solve } from "../methods/solve.js";
import type { Model } from "../model.js";
import { buildProblem } from "../problem/problem.js";
import { unpackInto } from "../solution/pack.js";
import { Solution } from "../solution/solution.js";
import { Stopped } from "../solvers/solver.js";
import { Consensus } from "./consensus.js";
import type { Description, ScenarioAnswer, ScenarioTask } from "./scenario.js";

export interface HedgingOptions
  extends PoolOptions, Pick<SolveOptions, "gap" | "timeLimit" | "signal" | "onProgress" | "conflictSeconds"> {
  /** The most rounds. 20 by default. */
  rounds?: number;
}

/** After this many rounds, disputes are settled by force even without a cycle. */
const FREE_ROUNDS = 6;
/** Each costs a linear program for every scenario. */
const MOST_SWAPS = 25;

class Hedging {
  best?: { cost: number; plan: string; answers: ScenarioAnswer[] };
  bound = -Infinity;
  phase = "starting";
  consensus?: Consensus;
  description?: Description;
  private keys: { model: string; instance: string }[] = [];
  private readonly lazy: number[][][];
  private readonly tried = new Set<string>();
  private readonly gap: number;

  constructor(
    private readonly model: Model,
    private readonly instance: Instance,
    private readonly options: HedgingOptions,
  ) {
    this.lazy = instance.scenarios.map(() => []);
    this.gap = options.gap ?? DEFAULT_GAP;
  }

  get proved(): boolean {
    return this.best !== undefined && relativeGap(this.best.cost, this.bound) <= this.gap;
  }

  /** Ends with `best`, or without it if some scenario has no schedule or none was found for all. */
  async run(pool: Pool): Promise<void> {
    const { instance, model } = this;
    const modelKey = await shareModel(pool, model);
    this.keys = await Promise.all(
      instance.scenarios.map(async (scenario) => ({
        model: modelKey,
        instance: await shareScenarios(pool, [scenario]),
      })),
    );
    let answers = await this.ask(pool, "each scenario by itself", () => ({ describe: true }));
    const description = (this.description = answers[0].description as Description);
    if (answers.some((answer) => answer.description?.names.join() !== description.names.join())) {
      throw refusal("hedging", "hedging needs every scenario to have the same first-stage variables");
    }
    this.raiseBound(answers);
    const consensus = (this.consensus = new Consensus(description, instance.probabilities));
    const { rounds = 20 } = this.options;
    for (let round = 1; answers.every(({ plan }) => plan !== undefined); round++) {
      const isCycle = consensus.update(answers.map(({ plan }) => plan ?? ""));
      const isLast = consensus.disputed.length === 0 || round > rounds;
      if (!description.hasOthers)
        for (const kind of ["fullest", "likeliest"] as const) await this.evaluate(pool, consensus.candidate(kind));
      // Multipliers overshoot as the penalties grow, so the early ones give the best bounds.
      if (!this.proved && [2, 4].includes(round)) {
        this.raiseBound(
          await this.ask(pool, "raising the bound", (scenario) => ({
            shifts: consensus.boundShifts(scenario, 1 / round),
            boundOnly: true,
          })),
        );
      }
      if (isLast || this.proved) return this.polish(pool, consensus);
      if (isCycle || round > FREE_ROUNDS) consensus.breakCycle();
      const phase = `round ${round}, ${consensus.disputed.length} devices in dispute`;
      answers = await this.ask(pool, phase, (scenario) => ({
        shifts: consensus.shifts(scenario),
        held: consensus.held.join(""),
      }));
    }
  }

  /** Agreement can be reached on a poor plan, so others that were wanted get a try, a device at a time. */
  private async polish(pool: Pool, consensus: Consensus): Promise<void> {
    const most = this.tried.size + MOST_SWAPS;
    for (const swap of consensus.swaps())
      if (this.best && this.tried.size < most) await this.evaluate(pool, swap(this.best.plan));
  }

  private expected(values: number[]): number {
    return values.reduce((sum, value, scenario) => sum + this.instance.probabilities[scenario] * value, 0);
  }

  private raiseBound(answers: ScenarioAnswer[]): void {
    this.bound = Math.max(this.bound, this.expected(answers.map(({ bound }) => bound ?? -Infinity)));
  }

  private async evaluate(pool: Pool, held: string): Promise<void> {
    if (this.proved || this.tried.size === this.tried.add(held).size) return;
    const answers = await this.ask(pool, "trying one commitment in every scenario", () => ({
      held,
      withSolution: true,
    }));
    const cost = this.expected(answers.map((answer) => answer.cost ?? Infinity));
    if (cost < (this.best?.cost ?? Infinity)) this.best = { cost, plan: held, answers };
  }

  private ask(
    pool: Pool,
    phase: string,
    taskFor: (scenario: number) => Partial<ScenarioTask>,
  ): Promise<ScenarioAnswer[]> {
    let done = 0;
    this.phase = phase;
    return Promise.all(
      this.keys.map(async (keys, scenario) => {
        const task = { lazy: this.lazy[scenario], gap: this.gap / 4, ...taskFor(scenario) };
        const answer = await resultOf<ScenarioAnswer>(
          pool.run({ kind: "scenario", ...keys, task }, scenario),
          this.model,
        );
        this.lazy[scenario] = answer.lazy;
        this.phase = `${phase}, ${++done}/${this.keys.length}`;
        return answer;
      }),
    );
  }
}

/** The last resort: all scenarios in one problem, with what they agree on fixed and, failing that, with nothing fixed. */
async function solveTogether(
  model: Model,
  instance: Instance,
  { consensus, description }: Hedging,
  options: SolveOptions,
): Promise<Outcome> {
  const problem = buildProblem(model, instance);
  if (consensus?.plans.length && description) {
    const disputed = new Set(consensus.disputed.flat());
    const agreed = new Map(
      description.names.flatMap((name, position) =>
        disputed.has(position) ? [] : [[name, Number(consensus.plans[0][position])] as const],
      ),
    );
    const result = await solve(problem, { ...options, held: agreed, conflictSeconds: 0 });
    if (result.status !== "infeasible")
      return { ...result, bound: null, status: result.status === "optimal" ? "unproved" : result.status };
  }
  return solve(problem, options);
}

/** Progressive hedging: the scenarios are solved apart, with growing penalties until they agree on one commitment. */
export async function solveHedging(model: Model, instance: Instance, options: HedgingOptions = {}): Promise<Outcome> {
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const data = bindInstance(model.ir, instance).evaluators.map((evaluator) => evaluator.data);
  const hedging = new Hedging(model, instance, options);
  const { timeLimit = Infinity, signal, onProgress, gap = DEFAULT_GAP } = options;
  const provedBound = (): number | null => (Number.isFinite(hedging.bound) ? hedging.bound : null);
  const stopper = new AbortController();
  const heartbeat = setInterval(() => {
    const [objective, bound] = [hedging.best?.cost ?? null, provedBound()];
    onProgress?.({
      seconds: seconds(),
      objective,
      bound,
      gap: objective === null || bound === null ? null : relativeGap(objective, bound),
      phase: hedging.phase,
    });
    if (seconds() > timeLimit || signal?.aborted) stopper.abort();
  }, 200);
  try {
    await withPool(options, Math.min(availableParallelism(), data.length), stopper.signal, (pool) => hedging.run(pool));
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
  } finally {
    clearInterval(heartbeat);
  }

  const { standard } = model.ir;
  const stoppedBy = stopper.signal.aborted ? (signal?.aborted ? "interrupted" : "time-limit") : undefined;
  if (!hedging.best && stoppedBy)
    return { ...NO_SCHEDULE, status: stoppedBy, bound: provedBound(), seconds: seconds(), standard };
  const parts = hedging.best?.answers.flatMap(({ solution }) => solution ?? []) ?? [];
  const costs = new Map<string, number>();
  parts.forEach((part, scenario) =>
    Object.entries(part.costs).forEach(([name, cost]) =>
      costs.set(name, (costs.get(name) ?? 0) + data[scenario].probability * cost),
    ),
  );
  const solution = new Solution(
    new Map(parts.map(({ table }, scenario) => [data[scenario].name, unpackInto(new Map(), table)])),
  );
  const outcome = hedging.best
    ? concluded(model, data, {
        status: stoppedBy ?? "unproved",
        solution,
        costs: Object.fromEntries(costs),
        bound: null,
        seconds: 0,
        standard,
      })
    : await solveTogether(model, instance, hedging, {
        gap,
        signal,
        onProgress,
        conflictSeconds: options.conflictSeconds,
        timeLimit: Math.max(0, timeLimit - seconds()),
      });
  const { objective } = outcome;
  const bound =
    outcome.status === "infeasible"
      ? -Infinity
      : Math.min(Math.max(hedging.bound, outcome.bound ?? -Infinity), objective ?? Infinity);
  const reached = objective !== null && Number.isFinite(bound) ? relativeGap(objective, bound) : null;
  const status = reached !== null && reached <= gap && outcome.status !== "invalid" ? "optimal" : outcome.status;
  return { ...outcome, status, bound: Number.isFinite(bound) ? bound : null, gap: reached, seconds: seconds() };
}
