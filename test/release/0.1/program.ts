// Uses every export of the first release, with every option and every field. Run it among copies of these files.
import * as ucmc from "ucmc";

type Nullable = number | null;
const seen: unknown[] = [];
/** Compiles only if the value has the type that the release gave it. */
const is = <Type>(value: Type): Type => (seen.push(value), value);

const choice: ucmc.CompileOptions = { model: "Default", use: ["Surplus"], set: { isf_cutoff: 0 } };
const model: ucmc.Model = ucmc.compileModel(choice);
ucmc.compileModel({ file: "inline.ucm", text: "model M extends Default {}" });
is<[string, Record<string, string>, ucmc.Diagnostic[]]>([model.name, model.slots, model.warnings]);
is<string[]>([ucmc.typeset(model), ucmc.typeset(model, is<ucmc.DocFormat>("latex")), ucmc.typeset(model, "markdown")]);

const { signal } = new AbortController();
const reading: ucmc.ReadOptions = {
  download: false,
  signal,
  onDownload: ({ name, bytes, total }) => void is<[string, number, number | undefined]>([name, bytes, total]),
  onCitation: (text) => void is<string>(text),
};
const instance: ucmc.Instance = await ucmc.readInstance("format-0.4.json", reading);
const scenarios = await ucmc.readInstance(["mild.json", "cold-snap.json"]);
is<[string[], number[], number, number]>([instance.scenarioNames, instance.probabilities, instance.steps, instance.stepMinutes]);
try {
  ucmc.parseInstance({ file: "a.json", text: "{" }, { file: "b.json", text: "{" });
} catch (error) {
  if (!(error instanceof ucmc.UcmcError)) throw error;
  is<[Error, ReadonlyMap<string, string>]>([error, error.sources]);
  const [{ severity, code, message, hint, fix, labels }] = error.diagnostics;
  is<["error" | "warning", string, string, string | undefined]>([severity, code, message, hint]);
  is<{ span: { file: string; start: number; end: number }; text?: string }[]>(labels);
  is<{ title: string; edits: { span: { start: number }; text: string }[] } | undefined>(fix);
}
is<{ family: string; buses: number; generators: number; names: string[] }[]>(is<ucmc.BenchmarkFamily[]>(ucmc.benchmarkCatalogue()));

const problem: ucmc.Problem = ucmc.buildProblem(model, instance);
is<[ucmc.Model, ucmc.Instance, ucmc.Diagnostic[], boolean]>([problem.model, problem.instance, problem.warnings, problem.standard]);
is<{ columns: number; integers: number; rows: number; nonzeros: number }>(problem.size);
is<{ name: string; lines: string[]; owner: string; doc?: string; source?: { place: string; line: number; lines: string[] } }>(
  is<ucmc.Explanation>(ucmc.explain(problem, "eq_min_uptime[coal,2]")),
);
is<{ name: string; owner: string; count: number; nonzeros: number; kind: "continuous" | "integer" | "row" | "lazy row"; more?: boolean }[]>(
  is<ucmc.FamilySize[]>(ucmc.familySizes(problem)),
);
for (const lazy of ["all", "screened", "none"] as const) {
  const written: ucmc.Written = await ucmc.writeModel("model.mps", problem, is<ucmc.WriteOptions>({ lazy, signal }));
  is<{ columns: number; rows: number; nonzeros: number; omission?: string }>(written);
}

type Status = "optimal" | "time-limit" | "interrupted" | "unproved" | "infeasible" | "unbounded" | "invalid";
function readViolations(violations: ucmc.Violation[]): void {
  is<{ kind: string; scenario: string; name?: string; step?: number; message: string }[]>(violations);
}
function readOutcome(outcome: ucmc.Outcome): void {
  const { status, objective, bound, gap, seconds, costs, standard, warnings, validation, conflict } = outcome;
  is<[ucmc.Status, Nullable, Nullable, Nullable, number]>([is<Status>(status), objective, bound, gap, seconds]);
  is<[Record<string, number>, boolean, ucmc.Diagnostic[] | undefined]>([costs, standard, warnings]);
  is<{ valid: boolean; objective: number; costs: Record<string, number> } | undefined>(is<ucmc.Validation | undefined>(validation));
  readViolations(validation?.violations ?? []);
  is<boolean | undefined>(is<ucmc.Conflict | undefined>(conflict)?.minimal);
  is<{ kind: "row" | "bound"; family: string; name: string; text: string; source?: string; doc?: string }[]>(
    is<ucmc.ConflictItem[]>(conflict?.items ?? []),
  );
}

const history: ucmc.Progress[] = [];
const common = { gap: 0, timeLimit: 600, signal, onProgress: (now: ucmc.Progress) => void history.push(now), conflictSeconds: 1 };
const tuning = { ...common, maxViolationsPerLine: 1, maxViolationsPerStep: 5, twoPhaseGap: false };
const result: ucmc.Result = await ucmc.solve(problem, { ...tuning, method: "auto", relax: false });
readOutcome(result);
is<{ seconds: number; objective: Nullable; bound: Nullable; gap: Nullable; phase: string }[]>(history);
const solution = result.solution as ucmc.Solution;
const factors: ucmc.PrecomputedFactors = { isf: [[0, 1]], lodf: [Float64Array.of(1)] };
is<ucmc.SolveOptions>({ ...tuning, method: "plain", solver: "cbc", factors, start: solution, fixCommitment: solution });
const index: ucmc.Index = ["coal", 1];
is<[ucmc.Problem, number]>([result.problem, result.value("is_on", ...index)]);
is<number>(is<ucmc.Duals>(await ucmc.computeDuals(result, { signal })).dual("eq_net_injection", "south", 1));

