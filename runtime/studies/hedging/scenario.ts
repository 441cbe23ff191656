import type { Diagnostic } from "../../../compiler/index.js";
import { tagColumns } from "../../methods/auto/structure.js";
import { assertSolvable, numericWarnings } from "../../methods/numerics.js";
import { outageFitWarnings } from "../../methods/outage-fit.js";
import { Search } from "../../methods/search/search.js";
import { scheduleAt } from "../../methods/solve.js";
import { keyOf } from "../../problem/matrix/blocks.js";
import { objectiveAt, relaxed, type Lp } from "../../problem/matrix/lp.js";
import { holding } from "../../problem/matrix/restrict.js";
import { nameOf } from "../../problem/names.js";
import type { Problem } from "../../problem/problem.js";
import { packTable, type PackedTable } from "../../solution/pack.js";
import { HighsSolver } from "../../solvers/highs/highs.js";
import { Stopped, type SolverAnswer } from "../../solvers/solver.js";

/** A scenario's first-stage binaries, in the order of their names, which is the same in every scenario. */
export interface Description {
  names: string[];
  costs: number[];
  /** Which device each belongs to. */
  owners: string[];
  /** The first-stage variables that are not binary. No penalty draws them together, so a candidate sets them. */
  others: { name: string; isInteger: boolean }[];
  costScale: number;
}

export interface ScenarioTask {
  describe?: boolean;
  /** What to add to each first-stage binary's cost. */
  shifts?: number[];
  /** For each first-stage binary "0" or "1" to hold it there, or "-". */
  held?: string;
  /** Where to hold the other first-stage variables. */
  others?: number[];
  /** The lazy rows that earlier tasks found: the position of the family, then the indices. */
  lazy: number[][];
  gap: number;
  /** Only the bound is wanted. */
  boundOnly?: boolean;
  withSolution?: boolean;
}

export interface ScenarioAnswer {
  description?: Description;
  warnings?: Diagnostic[];
  /** For the program with the shifts; null if none was proved. */
  bound: number | null;
  /** A "0" or "1" for each first-stage binary. */
  plan?: string;
  others?: number[];
  /** Without the shifts. */
  cost?: number;
  lazy: number[][];
  solution?: { table: PackedTable; costs: Record<string, number> };
}

/** Up to this size the solver gets the whole scenario. Above it, only the units that the relaxation leaves fractional. */
const WHOLE_NONZEROS = 25_000;
const BOUND_TOLERANCE = 1e-6;
/** Work is limited by nodes and never by time, so that a task gives the same answer on any machine. */
const LIMITS = { mip_max_nodes: 100, mip_heuristic_run_feasibility_jump: false };

/** Solves tasks on one built scenario. An answer depends on its task alone, not on the tasks before it. */
export class ScenarioSolver {
  private readonly columns: number[];
  private readonly otherColumns: number[];
  private readonly description: Description;
  private readonly unit: Int32Array;

  constructor(readonly problem: Problem) {
    const { lp, matrix, scenarios } = problem;
    const all = matrix.columnBlocks.flatMap((block) => {
      const axis = block.indexTypes.findIndex(({ kind }) => kind === "entity");
      const ownerOf = (column: number): string =>
        axis < 0 ? block.origin.name : scenarios[0].label(block.indexTypes[axis], keyOf(block, column)[axis]);
      const columns = Array.from({ length: block.shared ? block.count : 0 }, (_, at) => block.first + at);
      return columns.map((column) => ({
        column,
        name: nameOf(matrix.columnBlocks, column, scenarios),
        owner: ownerOf(column),
      }));
    });
    all.sort((a, b) => (a.name < b.name ? -1 : 1));
    const isBinary = ({ column }: { column: number }): boolean =>
      lp.integer[column] === 1 && lp.lower[column] >= 0 && lp.upper[column] <= 1;
    const binaries = all.filter(isBinary);
    const others = all.filter((each) => !isBinary(each));
    this.columns = binaries.map(({ column }) => column);
    this.otherColumns = others.map(({ column }) => column);
    this.description = {
      names: binaries.map(({ name }) => name),
      owners: binaries.map(({ owner }) => owner),
      costs: this.columns.map((column) => lp.cost[column]),
      others: others.map(({ name, column }) => ({ name, isInteger: lp.integer[column] === 1 })),
      costScale: problem.scaling.cost,
    };
    this.unit = tagColumns(problem, Int32Array.from(lp.cost.keys())).unit;
  }

