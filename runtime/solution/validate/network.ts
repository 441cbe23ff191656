import { gridOf, Grid } from "../../data/network/grid.js";
import { shiftedLines } from "../../data/network/network.js";
import { amount, TOLERANCE, type Audit, type Member } from "./audit.js";
import type { Redispatch } from "./generator-outages.js";

function auditBalance(audit: Audit, { topology }: Grid): void {
  const buses = audit.members("Bus");
  const { reference } = topology;
  const isOneIsland = reference.every((bus) => bus === 0);
  for (const t of audit.steps) {
    const net = new Map<number, number>();
    audit.injection[t].forEach((value, bus) => net.set(reference[bus], (net.get(reference[bus]) ?? 0) + value));
    for (const [bus, value] of net) {
      if (Math.abs(value) <= TOLERANCE) continue;
      const cause = `supply is ${amount(Math.abs(value))} MW ${value > 0 ? "above" : "below"} demand`;
      if (isOneIsland)
        audit.violations.push({ kind: "balance", scenario: audit.data.name, step: t, message: `step ${t}: ${cause}` });
      else buses[bus].flag("balance", t, `on its island, ${cause}`);
    }
  }
  for (const bus of buses) {
    const stated = bus.optional("Net injection (MW)");
    const actual = (t: number): number => audit.injection[t][bus.position];
    const t = audit.steps.find((step) => stated && Math.abs(stated[step] - actual(step)) > TOLERANCE);
    if (stated && t)
      bus.flag("net-injection", t, `the net injection is given as ${amount(stated[t])}, but is ${amount(actual(t))}`);
  }
}

/** The most by which a line is over a limit at a step, and in which case. */
interface Overload {
  excess: number;
  flow: number;
  contingency?: Member;
}

function findOverloads(
  audit: Audit,
  grid: Grid,
  lines: Member[],
  flows: Float64Array[],
  redispatches: Redispatch[],
  circuits: number[],
): Map<number, Overload>[] {
  const overloads = lines.map(() => new Map<number, Overload>());
  const note = (line: number, t: number, flow: number, limit: number, contingency?: Member): void => {
    const excess = Math.abs(flow) - limit;
    if (excess > 0 && excess > (overloads[line].get(t)?.excess ?? 0))
      overloads[line].set(t, { excess, flow, contingency });
  };
  const table = audit.data.table("Line");
  const [normal, emergency] = [table.column("normal_limit"), table.column("emergency_limit")];
  const [room, heaviest] = [new Float64Array(lines.length).fill(Infinity), new Float64Array(lines.length)];
  for (const t of audit.steps) {
    flows[t].forEach((flow, line) => {
      if (circuits[line] > 0) note(line, t, flow, circuits[line] * normal.get(line, t));
      room[line] = Math.min(room[line], emergency.get(line, t) - Math.abs(flow));
      heaviest[line] = Math.max(heaviest[line], Math.abs(flow));
    });
  }
  if (room.every((each) => each === Infinity)) return overloads;
  for (const { contingency, change } of redispatches) {
    const lost = contingency.list("lines");
    const factors = grid.outageFactors(lost);
    for (const t of audit.steps) {
      const moved = grid.flows(change[t]).map((flow, line) => flow + flows[t][line]);
      moved.forEach((flow, line) =>
        note(
          line,
          t,
          lost.reduce((sum, other, k) => sum + factors[k][line] * moved[other], flow),
          emergency.get(line, t),
          contingency,
        ),
      );
    }
  }
  for (const contingency of audit.members("Contingency")) {
    const lost = contingency.list("lines");
    if (lost.length === 0 || contingency.list("generators").length > 0 || grid.topology.splits(lost)) continue;
    const factors = grid.outageFactors(lost);
    for (let line = 0; line < lines.length; line++) {
      let shifted = 0;
      for (let k = 0; k < lost.length; k++) shifted += Math.abs(factors[k][line]) * heaviest[lost[k]];
      if (shifted <= room[line]) continue;
      for (const t of audit.steps) {
        let flow = flows[t][line];
        for (let k = 0; k < lost.length; k++) flow += factors[k][line] * flows[t][lost[k]];
        note(line, t, flow, emergency.get(line, t), contingency);
      }
    }
  }
  return overloads;
}

function allowance(penalty: number, admitted: number): string {
  return penalty < 0 ? "which is hard" : `and the solution admits ${amount(admitted)}`;
}

