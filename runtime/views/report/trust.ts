import type { Diagnostic } from "../../../compiler/index.js";
import type { Outcome } from "../../methods/result.js";
import type { Progress } from "../../methods/search/options.js";
import { penaltiesIn } from "../../solution/penalties.js";
import type { Solution } from "../../solution/solution.js";
import { counted, grouped, money, percent } from "../../support/numbers.js";
import { penaltyText } from "../text/summary.js";
import { stepText } from "./page/clock.js";
import type { Block, Clock, Fact, Section } from "./page/content.js";
import { largestFirst } from "./series.js";

/** An outcome, or as much of one as is known. */
export type Reported = { status: string } & Pick<Outcome, "objective" | "costs" | "solution"> &
  Partial<Pick<Outcome, "bound" | "gap" | "seconds" | "validation" | "standard" | "warnings" | "instanceWarnings">>;

const MOST_LINES = 8;
/** In percent. A logarithmic axis has no zero. */
const LEAST_GAP = 0.001;

const UNPROVED: Record<string, string> = {
  "time-limit": "The run stopped at its time limit",
  interrupted: "The run was interrupted",
  unproved: "The run finished without proving its gap",
};

function firstOf(lines: string[]): string[] {
  return lines.length > MOST_LINES
    ? [...lines.slice(0, MOST_LINES), `and ${grouped(lines.length - MOST_LINES)} more`]
    : lines;
}

function verdictOf({ status, validation, standard = true }: Reported): Block {
  const lines = firstOf((validation?.violations ?? []).map(({ message }) => message));
  if (status === "invalid") return { kind: "banner", tone: "bad", title: "The validator refuses this schedule", lines };
  if (!validation && status !== "valid")
    return {
      kind: "banner",
      tone: "warning",
      title: "This has not been validated",
      lines: ["It may be a linear relaxation, which is no schedule."],
    };
  if (lines.length === 0) return { kind: "banner", tone: "good", title: "The validator accepts this schedule", lines };
  const title = standard
    ? "The validator finds faults"
    : "The schedule meets the model's own rows. The standard validator, which does not know this model, finds:";
  return { kind: "banner", tone: "warning", title, lines };
}

/** A banner for all curtailment, overflow and shortfall, if there is any. `clock` is for scenarios that share it. */
export function penaltyBanner(solution: Pick<Solution, "scenarios">, clock: Clock): Block[] {
  const lines = penaltiesIn(solution).map((penalty) =>
    penaltyText(penalty, solution.scenarios.size > 1, stepText(clock, penalty.step - 1)),
  );
  return lines.length > 0
    ? [{ kind: "banner", tone: "bad", title: "Some load, limit or requirement is not met, and pays a penalty", lines }]
    : [];
}

export function warningBanner(warnings: Diagnostic[]): Block[] {
  const lines = firstOf(warnings.map(({ message }) => message));
  return lines.length > 0
    ? [{ kind: "banner", tone: "warning", title: counted(warnings.length, "warning"), lines }]
    : [];
}

export function trustSection(
  outcome: Reported & { solution: Solution },
  clock: Clock,
  history: Pick<Progress, "seconds" | "gap">[] = [],
): Section {
  const { status, objective, bound, gap, seconds, costs, solution, warnings = [], instanceWarnings = [] } = outcome;
  const cost = solution.scenarios.size > 1 ? "Expected cost" : "Cost";
  const fact = (name: string, value: number | null | undefined, text: (value: number) => string): Fact[] =>
    typeof value === "number" ? [[name, text(value)]] : [];
  const facts: Fact[] = [
    ["Status", status],
    ...fact(cost, objective, (value) => `${money(value)} $`),
    ...fact("Bound", bound, (value) => `${money(value)} $`),
    ...fact("Gap", gap, percent),
    ...fact("Time", seconds, (value) => `${grouped(value, 1)} s`),
  ];
  const blocks: Block[] = [verdictOf(outcome), ...penaltyBanner(solution, clock)];
  if (Object.hasOwn(UNPROVED, status)) {
    const line =
      typeof gap === "number"
        ? `A schedule may exist that is up to ${percent(gap)} cheaper.`
        : "Nothing is proved of how much cheaper another schedule could be.";
    blocks.push({ kind: "banner", tone: "warning", title: UNPROVED[status], lines: [line] });
  }
  blocks.push(...warningBanner([...warnings, ...instanceWarnings]), { kind: "facts", facts });
  const terms = largestFirst(Object.entries(costs), ([, amount]) => Math.abs(amount)).filter(
    ([, amount]) => Math.abs(amount) > 1e-9 * Math.abs(objective ?? 0),
  );
  const parts = [{ name: cost, values: terms.map(([, amount]) => amount) }];
  if (terms.length > 0)
    blocks.push({
      kind: "bars",
      title: `${cost} by term ($)`,
      isHalf: true,
      labels: terms.map(([term]) => term),
      parts,
    });
  const points = history.flatMap((moment): [number, number][] =>
    moment.gap === null ? [] : [[moment.seconds, Math.max(LEAST_GAP, 100 * moment.gap)]],
  );
  // The gaps of a rolling run are each of another window.
  if (points.length > 1 && typeof gap === "number")
    blocks.push({
      kind: "points",
      title: "Gap over time (%)",
      isHalf: true,
      across: "seconds",
      isLog: true,
      lines: [{ name: "Gap", points }],
    });
  return { title: "Can I trust this?", blocks };
}
