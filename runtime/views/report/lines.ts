import type { ScenarioData } from "../../data/instance/data.js";
import { Flows, Network } from "../../data/network/network.js";
import { screenOutages } from "../../data/network/screen-outages.js";
import { looseGet, type SolutionTable } from "../../support/json/solution-table.js";
import type { ScenarioContent } from "./page/content.js";

const MOST_LINES = 10;
/** Looking only above this share of the emergency limit spares most pairs of a line and an outage. */
const LEAST_SHARE_AFTER_OUTAGE = 0.5;

/** A flow over a limit of 0 has no share, so it is shown as this percentage, as is any that is higher. */
const HIGHEST_SHOWN = 999;

function percentage(flow: number, limit: number): number {
  return Math.abs(flow) < 1e-6 ? 0 : Math.min(HIGHEST_SHOWN, (100 * Math.abs(flow)) / limit);
}

/** Each line's highest share of its emergency limit after any outage that is enforced, in percent. */
function peaksAfterOutages(flows: Flows): Float64Array {
  const { network } = flows;
  const { data } = network;
  const [limits, contingencies] = [data.table("Line").column("emergency_limit"), data.table("Contingency")];
  const upper = flows.base.map(
    (_, at) => LEAST_SHARE_AFTER_OUTAGE * limits.get(Math.floor(at / data.steps), (at % data.steps) + 1),
  );
  const enforced = [...contingencies.names.keys()].filter(
    (at) => network.lost(at).length > 0 && contingencies.column("generators").length(at) === 0 && !network.splits(at),
  );
  const peaks = new Float64Array(network.grid.lines);
  screenOutages(flows, enforced, { lower: upper.map((limit) => -limit), upper }, (_, line, step, flow) => {
    peaks[line] = Math.max(peaks[line], percentage(flow, limits.get(line, step)));
  });
  return peaks;
}

/** The most loaded lines under a solution's net injections. */
export function loadedLines(
  data: ScenarioData,
  table: SolutionTable,
): Pick<ScenarioContent, "lines" | "linesHaveLimits" | "linesAfterOutages"> {
  const stated = looseGet(table, "Net injection (MW)");
  if (stated === undefined) return { lines: [], linesHaveLimits: false, linesAfterOutages: [] };
  const [buses, lines] = [data.table("Bus").names, data.table("Line")];
  const injections = buses.map((name) => [looseGet(stated, name)].flat());
  const flows = new Flows(new Network(data), (bus, step) => Number(injections[bus][step - 1] ?? 0));
  // A model may have physics of its own, such as a phase shifter, so its own flows come first.
  lines.names.forEach((name, line) => {
    const series = looseGet(looseGet(table, "Line flow (MW)"), name);
    if (Array.isArray(series) && series.length === data.steps) flows.base.set(series.map(Number), line * data.steps);
  });
  const highest = (peakOf: (line: number) => number): [string, number][] =>
    lines.names
      .map((name, line): [string, number] => [name, Math.round(1000 * peakOf(line)) / 1000])
      .filter(([, peak]) => peak > 0)
      .sort(([, a], [, b]) => b - a)
      .slice(0, MOST_LINES);
  const highestOver = (measure: (flow: number, line: number, step: number) => number): [string, number][] =>
    highest((line) =>
      flows.base
        .subarray(line * data.steps, (line + 1) * data.steps)
        .reduce((most, flow, t) => Math.max(most, measure(flow, line, t + 1)), 0),
    );
  const loadings = highestOver((flow, line, step) => percentage(flow, lines.column("normal_limit").get(line, step)));
  const afterOutages = peaksAfterOutages(flows);
  return {
    lines: loadings.length > 0 ? loadings : highestOver(Math.abs),
    linesHaveLimits: loadings.length > 0,
    linesAfterOutages: highest((line) => afterOutages[line]),
  };
}