function auditAngles(audit: Audit, line: Member, angleAt: (step: number) => number): void {
  const unit =
    Number.isFinite(line.data("min_radians")) || Number.isFinite(line.data("max_radians")) ? "radians" : "degrees";
  const [least, most] = [line.data(`min_${unit}`), line.data(`max_${unit}`)];
  const tolerance = TOLERANCE / Math.abs(line.data("susceptance"));
  for (const t of least > -Infinity || most < Infinity ? audit.steps : []) {
    const angle = angleAt(t);
    if (angle < least - tolerance || angle > most + tolerance)
      line.flag(
        "angle",
        t,
        `the angles differ by ${amount(angle)} ${unit}, beyond the limit of ${amount(angle < least ? least : most)}`,
      );
  }
}

function auditLine(audit: Audit, line: Member, overloads: Map<number, Overload>): void {
  const admitted = line.orZero("Line overflow (MW)");
  audit.charge("line_overflow", 0);
  for (const [t, { excess, flow, contingency }] of overloads) {
    const penalty = line.data("penalty", t);
    audit.charge("line_overflow", Math.max(0, penalty) * excess);
    if (excess <= (penalty < 0 ? 0 : admitted[t]) + TOLERANCE) continue;
    const when = contingency ? `after contingency ${JSON.stringify(contingency.name)} ` : "";
    const cause = `${when}the flow of ${amount(flow)} MW is ${amount(excess)} MW over the limit, ${allowance(penalty, admitted[t])}`;
    line.flag(contingency ? "outage-flow" : "line-flow", t, cause);
  }
}

function auditInterface(audit: Audit, corridor: Member, flows: Float64Array[]): void {
  const lines = corridor.table.column("branches").members(corridor.position);
  const weights = corridor.list("branches");
  const admitted = corridor.orZero("Interface overflow (MW)");
  for (const t of audit.steps) {
    const flow = weights.reduce((sum, weight, k) => sum + weight * flows[t][lines[k]], 0);
    const excess = Math.max(0, flow - corridor.data("upper_limit", t), corridor.data("lower_limit", t) - flow);
    corridor.stated("stated-flow", "Interface flow (MW)", t, flow);
    const penalty = corridor.data("penalty", t);
    audit.charge("interface_penalty", Math.max(0, penalty) * excess);
    if (excess > (penalty < 0 ? 0 : admitted[t]) + TOLERANCE) {
      corridor.flag(
        "interface-flow",
        t,
        `the net flow of ${amount(flow)} MW is ${amount(excess)} MW beyond the limit, ${allowance(penalty, admitted[t])}`,
      );
    }
  }
}

/** Gives a phase shifter's angle by step. A file need not state a fixed one. */
function auditShifter(audit: Audit, line: Member): number[] {
  const limit = (side: string, t: number): number => line.data("shift_angle", t) + line.data(`${side}_shift`, t);
  const isFixed = audit.steps.every((t) => limit("min", t) === limit("max", t));
  const stated = isFixed ? line.optional("Phase shift (deg)") : line.required("Phase shift (deg)");
  const angles = stated ?? [0, ...audit.steps.map((t) => limit("min", t))];
  for (const t of audit.steps) {
    line.atLeast("phase-shift", t, "the shift", angles[t], limit("min", t));
    line.atMost("phase-shift", t, "the shift", angles[t], limit("max", t));
  }
  return angles;
}

/** Needs every injection to be in. Flows are worked out from them, whatever the solution says they are. */
export function auditNetwork(audit: Audit, redispatches: Redispatch[]): void {
  const lines = audit.members("Line");
  const circuits = lines.map((line) => line.built("Circuits built", "line_investment", line.data("max_circuits")));
  const susceptance = Float64Array.from(lines, (line) => circuits[line.position] * line.data("susceptance"));
  const grid = circuits.every((count) => count === 1) ? gridOf(audit.data) : new Grid(audit.data, susceptance);
  auditBalance(audit, grid);
  const shifts = shiftedLines(audit.data).map((line) => [line, auditShifter(audit, lines[line])] as const);
  const flows = audit.injection.map((injection, t) =>
    grid.shiftedFlows(
      injection,
      shifts.map(([line, angles]) => [line, angles[t]]),
    ),
  );
  const shiftOf = new Map(shifts);
  for (const line of lines.filter(({ position }) => circuits[position] > 0)) {
    const { position } = line;
    auditAngles(audit, line, (t) => flows[t][position] / susceptance[position] + (shiftOf.get(position)?.[t] ?? 0));
  }
  findOverloads(audit, grid, lines, flows, redispatches, circuits).forEach((overloads, line) =>
    auditLine(audit, lines[line], overloads),
  );
  // Out of balance, flows are not defined.
  if (!audit.violations.some(({ kind }) => kind === "balance" || kind === "net-injection"))
    for (const line of lines)
      for (const t of audit.steps) line.stated("stated-flow", "Line flow (MW)", t, flows[t][line.position]);
  for (const corridor of audit.members("Interface")) auditInterface(audit, corridor, flows);
}
