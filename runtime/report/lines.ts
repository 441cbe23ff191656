import type { ScenarioData } from "../instance/data.js";
import { Flows, Network } from "../network/network.js";
import { screenOutages } from "../network/screen-outages.js";
import type { ScenarioContent } from "./page/content.js";

const MOST_LINES = 10;
/** Looking only above this share of the emergency limit spares most pairs of a line and an outage. */
const LEAST_SHARE_AFTER_OUTAGE = 0.5;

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
    const share = (LEAST_SHARE_AFTER_OUTAGE * Math.abs(flow)) / upper[line * data.steps + step - 1];
    peaks[line] = Math.max(peaks[line], 100 * share);
  });
  return peaks;
}

/** The most loaded lines under some net injections, by the bus's name. */
export function loadedLines(
  data: ScenarioData,
  injections: Map<string, number[]>,
): Pick<ScenarioContent, "lines" | "linesHaveLimits" | "linesAfterOutages"> {
  if (injections.size === 0) return { lines: [], linesHaveLimits: false, linesAfterOutages: [] };
  const [buses, lines] = [data.table("Bus").names, data.table("Line")];
  const flows = new Flows(new Network(data), (bus, step) => injections.get(buses[bus])?.[step - 1] ?? 0);
  const highest = (peakOf: (line: number) => number): [string, number][] =>
    lines.names
      .map((name, line): [string, number] => [name, Math.round(1000 * peakOf(line)) / 1000])
      .filter(([, peak]) => peak > 0 && peak < Infinity)
      .sort(([, a], [, b]) => b - a)
      .slice(0, MOST_LINES);
  const highestOver = (scale: (line: number, step: number) => number): [string, number][] =>
    highest((line) =>
      flows.base
        .subarray(line * data.steps, (line + 1) * data.steps)
        .reduce((most, flow, t) => Math.max(most, Math.abs(flow) / scale(line, t + 1)), 0),
    );
  const loadings = highestOver((line, step) => lines.column("normal_limit").get(line, step) / 100);
  const afterOutages = peaksAfterOutages(flows);
  return {
    lines: loadings.length > 0 ? loadings : highestOver(() => 1),
    linesHaveLimits: loadings.length > 0,
    linesAfterOutages: highest((line) => afterOutages[line]),
  };
}