  async run(task: ScenarioTask): Promise<ScenarioAnswer> {
    const { problem, columns } = this;
    // The search only keeps points and lazy rows here. It is told no bound, so it never ends the task.
    const search = new Search(problem, {});
    const solver = new HighsSolver();
    try {
      if (task.describe) assertSolvable(problem, search.lp);
      for (const [family, ...key] of task.lazy) {
        const row = problem.lazy[family].find(key);
        if (row) search.active.include(row);
      }
      const { bound } = await this.solve(search, solver, task);
      const x = search.point;
      const schedule = x && task.withSolution ? await scheduleAt(problem, x) : undefined;
      return {
        description: task.describe ? this.description : undefined,
        warnings: task.describe
          ? [...numericWarnings(search, "optimal"), ...outageFitWarnings(search.problem)]
          : undefined,
        bound: Number.isFinite(bound) && search.active.exact ? bound * problem.scaling.cost : null,
        plan: x && columns.map((column) => x[column]).join(""),
        others: x && this.otherColumns.map((column) => x[column]),
        cost: x && objectiveAt(problem.lp, x),
        lazy: search.active.lazyRows.map(({ family, key }) => [problem.lazy.indexOf(family), ...key]),
        solution: schedule && { table: packTable(schedule.solution.toTable()), costs: schedule.costs },
      };
    } catch (error) {
      throw error instanceof Stopped ? new Error("the solver was stopped") : error;
    } finally {
      solver.close();
      search.close();
    }
  }

  private programFor({ shifts, held, others = [] }: ScenarioTask): Lp | undefined {
    const { lp } = this.problem;
    const program = { ...lp, cost: lp.cost.slice(), lower: lp.lower.slice(), upper: lp.upper.slice() };
    for (const [position, column] of this.columns.entries()) {
      const value = Number(held?.[position]);
      program.cost[column] += shifts?.[position] ?? 0;
      if (value < lp.lower[column] || value > lp.upper[column]) return undefined;
      if (!Number.isNaN(value)) program.lower[column] = program.upper[column] = value;
    }
    for (const [position, value] of others.entries()) {
      const column = this.otherColumns[position];
      const within = Math.min(Math.max(value, lp.lower[column]), lp.upper[column]);
      if (Math.abs(within - value) > BOUND_TOLERANCE * this.problem.scaling.column(column)) return undefined;
      program.lower[column] = program.upper[column] = within;
    }
    return this.problem.scaling.program(program);
  }

  private async solve(
    search: Search,
    solver: HighsSolver,
    task: ScenarioTask,
  ): Promise<Pick<SolverAnswer, "bound" | "status">> {
    const program = this.programFor(task);
    if (!program) return { status: "infeasible", bound: Infinity };
    const lazily = async (
      lp: Lp,
      near?: Float64Array,
      isHeld: (column: number) => boolean = () => false,
      limits = {},
    ): Promise<SolverAnswer> => {
      for (;;) {
        const restriction = holding(search.withActiveRows(lp), near ?? lp.lower, isHeld);
        if (!restriction) return { status: "infeasible", bound: Infinity };
        const answer = await solver.solve(restriction.lp, { gap: task.gap, seconds: Infinity, highs: limits });
        const x = answer.x && restriction.lift(answer.x);
        if (!x || search.active.add(search.screen(x), search.filter).length === 0) return { ...answer, x };
      }
    };
    const taken = (answer: SolverAnswer): SolverAnswer => (answer.x && search.offer(answer.x), answer);
    const isFixed = task.held !== undefined && !task.held.includes("-");
    if (isFixed || program.index.length <= WHOLE_NONZEROS) {
      const answer = taken(await lazily(program, undefined, undefined, isFixed ? {} : LIMITS));
      return answer.x || answer.status !== "stopped" ? answer : taken(await lazily(program));
    }
    const relaxation = await lazily(relaxed(program), undefined, undefined, { presolve: "off" });
    const { x } = relaxation;
    if (!x || task.boundOnly) return relaxation;
    const fractional = new Set(
      [...x.keys()]
        .filter((column) => program.integer[column] && Math.abs(x[column] - Math.round(x[column])) > 1e-6)
        .map((column) => this.unit[column]),
    );
    const near = taken(
      await lazily(
        program,
        x.map(Math.round),
        (column) => program.integer[column] === 1 && !fractional.has(this.unit[column]),
        LIMITS,
      ),
    );
    return near.x ? relaxation : taken(await lazily(program));
  }
}
