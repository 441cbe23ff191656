// The library. Whatever is exported here has to keep working.
export type { Diagnostic } from "../compiler/index.js";
export { benchmarkCatalogue, type BenchmarkFamily } from "./data/benchmarks/catalogue.js";
export { compare, type CompareOptions, type ComparisonRow } from "./studies/compare/compare.js";
export { typeset, type DocFormat } from "./views/doc/render.js";
export { writeModel, type WriteOptions, type Written } from "./problem/export/write-model.js";
export { UcmcError } from "./support/errors.js";
export type { Conflict, ConflictItem } from "./methods/conflict/conflict.js";
export { explain, type Explanation } from "./views/explain/member.js";
export { familySizes, type FamilySize } from "./views/explain/overview.js";
export { solveHedging, type HedgingOptions } from "./studies/hedging/hedging.js";
export { parseInstance, type Instance } from "./data/instance/instance.js";
export { readInstance, type ReadOptions } from "./data/read.js";
export type { PoolOptions } from "./studies/jobs/job.js";
export { computeDuals, type Duals } from "./methods/duals.js";
export type { Progress, SolveOptions } from "./methods/search/options.js";
export type { Outcome, Result, Status } from "./methods/result.js";
export { solve } from "./methods/solve.js";
export { compileModel, type CompileOptions, type Model } from "./model/model.js";
export type { PrecomputedFactors } from "./data/network/network.js";
export type { Index } from "./problem/names.js";
export { computePrices, type PriceOptions } from "./studies/prices/prices.js";
export type { Constraint, Variable } from "./problem/edits.js";
export { buildProblem, type NewVariable, type Problem } from "./problem/problem.js";
export { writeReport, type Reported, type ReportOptions } from "./views/report/html.js";
export { solveMarket, writeMarket, type MarketOptions, type MarketResult } from "./studies/sequence/market.js";
export { solveRolling, type RollingOptions } from "./studies/sequence/rolling.js";
export { writeSolutionCsv } from "./solution/csv.js";
export { importSolution, type Imported } from "./methods/import.js";
export { readSolution } from "./solution/read.js";
export {
  Solution,
  writeSolution,
  type SolutionSeries,
  type SolutionTable,
  type SolutionValue,
} from "./solution/solution.js";
export { initializeInstance } from "./studies/prepare/initialize.js";
export { randomizeInstance, type RandomizeOptions } from "./studies/prepare/randomize.js";
export { writeInstance } from "./data/transform/rewrite.js";
export { sliceInstance, type SliceOptions } from "./data/transform/slice.js";
export type { Violation } from "./solution/validate/audit.js";
export { validate, type ValidationReport } from "./methods/validate.js";
export type { Validation } from "./solution/validate/validate.js";
