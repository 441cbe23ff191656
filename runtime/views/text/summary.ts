import type { Style } from "./style.js";
import { printable } from "../../../compiler/render.js";
import type { Outcome, Status } from "../../methods/result.js";
import { relativeGap } from "../../methods/search/gap.js";
import type { Progress } from "../../methods/search/options.js";
import type { Written } from "../../methods/write-model.js";
import { type Penalty, penaltiesIn } from "../../solution/penalties.js";
import { pricingSummary } from "../../solution/pricing-summary.js";
import { totalsOf, type Solution } from "../../solution/solution.js";
import type { Violation } from "../../solution/validate/audit.js";
import { counted, figure, grouped, money, percent } from "../../support/numbers.js";
import { conflictLines } from "./conflict.js";
import { PLAIN } from "./style.js";
import { table } from "./table.js";

const statuses: Record<Status, { text: string; colour: keyof Style }> = {
  optimal: { text: "optimal", colour: "green" },
  "time-limit": { text: "stopped at the time limit", colour: "yellow" },
  interrupted: { text: "interrupted", colour: "yellow" },
  unproved: { text: "finished without proving the gap", colour: "yellow" },
  infeasible: { text: "infeasible: no schedule meets every limit", colour: "red" },
  unbounded: { text: "unbounded: the cost can fall without end", colour: "red" },
  invalid: { text: "invalid: the validator refuses the schedule", colour: "red" },
};

function statusText({ status, solution }: Outcome): string {
  const { text, colour } = statuses[status];
  return !solution && colour === "yellow" ? `${text}, with no schedule found` : text;
}

/** An outcome in one line. */
export function outcomeLine(outcome: Outcome): string {
  const { objective, gap } = outcome;
  return statusText(outcome) + (objective === null ? "" : `, cost ${money(objective)} $, gap ${percent(gap)}`);
}

export function progressText({ objective, bound, gap, phase }: Progress): string {
  return `cost ${money(objective)}  bound ${money(bound)}  gap ${percent(gap)}  ${phase}`;
}

export function writtenText(file: string, { columns, rows, nonzeros }: Written): string {
  return `Wrote ${file}: ${counted(columns, "column")}, ${counted(rows, "row")}, ${counted(nonzeros, "nonzero")}`;
}

export function costLines(costs: Record<string, number>, style: Style): string[] {
  const rows = Object.entries(costs).map(([name, cost]) => [`  ${name}`, money(cost)]);
  return rows.length === 0 ? [] : ["", style.bold("Cost by term ($)"), ...table(rows, "lr")];
}

const MOST_VIOLATIONS_SHOWN = 20;

export function violationLines(violations: Violation[], severalScenarios: boolean): string[] {
  const lines = violations
    .slice(0, MOST_VIOLATIONS_SHOWN)
    .map(({ kind, scenario, message }) =>
      printable(`  [${kind}] ${severalScenarios ? `scenario ${JSON.stringify(scenario)}, ` : ""}${message}`),
    );
  const hidden = violations.length - lines.length;
  return hidden > 0 ? [...lines, `  and ${grouped(hidden)} more; --json lists them all`] : lines;
}

export function penaltyText(
  { key, count, most, scenario, names, step }: Penalty,
  isOneOfSeveral: boolean,
  when = `step ${step}`,
): string {
  const where = [
    ...(isOneOfSeveral ? [`scenario ${JSON.stringify(scenario)}`] : []),
    ...names.map((name) => JSON.stringify(name)),
    when,
  ];
  return printable(
    `${key.replace(" (MW)", "")}: ${counted(count, "time")}, at most ${grouped(most, 3)} MW (${where.join(", ")})`,
  );
}

function penaltyLines(solution: Solution, style: Style): string[] {
  const lines = penaltiesIn(solution).map((penalty) => `  ${penaltyText(penalty, solution.scenarios.size > 1)}`);
  return lines.length === 0
    ? ["", "No curtailment, overflow or shortfall."]
    : ["", style.yellow(style.bold("Penalties")), ...lines];
}

function totalLines(totals: Record<string, number>, style: Style): string[] {
  const rows = Object.entries(totals).map(([key, value]) => [`  ${printable(key)}`, figure(value)]);
  return rows.length === 0 ? [] : ["", style.bold("Results"), ...table(rows, "lr")];
}

function priceLines(solution: Solution, probabilities?: number[]): string[] {
  const summary = pricingSummary(solution, probabilities);
  if (!summary) return [];
  const { lowest, highest, uplift, lostOpportunity, bound, distance = 0 } = summary;
  const expected = solution.scenarios.size > 1 ? "Expected uplift" : "Uplift";
  const lost =
    lostOpportunity === null ? "is not known for every participant" : `is ${money(lostOpportunity ?? null)} $`;
  const lines = [
    `Prices run from ${money(lowest)} to ${money(highest)} $/MW. ${expected} is ${money(uplift)} $.` +
      (lostOpportunity === undefined ? "" : ` Lost opportunity ${lost}.`),
  ];
  if (bound !== undefined) {
    const share = percent(relativeGap(bound + distance, bound));
    lines.push(
      `They give a bound of ${money(bound)} $, which is within ${money(distance)} $ (${share}) of the convex hull's value.`,
    );
  }
  return ["", ...lines];
}

export function departureLines(departures: Violation[], severalScenarios: boolean): string[] {
  if (departures.length === 0)
    return ["The schedule meets the model's own rows, and the standard validator accepts it too."];
  const lead =
    "The schedule meets the model's own rows. The standard validator, which does not know this model, finds:";
  return [lead, ...violationLines(departures, severalScenarios)];
}

function validationLines({ validation, solution, standard }: Outcome, style: Style): string[] {
  if (!validation) return ["This is the linear relaxation, not a schedule, so it is not validated."];
  const several = (solution?.scenarios.size ?? 1) > 1;
  if (!standard) return departureLines(validation.violations, several);
  if (validation.valid) return ["The validator accepts the schedule."];
  return [style.red("The validator refuses the schedule:"), ...violationLines(validation.violations, several)];
}

export function summaryLines(outcome: Outcome, style = PLAIN): string[] {
  const { status, objective, bound, gap, seconds, solution } = outcome;
  const rows = [
    ...(objective === null ? [] : [["Cost", `${money(objective)} $`]]),
    ...(bound === null ? [] : [["Bound", `${money(bound)} $`]]),
    ...(gap === null ? [] : [["Gap", percent(gap)]]),
    ["Time", `${seconds.toFixed(1)} s`],
  ];
  const head = [
    `Status  ${style.bold(style[statuses[status].colour](statusText(outcome)))}`,
    ...rows.map(([name, value]) => `${name.padEnd(8)}${value}`),
  ];
  if (status === "infeasible") return [...head, ...conflictLines(outcome.conflict, style)];
  return solution
    ? [
        ...head,
        ...costLines(outcome.costs, style),
        ...totalLines(totalsOf(solution, outcome.probabilities), style),
        ...priceLines(solution, outcome.probabilities),
        ...penaltyLines(solution, style),
        ...validationLines(outcome, style),
      ]
    : head;
}