is<Nullable[]>(is<ucmc.SolutionSeries>(solution.series("Is on", "coal")));
is<ucmc.SolutionValue | undefined>(is<ucmc.SolutionTable>(solution.toTable()).get("Is on"));
is<unknown>(new ucmc.Solution(is<Map<string, ucmc.SolutionTable>>(solution.scenarios)).toJSON());
ucmc.writeSolution("out.json", solution);
ucmc.writeSolutionCsv("out.csv", solution);
const report: ucmc.ValidationReport = await ucmc.validate(instance, ucmc.readSolution("out.json", instance), model);
is<{ valid: boolean; objective: Nullable; costs: Record<string, number>; warnings: ucmc.Diagnostic[] }>(report);
readViolations([...report.violations, ...report.departures]);
const reported: ucmc.Reported = { status: "valid", objective: 1, costs: {}, solution, bound: 1, gap: 0, seconds: 1 };
ucmc.writeReport("out.html", instance, reported, is<ucmc.ReportOptions>({ model, history: [{ seconds: 1, gap: null }] }));
ucmc.writeReport("out.html", instance, result);
is(async () => {
  const imported: ucmc.Imported = await ucmc.importSolution("model.sol", problem);
  is<{ valid: boolean; objective: number; costs: Record<string, number>; solution: ucmc.Solution; violations: ucmc.Violation[] }>(imported);
});

const prices: ucmc.PriceOptions = { method: "lmp", signal };
is<ucmc.PriceOptions>({ method: "aelmp", allowOfflineParticipation: false, considerStartupCosts: false });
const priced: ucmc.Solution = await ucmc.computePrices(result, prices);

const added: ucmc.NewVariable = { lower: 0, upper: 1, cost: 2, integer: true };
const variable: ucmc.Variable = problem.addVariable("added", added);
is<[string, number, number, number]>([variable.name, variable.lower, variable.upper, variable.cost]);
variable.setBounds(0, 5);
variable.setCost(7);
variable.fix(3);
const row: ucmc.Constraint = problem.addConstraint("row", [[1, problem.variable("is_on", "coal", 1)]], { lower: 0, upper: 9 });
row.setCoefficient(variable, 1);
problem.constraint("eq_switch_on_off", "coal", 1).delete();
const edited = await ucmc.solve(problem, { gap: 0 });
is<number>(edited.value(variable));

const afterBuild = (built: ucmc.Problem): unknown => built.size;
const afterOptimize = async (solved: ucmc.Result): Promise<unknown> => solved.objective;
const rolling: ucmc.RollingOptions = { ...tuning, window: 6, advance: 6, checkpoint: "new.checkpoint", prices, afterBuild, afterOptimize };
const rolled = await ucmc.solveRolling(model, instance, rolling);
readOutcome(rolled);

is<ucmc.PoolOptions>({ workers: 1, queue: "redis://localhost", workerWait: 1 });
readOutcome(await ucmc.solveHedging(model, scenarios, is<ucmc.HedgingOptions>({ ...common, rounds: 2, workers: 1 })));
const racing: ucmc.CompareOptions = { gap: 0, timeLimit: 600, method: "plain", workers: 1, signal, onRow: (each) => void is<string>(each.instance) };
const [raced]: ucmc.ComparisonRow[] = await ucmc.compare(new Map([["m", model]]), new Map([["i", instance]]), racing);
is<{ instance: string; formulation: string; flag?: string; standard: boolean | null; status: Status; seconds: number }>(raced);
is<Nullable[]>([raced.lpBound, raced.objective, raced.bound, raced.gap]);
is<number[]>([raced.columns, raced.integers, raced.rows, raced.nonzeros]);

const first = ucmc.sliceInstance(instance, 1, 3, is<ucmc.SliceOptions>({ model, onGuess: (key) => void is<string>(key) }));
const clearing: ucmc.MarketOptions = {
  ...tuning,
  prices: is<ucmc.PriceOptions | false>(false),
  afterBuildDayAhead: afterBuild,
  afterOptimizeDayAhead: afterOptimize,
  afterBuildRealTime: afterBuild,
  afterOptimizeRealTime: afterOptimize,
};
const market: ucmc.MarketResult = await ucmc.solveMarket(model, instance, new Map([["first", first]]), clearing);
is<{ status: Status; dayAhead: ucmc.Outcome; realTime: Map<string, ucmc.Outcome>; warnings: ucmc.Diagnostic[] }>(market);
ucmc.writeMarket("out-market.json", market);

const random: ucmc.RandomizeOptions = {
  seed: 1,
  count: 2,
  cost: [0.9, 1.1],
  loadShare: [0.9, 1.1],
  peakLoad: [0.5, 0.6],
  loadProfileMu: [1],
  loadProfileSigma: [0.01],
  randomizeCosts: true,
  randomizeLoadShare: true,
  randomizeLoadProfile: true,
  model,
};
ucmc.writeInstance(["a.json", "b.json"], ucmc.randomizeInstance(instance, random));
ucmc.writeInstance("c.json", await ucmc.initializeInstance(instance, { model }));

export const costs = [result, rolled, raced, market.dayAhead, report, edited].map(({ objective }) => objective);
export const keys: string[] = [...priced.toTable().keys()];
