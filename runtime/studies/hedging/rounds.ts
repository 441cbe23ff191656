import type { Diagnostic } from "../../../compiler/index.js";
import type { Instance } from "../../data/instance/instance.js";
import { standing } from "../../methods/search/gap.js";
import { DEFAULT_GAP } from "../../methods/search/options.js";
import type { Model } from "../../model/model.js";
import { unpackInto } from "../../solution/pack.js";
import { Solution } from "../../solution/solution.js";
import { refusal } from "../../support/errors.js";
import { resultOf, shareModel, shareScenarios, type Pool } from "../jobs/job.js";
import { Consensus } from "./consensus.js";
import type { ExtensiveForm } from "./extensive-form.js";
import type { Description, ScenarioAnswer, ScenarioTask } from "./scenario.js";

/** After this many rounds, disputes are settled by force even without a cycle. */
const FREE_ROUNDS = 6;
/** Each costs a linear program for every scenario. */
const MOST_SWAPS = 25;

/** A first stage that suits every scenario, and the schedule that goes with it. */
export interface Candidate {
  cost: number;
  plan: string;
  solution: Solution;
  costs: Record<string, number>;
}

/** The rounds of progressive hedging, and the best schedule that they have given. */
export class Rounds {
  best?: Candidate;
  bound = -Infinity;
  phase = "starting";
  consensus?: Consensus;
  description?: Description;
  /** About numbers that scaling cannot mend. */
  warnings: Diagnostic[] = [];
  private keys: { model: string; instance: string }[] = [];
  private readonly lazy: number[][][];
  private readonly tried = new Set<string>();
  private readonly gap: number;
  /** Whether the scenarios differ in which first-stage variables they have, beside the binaries. */
  private othersDiffer = false;

  constructor(
    private readonly model: Model,
    private readonly instance: Instance,
    private readonly options: { gap?: number; rounds?: number },
    private readonly extensive: ExtensiveForm,
  ) {
    this.lazy = instance.scenarios.map(() => []);
    this.gap = options.gap ?? DEFAULT_GAP;
  }

  /** Whether there are first-stage variables that are not binary. */
  get hasOthers(): boolean {
    return this.othersDiffer || (this.description?.others.length ?? 0) > 0;
  }

  get costScale(): number {
    return this.description?.costScale ?? 1;
  }

  get proved(): boolean {
    return (standing(this.best?.cost ?? null, this.bound, this.costScale).gap ?? Infinity) <= this.gap;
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
    this.warnings = answers.find((answer) => answer.warnings?.length)?.warnings ?? [];
    const others = new Set(answers.map((answer) => JSON.stringify(answer.description?.others)));
    this.othersDiffer = others.size > 1;
    this.raiseBound(answers);
    const consensus = (this.consensus = new Consensus(description, instance.probabilities));
    const { rounds = 20 } = this.options;
    for (let round = 1; answers.every(({ plan }) => plan !== undefined); round++) {
      const isCycle = consensus.update(answers.map(({ plan }) => plan ?? ""));
      const isLast = consensus.disputed.length === 0 || round > rounds;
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
      if (isLast || this.proved) return this.hasOthers ? undefined : this.polish(pool, consensus);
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

  private async evaluate(pool: Pool, plan: string): Promise<void> {
    if (this.proved || this.tried.has(plan)) return;
    this.tried.add(plan);
    if (!this.hasOthers) return this.dispatch(pool, plan);
    const wanted = await this.ask(pool, "trying one commitment in every scenario", () => ({ held: plan }));
    if (!(this.expected(wanted.map(({ cost }) => cost ?? Infinity)) < (this.best?.cost ?? Infinity))) return;
    for (const others of this.othersDiffer ? [] : this.compromises(wanted)) await this.dispatch(pool, plan, others);
    if (this.best) return;
    this.phase = "trying one commitment in all scenarios at once";
    const held = new Map(this.description?.names.map((name, position) => [name, Number(plan[position])]));
    const { objective, solution, costs, status } = await this.extensive.solve({
      held,
      conflictSeconds: 0,
      onProgress: undefined,
    });
    if (solution && objective !== null && status !== "invalid") this.best = { cost: objective, plan, solution, costs };
  }

  /** Values for the first-stage variables that are not binary: the mean, the most and the least that scenarios want. */
  private compromises(answers: ScenarioAnswer[]): number[][] {
    const mean = (values: number[]): number => this.expected(values);
    const picks = [
      mean,
      (values: number[]): number => Math.max(...values),
      (values: number[]): number => Math.min(...values),
    ].map((pick) =>
      (this.description?.others ?? []).map(({ isInteger }, position) => {
        const value = pick(answers.map(({ others = [] }) => others[position]));
        return isInteger ? Math.round(value) : value;
      }),
    );
    return [...new Map(picks.map((values) => [values.join(), values])).values()];
  }

  /** Solves each scenario under one first stage, and keeps the result if it is the best. */
  private async dispatch(pool: Pool, plan: string, others?: number[]): Promise<void> {
    const { scenarioNames, probabilities } = this.instance;
    const answers = await this.ask(pool, "trying one commitment in every scenario", () => ({
      held: plan,
      others,
      withSolution: true,
    }));
    const cost = this.expected(answers.map((answer) => answer.cost ?? Infinity));
    if (!(cost < (this.best?.cost ?? Infinity))) return;
    const parts = answers.flatMap(({ solution }) => solution ?? []);
    const costs = new Map<string, number>();
    for (const [scenario, part] of parts.entries())
      for (const [name, amount] of Object.entries(part.costs))
        costs.set(name, (costs.get(name) ?? 0) + probabilities[scenario] * amount);
    const tables = new Map(parts.map(({ table }, scenario) => [scenarioNames[scenario], unpackInto(new Map(), table)]));
    this.best = { cost, plan, solution: new Solution(tables), costs: Object.fromEntries(costs) };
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
