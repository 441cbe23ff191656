import { ScenarioData } from "../instance/data.js";
import { LINE } from "./names.js";
import { Topology } from "./topology.js";

/** How far apart the angles at a candidate line's ends can be, which bounds the flow that it would carry if built. */
export class Detours {
  private readonly known = new Map<string, number>();
  private readonly incident: number[][];

  constructor(
    private readonly data: ScenarioData,
    private readonly topology: Topology,
  ) {
    this.incident = Array.from({ length: topology.buses }, () => []);
    const candidates = new Set(candidateLines(data));
    for (const line of topology.susceptance.keys()) {
      if (candidates.has(line) || topology.susceptance[line] === 0) continue;
      this.incident[topology.source[line]].push(line);
      this.incident[topology.target[line]].push(line);
    }
  }

  reactance(line: number): number {
    const { susceptance } = this.topology;
    const lengthOf = (each: number): number => (susceptance[each] === 0 ? 0 : 1 / Math.abs(susceptance[each]));
    const shortest = this.shortest("reactance", line, lengthOf);
    return shortest < Infinity ? shortest : susceptance.reduce((sum, _, each) => sum + lengthOf(each), 0);
  }

  angle(line: number): number {
    const [limit, penalty] = ["normal_limit", "penalty"].map((field) => this.data.table(LINE).column(field));
    return this.shortest("angle", line, (each) => {
      let most = 0;
      for (let step = 1; step <= this.data.steps; step++)
        most = Math.max(most, penalty.get(each, step) < 0 ? limit.get(each, step) : Infinity);
      return most / Math.abs(this.topology.susceptance[each]);
    });
  }

  /** Dijkstra's search between a line's ends. It stays near them, so a list does for a queue. */
  private shortest(measure: string, line: number, lengthOf: (line: number) => number): number {
    const known = this.known.get(`${measure} ${line}`);
    if (known !== undefined) return known;
    const { source, target } = this.topology;
    const open = new Map([[source[line], 0]]);
    const settled = new Map<number, number>();
    while (open.size > 0 && !settled.has(target[line])) {
      const [bus, distance] = [...open].reduce((a, b) => (b[1] < a[1] ? b : a));
      open.delete(bus);
      settled.set(bus, distance);
      for (const each of this.incident[bus]) {
        const next = source[each] === bus ? target[each] : source[each];
        const through = settled.has(next) ? Infinity : distance + lengthOf(each);
        if (through < (open.get(next) ?? Infinity)) open.set(next, through);
      }
    }
    const distance = settled.get(target[line]) ?? Infinity;
    this.known.set(`${measure} ${line}`, distance);
    return distance;
  }
}

/** The lines that exist only if they are built. */
export function candidateLines(data: ScenarioData): number[] {
  const lines = data.table(LINE);
  return [...lines.names.keys()].filter((line) => lines.column("investment").get(line) > 0);
}
