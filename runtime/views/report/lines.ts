import { LINE, BUS, CONTINGENCY } from "../../data/network/names.js";
import { Flows, Network } from "../../data/network/network.js";
import { worstOutages } from "../../data/network/screen-outages.js";
import { circuitsOf } from "../../solution/validate/operating-range.js";
import { looseGet } from "../../support/json/solution-table.js";
import type { Schedule } from "./schedule.js";

/** Looking only above this share of the emergency limit spares most pairs of a line and an outage. */
const LEAST_SHARE_AFTER_OUTAGE = 0.5;
/** A flow over a limit of 0 has no share, so it is shown as this percentage, as is any that is higher. */
const HIGHEST_SHOWN = 999;

/** A line at its fullest. */
export interface Loading {
  line: number;
  /** In percent of the limit, or 0 without one. */
  share: number;
  flow: number;
  step: number;
  /** The contingency after which it is so, or -1. */
  outage: number;
}

function percentage(flow: number, limit: number): number {
  return Math.abs(flow) < 1e-6 ? 0 : Math.min(HIGHEST_SHOWN, (100 * Math.abs(flow)) / limit);
}

function flowsOf(schedule: Schedule): Flows | undefined {
  const { data } = schedule;
  const stated = looseGet(schedule.table, "Net injection (MW)");
  if (stated === undefined || data.table(LINE).size === 0) return undefined;
  const injections = data.table(BUS).names.map((name) => [looseGet(stated, name)].flat());
  const flows = new Flows(new Network(data), (bus, step) => Number(injections[bus][step - 1] ?? 0));
  // A model may have physics of its own, such as a phase shifter, so its own flows come first.
  data.table(LINE).names.forEach((name, line) => {
    const series = looseGet(looseGet(schedule.table, "Line flow (MW)"), name);
    if (Array.isArray(series) && series.length === data.steps) flows.base.set(series.map(Number), line * data.steps);
  });
  return flows;
}

/** Each line's highest loading, with all lines in service or after any outage that is enforced. The fullest come first. */
export function peakLoadings(schedule: Schedule): Loading[] {
  const flows = flowsOf(schedule);
  if (!flows) return [];
  const { network } = flows;
  const { steps } = schedule.data;
  const lines = schedule.data.table(LINE);
  const contingencies = schedule.data.table(CONTINGENCY);
  const [normal, emergency] = ["normal_limit", "emergency_limit"].map((field) => lines.column(field));
  const circuits = lines.names.map((name) => circuitsOf(schedule.table, name));
  const peaks = lines.names.map((_, line): Loading => ({ line, share: 0, flow: 0, step: 1, outage: -1 }));
  const note = (outage: number, line: number, step: number, flow: number): void => {
    const share = percentage(flow, (outage < 0 ? normal : emergency).get(line, step) * circuits[line]);
    const known = peaks[line];
    const isFuller =
      share > known.share + 1e-6 || (share === 0 && known.share === 0 && Math.abs(flow) > Math.abs(known.flow));
    if (isFuller) peaks[line] = { line, share, flow, step, outage };
  };
  flows.base.forEach((flow, at) => note(-1, Math.floor(at / steps), (at % steps) + 1, flow));

  const enforced = [...contingencies.names.keys()].filter(
    (at) => network.lost(at).length > 0 && contingencies.column("generators").length(at) === 0 && !network.splits(at),
  );
  const upper = flows.base.map((_, at) => {
    const line = Math.floor(at / steps);
    return Math.max(LEAST_SHARE_AFTER_OUTAGE, peaks[line].share / 100) * emergency.get(line, (at % steps) + 1);
  });
  worstOutages(flows, enforced, { lower: upper.map((limit) => -limit), upper }, note);
  return peaks
    .filter(({ flow }) => Math.abs(flow) > 1e-6)
    .sort((a, b) => b.share - a.share || Math.abs(b.flow) - Math.abs(a.flow));
}
