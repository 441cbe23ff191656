import { relaxed } from "../../problem/matrix/lp.js";
import { withSlacks } from "../../problem/matrix/slacks.js";
import type { HighsSolver } from "../../solvers/highs/highs.js";
import type { Decomposition } from "./decomposition.js";
import { NoOptimum, typicalPrice, type Pricing } from "./pricing.js";
import { Subspace } from "./subspace.js";

/** How far the first prices are trusted, as a share of them. */
const TRUST = 0.04;
/** The subspace is started afresh once it is this many times its size after the last fresh start. */
const MOST_GROWTH = 2.5;

/**
 * Solves the linear relaxation without ever handing it to a solver whole. Only the columns on which the units' responses
 * disagree go into a small master program. Its duals are the next prices, and the responses to those free more columns.
 * Slack columns keep each dual near the last, or one poor round would free everything.
 */
export class Relaxation {
  /** The master's last optimum. */
  x: Float64Array = new Float64Array();
  /** Its cost, once it meets every row. */
  objective = Infinity;
  private widths: number[] = [];
  private subspace?: Subspace;
  private freshSize = 0;

  constructor(
    private readonly decomposition: Decomposition,
    private readonly pricing: Pricing,
    private readonly solver: HighsSolver,
    public prices: Float64Array,
  ) {}

  /** One round. Says whether there is nothing left to gain beyond a `tolerance` share of the cost. */
  async improve(tolerance: number): Promise<boolean> {
    const { decomposition, pricing } = this;
    const subspace = this.subspace ?? (await this.freshSubspace([], TRUST));
    const { x, objective, usesSlack } = await this.solveMaster(subspace);
    const responding = pricing.respond(this.prices);
    responding.catch(() => undefined);
    const added = decomposition.search.options.relax && !usesSlack ? decomposition.offer(x) : decomposition.separate(x);
    const response = await responding;
    this.x = x;
    this.objective = usesSlack || added > 0 ? Infinity : objective;
    const grew = subspace.include(response.x);
    const bound = Math.max(response.bound, decomposition.search.bound);
    if (this.objective < Infinity && (!grew || objective - bound <= tolerance * Math.abs(objective))) return true;
    if (subspace.size > MOST_GROWTH * this.freshSize) await this.freshSubspace([x, response.x], TRUST / 2);
    return false;
  }

  private async freshSubspace(points: Float64Array[], share: number): Promise<Subspace> {
    const [anchor, ...others] = [...points, ...(await this.pricing.probe(this.prices, share))];
    this.subspace = new Subspace(relaxed(this.decomposition.lp), anchor, others);
    this.freshSize = Math.max(this.subspace.size, 1.2 * this.freshSize, 2000);
    return this.subspace;
  }

  private async solveMaster(subspace: Subspace): Promise<{ x: Float64Array; objective: number; usesSlack: boolean }> {
    const { decomposition, widths } = this;
    const { lp, coupling } = decomposition.current();
    const typical = typicalPrice(this.prices, decomposition.coupling);
    const centre = coupling.map((_, position) => this.prices[position] ?? 0);
    for (const price of centre.slice(widths.length)) {
      const isLazy = widths.length >= decomposition.structure.coupling.length;
      widths.push(isLazy ? typical : 2 * TRUST * Math.max(Math.abs(price), 0.3 * typical));
    }
    const program = withSlacks(relaxed(lp), coupling, (position) => [
      centre[position] - widths[position],
      centre[position] + widths[position],
    ]);
    const master = subspace.restrict(program);
    const answer = master && (await this.solver.solve(master.lp, { gap: 0, seconds: Infinity }));
    if (!answer?.x || !answer.duals || !master) throw new NoOptimum();
    const x = master.lift(answer.x);
    this.prices = master.dualsOf(coupling, answer.duals);
    const columns = lp.cost.length;
    const slack = [...coupling.keys()].filter(
      (position) => x[columns + 2 * position] + x[columns + 2 * position + 1] > 1e-7,
    );
    for (const position of slack) widths[position] *= 3;
    // No price will do if the rows cannot be met.
    if (slack.some((position) => widths[position] > 1e9 * typical)) throw new NoOptimum();
    return { x: x.slice(0, columns), objective: answer.bound, usesSlack: slack.length > 0 };
  }
}
