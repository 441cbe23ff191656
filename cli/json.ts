import type { Outcome } from "../runtime/methods/result.js";
import { pricingSummary } from "../runtime/solution/pricing-summary.js";
import { totalsOf } from "../runtime/solution/solution.js";

export function summaryJson(outcome: Outcome): Record<string, unknown> {
  const { status, objective, bound, gap, seconds, costs, validation, conflict, solution } = outcome;
  const [findings, standard] = [validation?.violations ?? [], outcome.standard || status === "invalid"];
  const verdict = {
    valid: validation ? status !== "invalid" : null,
    violations: standard ? findings : [],
    departures: standard ? [] : findings,
  };
  return {
    status,
    objective,
    bound,
    gap,
    seconds,
    costs,
    results: solution && totalsOf(solution, outcome.probabilities),
    prices: solution && pricingSummary(solution, outcome.probabilities),
    ...verdict,
    conflict,
  };
}
