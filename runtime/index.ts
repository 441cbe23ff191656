// The library. Whatever is exported here has to keep working.
export type { Diagnostic } from "../compiler/index.js";
export { benchmarkCatalogue, type BenchmarkFamily } from "./benchmarks/catalogue.js";
export { compare, type CompareOptions, type ComparisonRow } from "./compare/compare.js";
export { typeset, type DocFormat } from "./doc/render.js";
export { writeModel, type WriteOptions, type Written } from "./emit/write-model.js";
export { UcmcError } from "./errors.js";
export type { Conflict, ConflictItem } from "./explain/conflict.js";
export { explain, type Explanation } from "./explain/member.js";
export { familySizes, type FamilySize } from "./explain/overview.js";
export { solveHedging, type HedgingOptions } from "./hedging/hedging.js";
export { parseInstance, type Instance } from "./instance/instance.js";
export { readInstance, type ReadOptions } from "./instance/read.js";
export type { PoolOptions } from "./jobs/job.js";
export { computeDuals, type Duals } from "./methods/duals.js";
export type { Progress, SolveOptions } from "./methods/options.js";
export type { Outcome, Result, Status } from "./methods/result.js";
export { solve } from "./methods/solve.js";
export { compileModel, type CompileOptions, type Model } from "./model.js";
export type { PrecomputedFactors } from "./network/network.js";
export type { Index } from "./problem/names.js";
export { computePrices, type PriceOptions } from "./prices/prices.js";
export type { Constraint, Variable } from "./problem/edits.js";
export { buildProblem, type NewVariable, type Problem } from "./problem/problem.js";
export { writeReport, type Reported, type ReportOptions } from "./report/html.js";
export { solveMarket, writeMarket, type MarketOptions, type MarketResult } from "./sequence/market.js";
export { solveRolling, type RollingOptions } from "./sequence/rolling.js";
export { writeSolutionCsv } from "./solution/csv.js";
export { importSolution, type Imported } from "./solution/import.js";
export { readSolution } from "./solution/read.js";
export {
  Solution,
  writeSolution,
  type SolutionSeries,
  type SolutionTable,
  type SolutionValue,
} from "./solution/solution.js";
export { initializeInstance } from "./transform/initialize.js";
export { randomizeInstance, type RandomizeOptions } from "./transform/randomize.js";
export { writeInstance } from "./transform/rewrite.js";
export { sliceInstance, type SliceOptions } from "./transform/slice.js";
export type { Violation } from "./validate/audit.js";
export { validate, type ValidationReport } from "./validate/index.js";
export type { Validation } from "./validate/validate.js";
