import type { Diagnostic } from "../../../compiler/index.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { scenarioText } from "../../data/transform/rewrite.js";
import { sliceInstance } from "../../data/transform/slice.js";
import { concluded, NO_SCHEDULE } from "../../methods/conclude.js";
import { checkOwnRows } from "../../methods/own-rows.js";
import type { Outcome, Result } from "../../methods/result.js";
import { validate } from "../../methods/validate.js";
import type { Model } from "../../model/model.js";
import { bindInstance } from "../../problem/evaluate/bind-instance.js";
import { costsAt } from "../../solution/extract.js";
import { packTable, unpackInto, type PackedTable } from "../../solution/pack.js";
import { Solution } from "../../solution/solution.js";
import { distinctFindings, refusal, warning } from "../../support/errors.js";
import { lookUp, type SolutionTable } from "../../support/json/solution-table.js";
import { continuing, withStateOutputs } from "./carry.js";
import { Checkpoint, identityOf } from "./checkpoint.js";
import { numberedStepWarnings } from "./numbered-steps.js";
import { shown, solveStage, type StageOptions } from "./stage.js";

export interface RollingOptions extends Omit<StageOptions, "softLimit" | "relax" | "start" | "fixCommitment"> {
  /** The hours that each problem covers. */
  window: number;
  /** The hours of each that are kept. All of them by default. */
  advance?: number;
  /** A file in which finished windows are kept, so that a run that is started again goes on from there. */
  checkpoint?: string;
}

/** What is kept of a window: the steps after `offset` up to `end`. */
interface Piece {
  offset: number;
  end: number;
  costs: Record<string, number>;
  standard: boolean;
  nonzerosPerStep: number;
  tables?: PackedTable[];
}

/** Flexiramp that is sold at a step rests on the commitment of this many steps after it. */
const FLEXIRAMP_REACH = 2;
/** Up to this size, a custom model's joined schedule is checked against its rows over the whole horizon. */
const MOST_NONZEROS_CHECKED = 5_000_000;

function inSteps(name: string, hours: number, { stepMinutes }: Instance): number {
  const steps = (hours * 60) / stepMinutes;
  if (Math.round(steps) >= 1 && Math.abs(steps - Math.round(steps)) < 1e-3) return Math.round(steps);
  throw refusal("bad-option", `the ${name} of ${hours} h is not a whole number of ${stepMinutes}-minute steps`);
}

class Rolling {
  readonly tables: SolutionTable[];
  readonly pieces: Piece[] = [];
  readonly window: number;
  readonly advance: number;
  private readonly reach: number;
  private readonly stateful: Model;

  constructor(
    private readonly model: Model,
    private readonly instance: Instance,
    private readonly data: ScenarioData[],
    options: RollingOptions,
  ) {
    [this.window, this.advance] = [
      inSteps("window", options.window, instance),
      inSteps("advance", options.advance ?? options.window, instance),
    ];
    if (this.advance > this.window) throw refusal("bad-option", "the advance cannot be longer than the window");
    this.reach = data.some((each) => each.table("Reserve").column("kind").texts.includes("flexiramp"))
      ? FLEXIRAMP_REACH
      : 0;
    this.tables = data.map(() => new Map());
    this.stateful = withStateOutputs(model);
  }

  get done(): number {
    return this.pieces.at(-1)?.end ?? 0;
  }

  take({ tables = [], ...piece }: Piece): void {
    while (this.done > piece.offset) this.pieces.pop();
    tables.forEach((table, scenario) => unpackInto(this.tables[scenario], table, piece.offset));
    this.pieces.push(piece);
  }

  forget(): void {
    this.pieces.length = 0;
    for (const table of this.tables) table.clear();
  }

  /** Whether the steps so far are a schedule of this model on this instance, at the cost that was noted for them. */
  async fits(): Promise<boolean> {
    const { done, data, tables, pieces } = this;
    if (done === 0 || done > this.instance.steps) return done === 0;
    const kept = tables.map((table) => unpackInto(new Map(), packTable(table, done)));
    const solution = new Solution(new Map(data.map(({ name }, scenario) => [name, kept[scenario]])));
    const { valid, objective } = await validate(this.windowOf(0, done), solution, this.model);
    const noted = pieces.flatMap(({ costs }) => Object.values(costs)).reduce((sum, cost) => sum + cost, 0);
    return valid && Math.abs(Number(objective) - noted) <= 1e-6 * Math.abs(noted);
  }

  /** Solves the next window. If what was kept before makes it infeasible, more and more of that is solved again with it. */
  async next(options: StageOptions): Promise<{ result: Result; piece?: Piece }> {
    const { instance, pieces, done, reach } = this;
    const last = Math.min(instance.steps, done + Math.max(this.window, this.advance + reach));
    const end = last === instance.steps ? last : done + this.advance;
    for (let undone = 0; ; undone = 2 * undone + 1) {
      const offset = undone === 0 ? done : (pieces[pieces.length - undone]?.offset ?? 0);
      const result = await solveStage(this.stateful, this.windowOf(offset, last), {
        ...options,
        conflictSeconds: offset > 0 ? 0 : options.conflictSeconds,
      });
      if (result.status === "infeasible" && offset > 0) continue;
      const { solution, problem, x, status } = result;
      if (!solution || !x || status === "invalid" || status === "interrupted") return { result };
      const tables = [...solution.scenarios.values()].map((table) => packTable(table, end - offset + reach));
      const nonzerosPerStep = problem.size.nonzeros / (last - offset);
      return {
        result,
        piece: {
          offset,
          end,
          tables,
          costs: costsAt(problem, x, end - offset),
          standard: problem.standard,
          nonzerosPerStep,
        },
      };
    }
  }

