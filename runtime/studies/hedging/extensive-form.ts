import type { Instance } from "../../data/instance/instance.js";
import type { Result } from "../../methods/result.js";
import type { SolveOptions } from "../../methods/search/options.js";
import { solve } from "../../methods/solve.js";
import type { Model } from "../../model/model.js";
import { buildProblem, type Problem } from "../../problem/problem.js";
import { Stopped } from "../../solvers/solver.js";
import { withinSeconds } from "../../support/time-box.js";

/** All scenarios in one problem, which is built only if hedging cannot do without it. */
export class ExtensiveForm {
  private problem?: Problem;

  constructor(
    private readonly model: Model,
    private readonly instance: Instance,
    private readonly options: SolveOptions,
    private readonly secondsLeft: () => number,
  ) {}

  async solve(options: SolveOptions): Promise<Result> {
    this.problem ??= withinSeconds(this.secondsLeft(), () => buildProblem(this.model, this.instance));
    if (!this.problem) throw new Stopped();
    return solve(this.problem, { ...this.options, timeLimit: Math.max(0, this.secondsLeft()), ...options });
  }
}
