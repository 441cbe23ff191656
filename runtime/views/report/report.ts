import { PARAMETERS } from "../../../compiler/ir.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import type { Result } from "../../methods/result.js";
import type { Progress } from "../../methods/search/options.js";
import { Model, compileModel } from "../../model/model.js";
import { bindInstance, dataOf } from "../../problem/evaluate/bind-instance.js";
import type { Solution } from "../../solution/solution.js";
import type { PriceBook } from "../../studies/prices/row-prices.js";
import { type Sources, refusal, shortPath } from "../../support/errors.js";
import { writeText } from "../../support/files/write.js";
import { momentText } from "../../support/moments.js";
import { counted } from "../../support/numbers.js";
import { accountSection } from "./accounts.js";
import { changeSection } from "./change.js";
import { dispatchSection } from "./dispatch.js";
import { pageOf } from "./html.js";
import { ownConstraints } from "./limits.js";
import { memberSection } from "./members.js";
import type { Block, Content, Section, View } from "./page/content.js";
import { priceSection } from "./prices.js";
import { Schedule } from "./schedule.js";
import { SeriesPool } from "./series.js";
import { type Reported, trustSection } from "./trust.js";

/** An earlier result, to set beside the one that is reported. */
export interface Baseline {
  outcome: Reported;
  /** What it was solved on. By default, the same as the report's. */
  instance?: Instance;
  model?: Model;
}

export interface ReportOptions {
  model?: Model;
  /** What `onProgress` heard, for the chart of the gap. */
  history?: Pick<Progress, "seconds" | "gap">[];
  baseline?: Baseline;
  /**
   * The prices of all rows, where the outcome is a `Result`.
   * @internal
   */
  books?: PriceBook[];
}

/** What a view has besides the sections that every schedule gets. */
interface Extras {
  first: Section[];
  last?: Section[];
  constraints?: Block[];
}

/** @internal */
export function schedulesOf(instance: Instance, model: Model, { status, solution }: Reported): Schedule[] {
  if (!solution) throw refusal("no-schedule", `there is no schedule to report, as the status is ${status}`);
  return dataOf(instance, model).map(
    (data) => new Schedule(model.ir, data, solution.scenarios.get(data.name) ?? new Map()),
  );
}

/** @internal */
export function viewOf(
  name: string,
  schedule: Schedule,
  pool: SeriesPool,
  sources: Sources,
  { first, last = [], constraints = [] }: Extras,
): View {
  const { section, members } = memberSection(schedule, pool);
  const sections = [
    ...first,
    dispatchSection(schedule, pool),
    priceSection(schedule, pool, sources, constraints),
    accountSection(schedule, pool),
    section,
    ...last,
  ];
  return { name, clock: schedule.clock, sections, members };
}

/** @internal */
export function scenarioLabel({ name, probability }: ScenarioData): string {
  return `${name} (${Number((100 * probability).toPrecision(3))}%)`;
}

/** @internal */
export function headingOf(
  { scenarios, steps, stepMinutes }: Instance,
  model: Model,
  [data]: ScenarioData[],
): Pick<Content, "title" | "subtitle"> {
  const { file, benchmark, start } = scenarios[0];
  const sizes = [...data.tables.values()]
    .filter(({ size, entity }) => size > 0 && entity.section !== PARAMETERS)
    .map(({ size, noun }) => counted(size, noun, noun.replace(/(?<=s)$/, "e").replace(/(?<=[^aeo])y$/, "ie") + "s"));
  const time = `${stepMinutes === 60 ? counted(steps, "hour") : `${counted(steps, "step")} of ${stepMinutes} min`}${start ? ` from ${momentText(start)}` : ""}`;
  return {
    title:
      (benchmark ?? shortPath(file)) +
      (scenarios.length > 1 ? ` and ${counted(scenarios.length - 1, "more scenario")}` : ""),
    subtitle: [`Model ${model.name}`, time, ...sizes].join(" · "),
  };
}

/** @internal */
export function reportContent(
  instance: Instance,
  outcome: Reported,
  { model = compileModel(), history, baseline, books }: ReportOptions,
): Content {
  const schedules = schedulesOf(instance, model, outcome);
  const earlier = baseline && schedulesOf(baseline.instance ?? instance, baseline.model ?? model, baseline.outcome);
  const { sources } = bindInstance(model.ir, instance);
  const pool = new SeriesPool();
  const trust = trustSection({ ...outcome, solution: outcome.solution as Solution }, schedules[0].clock, history);
  const solved = outcome as Partial<Result>;
  const constraints =
    solved.x && solved.problem && !solved.problem.window ? ownConstraints(solved as Result, books) : [];
  const views = schedules.map((schedule, position) => {
    const twin = earlier?.find(({ data }) => data.name === schedule.data.name) ?? earlier?.[position] ?? earlier?.[0];
    const before = twin && {
      name: "Baseline",
      schedule: twin,
      costs: baseline?.outcome.objective === null ? undefined : baseline?.outcome.costs,
    };
    const change =
      before &&
      changeSection("What did my change do?", before, { name: "This run", schedule, costs: outcome.costs }, pool);
    if (baseline?.outcome.status === "invalid") {
      const lines = ["If it was solved on another model or other data, name those, or its costs here are not its own."];
      change?.blocks.unshift({
        kind: "banner",
        tone: "warning",
        title: "The baseline is no valid schedule of the inputs that it was given",
        lines,
      });
    }
    return viewOf(scenarioLabel(schedule.data), schedule, pool, sources, {
      first: [trust],
      last: change && [change],
      constraints,
    });
  });
  return {
    ...headingOf(
      instance,
      model,
      schedules.map(({ data }) => data),
    ),
    views,
    series: pool.all,
  };
}

/** Writes one HTML file that needs no network. */
export function writeReport(path: string, instance: Instance, outcome: Reported, options: ReportOptions = {}): void {
  writeText(path, pageOf(reportContent(instance, outcome, options)));
}