  private windowOf(offset: number, last: number): Instance {
    const { instance, tables, reach } = this;
    const planned = (unit: string, step: number): boolean | null =>
      step <= reach ? (lookUp(tables[0], ["Is on", unit]) as number[])[offset + step - 1] === 1 : null;
    const histories = this.data.map((data, scenario) => ({ data, table: tables[scenario] }));
    const window = continuing(
      sliceInstance(instance, offset + 1, last, { model: this.stateful }),
      histories,
      offset,
      offset > 0 && reach > 0 ? planned : undefined,
    );
    for (const { root } of last < instance.steps ? window.scenarios : []) {
      for (const [, unit] of root.object("Storage units")?.members() ?? [])
        for (const side of ["minimum", "maximum"]) unit.take(`Last period ${side} level (MWh)`);
    }
    return window;
  }
}

/** A row or a cost over the whole horizon, such as a budget, has only been held or paid in each window by itself. */
async function checkedAcrossSeams(
  model: Model,
  instance: Instance,
  outcome: Outcome,
  { nonzerosPerStep }: Piece,
): Promise<Outcome> {
  const { solution, validation, warnings = [] } = outcome;
  if (model.ir.standard || !solution || !validation) return outcome;
  if (nonzerosPerStep * instance.steps > MOST_NONZEROS_CHECKED) {
    return {
      ...outcome,
      warnings: [
        ...warnings,
        warning(
          "unchecked",
          "the model's own rows were held in each window, but it is too large to check them on the joined schedule",
          "the cost is the sum of the windows' costs, so one that has no step is counted in each",
        ),
      ],
    };
  }
  const { valid, violations, objective, costs } = await checkOwnRows(model, instance, solution);
  return valid
    ? { ...outcome, objective, costs }
    : { ...outcome, status: "invalid", validation: { ...validation, valid, violations } };
}

/** Solves a long horizon a window at a time. The schedule is valid for the whole, but nothing is proved of its cost. */
export async function solveRolling(model: Model, instance: Instance, options: RollingOptions): Promise<Outcome> {
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const { scenarios: data, warnings: instanceWarnings } = bindInstance(model.ir, instance);
  const rolling = new Rolling(model, instance, data, options);
  const warnings = rolling.window < instance.steps ? numberedStepWarnings(model.ir, "window") : [];
  const { timeLimit = Infinity, onProgress, gap, prices } = options;
  const settings = JSON.stringify([identityOf(model), rolling.window, rolling.advance, gap, prices]);
  const checkpoint =
    options.checkpoint === undefined
      ? undefined
      : new Checkpoint<Piece>(options.checkpoint, [settings, ...instance.scenarios.map(scenarioText)]);
  const provenance = checkpoint?.read((piece) => rolling.take(piece)) ?? "none";
  const isStale = provenance === "other inputs" || (provenance === "unknown inputs" && !(await rolling.fits()));
  if (isStale) rolling.forget();
  if (rolling.done === 0) checkpoint?.clear();
  if (isStale)
    warnings.push(warning("checkpoint", "the checkpoint was for other inputs or settings, so the run started afresh"));
  if (rolling.done > 0)
    warnings.push(warning("checkpoint", `steps 1 to ${rolling.done} were taken from the checkpoint`));

  let whole: Result | undefined;
  let ofSolves: Diagnostic[] = [];
  while (rolling.done < instance.steps) {
    const { done } = rolling;
    const left = Math.max(0, timeLimit - seconds());
    const { result, piece } = await rolling.next({
      ...options,
      timeLimit: left,
      softLimit: (left * rolling.advance) / (instance.steps - done),
      onProgress: (progress) =>
        onProgress?.({ ...progress, seconds: seconds(), phase: `window from step ${done + 1} of ${instance.steps}` }),
    });
    ofSolves = distinctFindings([...ofSolves, ...(result.warnings ?? [])]);
    if (!piece) {
      warnings.push(...ofSolves);
      if (checkpoint && done > 0 && result.status !== "infeasible")
        warnings.push(warning("checkpoint", `steps 1 to ${done} are saved; the same command goes on from there`));
      return {
        ...NO_SCHEDULE,
        status: result.status,
        conflict: result.conflict,
        seconds: seconds(),
        standard: model.ir.standard,
        warnings,
        instanceWarnings,
      };
    }
    checkpoint?.add(piece);
    rolling.take(piece);
    if (piece.end - piece.offset === instance.steps) whole = result;
  }

  warnings.push(...ofSolves);
  const costs = new Map<string, number>();
  for (const [name, cost] of rolling.pieces.flatMap((piece) => Object.entries(piece.costs)))
    costs.set(name, (costs.get(name) ?? 0) + cost);
  const outcome = concluded(model, data, {
    status: whole?.status ?? "unproved",
    bound: whole?.bound ?? null,
    costs: Object.fromEntries(costs),
    seconds: seconds(),
    warnings,
    instanceWarnings,
    solution: shown(new Solution(new Map(data.map(({ name }, scenario) => [name, rolling.tables[scenario]])))),
    standard: rolling.pieces.every((piece) => piece.standard),
  });
  return whole || options.afterBuild ? outcome : checkedAcrossSeams(model, instance, outcome, rolling.pieces[0]);
}
