import { availableParallelism } from "node:os";
import type { Diagnostic } from "../../../compiler/index.js";
import type { Instance } from "../../data/instance/instance.js";
import { concluded, NO_SCHEDULE } from "../../methods/conclude.js";
import type { Outcome } from "../../methods/result.js";
import { DEFAULT_GAP, relativeGap, standing, type SolveOptions } from "../../methods/search/options.js";
import { solve } from "../../methods/solve.js";
import type { Model } from "../../model/model.js";
import { bindInstance } from "../../problem/evaluate/bind-instance.js";
import { buildProblem } from "../../problem/problem.js";
import { unpackInto } from "../../solution/pack.js";
import { Solution } from "../../solution/solution.js";
import { Stopped } from "../../solvers/solver.js";
import { refusal, UcmcError } from "../../support/errors.js";
import { resultOf, shareModel, shareScenarios, type Pool, type PoolOptions } from "../jobs/job.js";
import { withPool } from "../jobs/pool.js";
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
    const hasOthers = answers.some((answer) => answer.description?.hasOthers);
    this.raiseBound(answers);
    const consensus = (this.consensus = new Consensus(description, instance.probabilities));
    const { rounds = 20 } = this.options;
    for (let round = 1; answers.every(({ plan }) => plan !== undefined); round++) {
      const isCycle = consensus.update(answers.map(({ plan }) => plan ?? ""));
      const isLast = consensus.disputed.length === 0 || round > rounds;
      if (!hasOthers)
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

/** The last resort: all scenarios in one problem, first with what they agree on fixed, and then with nothing fixed. */
async function solveTogether(
  model: Model,
  instance: Instance,
  { consensus, description, bound }: Hedging,
  options: SolveOptions & { gap: number; timeLimit: number },
): Promise<Outcome> {
  const problem = buildProblem(model, instance);
  if (!consensus?.plans.length || !description) return solve(problem, options);
  const disputed = new Set(consensus.disputed.flat());
  const held = new Map(
    description.names.flatMap((name, position) =>
      disputed.has(position) ? [] : [[name, Number(consensus.plans[0][position])] as const],
    ),
  );
  // A bound with some variables fixed says nothing of the whole problem.
  const near = await solve(problem, {
    ...options,
    held,
    conflictSeconds: 0,
    onProgress: (progress) => options.onProgress?.({ ...progress, ...standing(progress.objective, bound) }),
  });
  const kept = { ...near, bound: null, status: near.status === "optimal" ? "unproved" : near.status };
  const isOpen = (standing(near.objective, bound).gap ?? Infinity) > options.gap;
  if (!isOpen || (near.status !== "optimal" && near.status !== "infeasible")) return kept;
  const whole = await solve(problem, { ...options, timeLimit: Math.max(0, options.timeLimit - near.seconds) });
  if (near.objective === null || (whole.objective ?? Infinity) <= near.objective) return whole;
  return { ...kept, bound: whole.bound, status: whole.status === "optimal" ? "unproved" : whole.status };
}

/** Progressive hedging: the scenarios are solved apart, with growing penalties until they agree on one commitment. */
export async function solveHedging(model: Model, instance: Instance, options: HedgingOptions = {}): Promise<Outcome> {
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const { scenarios: data, warnings: instanceWarnings } = bindInstance(model.ir, instance);
  const hedging = new Hedging(model, instance, options);
  const { timeLimit = Infinity, signal, onProgress, gap = DEFAULT_GAP } = options;
  const warnings: Diagnostic[] = [];
  const stopper = new AbortController();
  const heartbeat = setInterval(() => {
    onProgress?.({ ...standing(hedging.best?.cost ?? null, hedging.bound), seconds: seconds(), phase: hedging.phase });
    if (seconds() > timeLimit || signal?.aborted) stopper.abort();
  }, 200);
  try {
    await withPool(options, Math.min(availableParallelism(), data.length), stopper.signal, (pool) => hedging.run(pool));
  } catch (error) {
    // A lost worker or queue is no reason to throw away a commitment that suits every scenario.
    if (error instanceof UcmcError && hedging.best)
      warnings.push({ ...error.diagnostics[0], severity: "warning", labels: [] });
    else if (!(error instanceof Stopped)) throw error;
  } finally {
    clearInterval(heartbeat);
  }

  const { standard } = model.ir;
  const stoppedBy = stopper.signal.aborted ? (signal?.aborted ? "interrupted" : "time-limit") : undefined;
  if (!hedging.best && stoppedBy)
    return {
      ...NO_SCHEDULE,
      ...standing(null, hedging.bound),
      status: stoppedBy,
      seconds: seconds(),
      standard,
      instanceWarnings,
    };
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
        warnings,
      })
    : await solveTogether(model, instance, hedging, {
        gap,
        signal,
        onProgress,
        conflictSeconds: options.conflictSeconds,
        timeLimit: Math.max(0, timeLimit - seconds()),
      });
  const bound = outcome.status === "infeasible" ? -Infinity : Math.max(hedging.bound, outcome.bound ?? -Infinity);
  const reached = standing(outcome.objective, bound);
  const isProved = reached.gap !== null && reached.gap <= gap && outcome.status !== "invalid";
  return {
    ...outcome,
    ...reached,
    status: isProved ? "optimal" : outcome.status,
    seconds: seconds(),
    instanceWarnings,
  };
}
