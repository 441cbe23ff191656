// The library. Whatever is exported here has to keep working.
export type { Diagnostic } from "../compiler/index.js";
export { compare, type CompareOptions, type ComparisonRow } from "./compare/compare.js";
export { typeset, type DocFormat } from "./doc/render.js";
export { writeModel, type WriteOptions, type Written } from "./emit/write-model.js";
export { UcmcError } from "./errors.js";
export type { Conflict, ConflictItem } from "./explain/conflict.js";
export { explain, type Explanation } from "./explain/member.js";
export { familySizes, type FamilySize } from "./explain/overview.js";
export { parseInstance, type Instance } from "./instance/instance.js";
export { readInstance } from "./instance/read.js";
export { computeDuals, type Duals } from "./methods/duals.js";
export type { Progress, SolveOptions } from "./methods/options.js";
export type { Outcome, Result, Status } from "./methods/result.js";
export { solve } from "./methods/solve.js";
export { compileModel, type CompileOptions, type Model } from "./model.js";
export type { PrecomputedFactors } from "./network/network.js";
export type { Index } from "./problem/names.js";
export type { Constraint, Variable } from "./problem/edits.js";
export { buildProblem, type NewVariable, type Problem } from "./problem/problem.js";
export { readSolution } from "./solution/read.js";
export {
  Solution,
  writeSolution,
  type SolutionSeries,
  type SolutionTable,
  type SolutionValue,
} from "./solution/solution.js";
export type { Violation } from "./validate/audit.js";
export { validate, type ValidationReport } from "./validate/index.js";
export type { Validation } from "./validate/validate.js";
