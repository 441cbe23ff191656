import { existsSync, renameSync } from "node:fs";
import { basename } from "node:path";
import { URI } from "vscode-uri";
import type { Diagnostic } from "../../compiler/index.js";
import type { Origin } from "../../compiler/ir.js";
import { conflictOrigins } from "../../runtime/methods/conflict/conflict.js";
import type { Result } from "../../runtime/methods/result.js";
import type { Progress } from "../../runtime/methods/search/options.js";
import { solve } from "../../runtime/methods/solve.js";
import type { Problem } from "../../runtime/problem/problem.js";
import { penaltiesIn } from "../../runtime/solution/penalties.js";
import { writeSolution, type Solution } from "../../runtime/solution/solution.js";
import { Stopped } from "../../runtime/solvers/solver.js";
import { emptyBooks, withPrices } from "../../runtime/studies/prices/prices.js";
import type { PriceBook } from "../../runtime/studies/prices/row-prices.js";
import { UcmcError, warning } from "../../runtime/support/errors.js";
import { money, percent } from "../../runtime/support/numbers.js";
import { answersOf } from "../../runtime/views/explain/answers.js";
import { writeReport } from "../../runtime/views/report/report.js";
import { conflictFamilies, familyLines, familyTitle } from "../../runtime/views/text/conflict.js";
import { outcomeLine, penaltyText, summaryLines } from "../../runtime/views/text/summary.js";
import type { JobResult } from "../engine.js";

const MOST_RELATED_ROWS = 2;

/** The user's own declarations get a diagnostic each, and every other part of the conflict is a related place. */
function conflictDiagnostics({ conflict }: Result): Diagnostic[] {
  const infeasible = (message: string, labels: Diagnostic["labels"]): Diagnostic => ({
    severity: "error",
    code: "infeasible",
    message,
    labels,
    hint: conflict?.hint,
  });
  if (!conflict)
    return [infeasible("no schedule meets every limit, and the rows in conflict were not found in time", [])];
  const families = conflictFamilies(conflict).map((items) => {
    const { span, doc } = conflictOrigins.get(items[0]) as Origin;
    const text = [doc?.replaceAll("\n", " "), familyLines(items, MOST_RELATED_ROWS).join("; ")]
      .filter(Boolean)
      .join(" ");
    return { items, label: { span, text } };
  });
  const own = families.filter(({ items }) => items[0].own);
  if (own.length === 0)
    return [
      infeasible(
        "no schedule meets every limit, as these cannot all hold",
        families.map(({ label }) => label),
      ),
    ];
  return own.map(({ items, label }) => {
    const others = families.filter((other) => other.label !== label);
    const rivals =
      others.length > 0 ? ` together with ${others.map((other) => familyTitle(other.items)).join(", ")}` : "";
    return infeasible([`no schedule exists, as this cannot hold${rivals}`, ...familyLines(items)].join("\n"), [
      { span: label.span },
      ...others.map((other) => other.label),
    ]);
  });
}

function cautionsOf(result: Result): Diagnostic[] {
  const { status, solution, warnings = [] } = result;
  const penalties = solution
    ? penaltiesIn(solution).map((each) => warning("penalty", penaltyText(each, solution.scenarios.size > 1)))
    : [];
  const unproved =
    status === "optimal"
      ? []
      : [warning(solution && status !== "invalid" ? "unproved" : "no-schedule", outcomeLine(result))];
  return [...penalties, ...unproved, ...warnings];
}

/** A solve without a schedule must not leave the last one's files looking current. They are kept under other names. */
function retire(paths: string[]): string[] {
  return paths.filter(existsSync).map((path) => {
    const old = path.replace(/(\.solution\.json|\.report\.html|\.[^./\\]*|)$/, ".old$1");
    renameSync(path, old);
    return basename(old);
  });
}

/** Conventional prices, unless the model has none or the solve was cancelled. */
async function pricedIfPossible(result: Result, signal: AbortSignal): Promise<{ result: Result; books?: PriceBook[] }> {
  if (signal.aborted) return { result };
  const books = emptyBooks(result.problem);
  try {
    return { result: await withPrices(result, { signal }, books), books };
  } catch (error) {
    if (!(error instanceof UcmcError || error instanceof Stopped)) throw error;
    return { result };
  }
}

/** Solves and prices, and writes the solution with its report beside it. */
export async function solveForEditor(
  problem: Problem,
  path: string,
  signal: AbortSignal,
  onPhase: (text: string) => void,
): Promise<JobResult> {
  const history: Progress[] = [];
  const onProgress = (now: Progress): void => {
    if (now.gap !== history.at(-1)?.gap) history.push(now);
    onPhase(now.phase + (now.objective === null ? "" : `: cost ${money(now.objective)} $, gap ${percent(now.gap)}`));
  };
  const found = await solve(problem, { signal, onProgress });
  const headline = outcomeLine(found);
  const reportPath = `${path.replace(/(\.solution)?\.json$/i, "")}.report.html`;
  const diagnostics = found.status === "infeasible" ? conflictDiagnostics(found) : cautionsOf(found);
  const lead = `${problem.ir.name}: ${headline}.`;
  if (!found.solution || found.status === "invalid") {
    const [old] = retire([path, reportPath]);
    const message = old ? `${lead} The last solution is now ${old}.` : lead;
    return { ok: false, message, details: summaryLines(found), solved: { headline, answers: [], diagnostics } };
  }

  // Pricing may be cancelled too, which must not cost the schedule.
  writeSolution(path, found.solution);
  onPhase("computing prices");
  const { result, books } = await pricedIfPossible(found, signal);
  if (books) writeSolution(path, result.solution as Solution);
  onPhase("writing the report");
  writeReport(reportPath, problem.instance, result, { model: problem.model, books, history: [...history, result] });
  const penalties = diagnostics.filter(({ code }) => code === "penalty").map(({ message }) => `${message}.`);
  return {
    ok: true,
    hasWarnings: diagnostics.length > 0,
    message: [lead, ...penalties, `Wrote ${basename(path)}.`].join(" "),
    details: summaryLines(result),
    output: URI.file(path).toString(),
    report: URI.file(reportPath).toString(),
    solved: {
      headline: headline + (penalties.length > 0 ? ", with penalties" : ""),
      answers: answersOf(result, books),
      diagnostics,
    },
  };
}
